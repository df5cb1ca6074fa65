// Bundles the extension into out/, with the files that it needs at run time and the licences of all that it holds.
import { chmodSync, copyFileSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "out/extension.js",
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  external: ["vscode"],
});

copyFileSync("../../grammar/qg.tmLanguage.json", "out/qg.tmLanguage.json");
for (const name of ["LICENSE-MIT", "LICENSE-APACHE"]) copyFileSync(join("../..", name), join("out", name));

// The language client looks for this beside itself when it has to end a server by force.
copyFileSync("node_modules/vscode-languageclient/lib/node/terminateProcess.sh", "out/terminateProcess.sh");
chmodSync("out/terminateProcess.sh", 0o755);

const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
const notices = [...packages].sort().map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (licence === undefined) throw new Error(`${folder} has no licence file`);
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), "utf8")}`;
});
writeFileSync("out/THIRD-PARTY-NOTICES.txt", notices.join("\n\n"));
