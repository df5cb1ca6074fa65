// The packaged extension, in real VS Code: code-server, as .ci/install-code-server sets it up.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { launch, qgc, root, scratch } from "./support.mjs";

const SCRIPT = `polyhedron pyramid {
  vertex a = (1, 1, 0)
  vertex b = (-1, 1, 0)
  vertex c = (-1, -1, 0)
  vertex d = (1, -1, 0)
  vertex top = (0, 0, sqrt(2))
}

fn logistic(x: Real) -> Real { 4 * x * (1 - x) }

let phi = (1 + sqrt(5)) / 2
let whole: Int = phi^2

## Three roots, one inside another.
let e = sqrt(sqrt(2) + cbrt(5)) + sqrt(2)
print(digits(e, 12))
`;

const PROFILED = {
  "a.qg": `import "the lib.qg"
let x = sqrt(2) + sqrt(3)
let tie = x^2 == 5 + 2 * sqrt(6)
let n = len([i for i in 0..9 if x > i])
print(is_large(x))
`,
  "the lib.qg": "pub fn is_large(x: Real) -> Bool { x > 3 }\n",
};

// The two sides agree to twenty million bits.
const ENDLESS = `fn deep(x: Real) -> Real { var y = x; for i in 1..400 { y = cbrt(y + i) }; y }
let x = sqrt(2)
print("started")
print(deep(x + (1/2)^20000000) > deep(x))
`;

const QUIET = {
  "telemetry.telemetryLevel": "off", "update.mode": "none", "workbench.startupEditor": "none", "git.enabled": false,
  "extensions.autoCheckUpdates": false, "extensions.autoUpdate": false, "workbench.enableExperiments": false,
  "json.schemaDownload.enable": false, "npm.fetchOnlinePackageInfo": false, "remote.autoForwardPorts": false,
  "editor.minimap.enabled": false, "editor.hover.above": false,
};

/** Opens a.qg in a VS Code that has the .vsix installed and `binary` as its qgc, by a relative path, and runs `use` on its page. */
async function editing(binary, use, files = { "a.qg": SCRIPT }) {
  const home = scratch();
  const [data, folder] = [join(home, "data"), join(home, "work")];
  mkdirSync(folder);
  // A remote window drops a machine's setting from the user's file, if it has read the manifest by then.
  for (const [scope, settings] of Object.entries({ User: QUIET, Machine: { "qgc.path": relative(folder, binary) } })) {
    mkdirSync(join(data, scope), { recursive: true });
    writeFileSync(join(data, scope, "settings.json"), JSON.stringify(settings));
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, XDG_CACHE_HOME: home };
  const entry = join(process.env.CODE_SERVER, "node_modules/code-server/out/node/entry.js");
  const common = [entry, "--user-data-dir", data, "--extensions-dir", join(home, "extensions"), "--disable-telemetry", "--disable-update-check"];
  execFileSync("node", [...common, "--install-extension", join(root, "editors/vscode/qgc.vsix"), "--force"], { env });
  const serving = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-workspace-trust", "--disable-proxy"];
  const server = spawn("node", [...common, ...serving], { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
  const browser = await launch();
  try {
    let url;
    for await (const line of createInterface(server.stdout)) {
      url = /HTTP server listening on (\S+)/.exec(line)?.[1];
      if (url) break;
    }
    server.stdout.resume();
    const page = await browser.newPage({ viewport: { width: 1000, height: 660 } });
    page.setDefaultTimeout(90_000);
    await page.route((address) => address.hostname !== "127.0.0.1", (route) => route.abort());
    await page.goto(`${url}?folder=${folder}`);
    await page.getByRole("treeitem", { name: "a.qg" }).dblclick();
    await use(page);
  } finally {
    await browser.close();
    process.kill(-server.pid);
  }
}

/** The middle of a character in the editor. */
function spot(page, start, column) {
  return page.evaluate(([start, column]) => {
    const line = [...document.querySelectorAll(".view-line")].find((line) => line.textContent.replaceAll("\u00a0", " ").startsWith(start));
    const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    while (column >= texts.nextNode().length) column -= texts.currentNode.length;
    const range = new Range();
    range.setStart(texts.currentNode, column);
    range.setEnd(texts.currentNode, column + 1);
    const box = range.getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
  }, [start, column]);
}

test("a squiggle, a hover with costs, a run and a preview", () =>
  editing(qgc, async (page) => {
    await page.locator(".squiggly-error").first().waitFor({ state: "attached" });
    await page.keyboard.press("Control+B");
    await page.locator(".view-line", { hasText: /H.4,.R.3/ }).waitFor();
    await page.getByRole("button", { name: "Preview" }).waitFor();
    await page.waitForTimeout(1000);
    const [x, y] = await spot(page, "let e =", 4);
    await page.mouse.move(x + 1, y + 1);
    await page.mouse.move(x, y);
    const hover = page.locator(".monaco-hover:visible", { hasText: "height" });
    const text = (await hover.innerText()).replaceAll("\u00a0", " ");
    for (const expected of ["H 4", "R 3", "K 3", "b* 3", "3.18"]) assert.ok(text.includes(expected), `${expected} in ${text}`);
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, animations: "disabled" });

    await page.mouse.click(...(await spot(page, "let whole", 1)));
    await page.keyboard.press("Control+Shift+K");
    await page.locator(".squiggly-error").waitFor({ state: "detached" });
    await page.getByRole("button", { name: /^Run/ }).first().click();
    await page.locator(".view-line", { hasText: "3.181751259015" }).waitFor();
    await page.getByRole("button", { name: "Preview" }).click();
    await page.getByRole("tab", { name: /Preview pyramid/ }).waitFor();
    await page.frameLocator("iframe.webview").frameLocator("iframe").locator("label", { hasText: "length 6.828" }).waitFor({ state: "attached" });
  }));

/** Waits until the figures beside the lines are these, apart from their times. Each is the content of a pseudo-element. */
async function expectFigures(page, expected) {
  const read = () =>
    [...document.querySelectorAll(".editor-instance .view-line")]
      .sort((a, b) => a.offsetTop - b.offsetTop)
      .flatMap((line, index) =>
        [...line.querySelectorAll("span")]
          .map((span) => /^"[\d.]+ m?s · (.*)"$/.exec(getComputedStyle(span, "::after").content)?.[1])
          .filter(Boolean)
          .map((figures) => `${index + 1}: ${figures}`),
      )
      .join("\n");
  for (let tries = 0; tries < 300 && !expected.test(await page.evaluate(read)); tries++) await page.waitForTimeout(200);
  assert.match(await page.evaluate(read), expected);
}

test("a profile stands beside the lines of each file, until an edit", () =>
  editing(qgc, async (page) => {
    await page.locator(".view-line", { hasText: /H.2,.R.2/ }).waitFor();
    await page.getByRole("button", { name: /^Profile/ }).click();
    const inScript = /^3: 1 sign · 1 tie · algebra 1 · 128 bits\n4: 9 signs · 0 ties · doubles 9 · 53 bits$/;
    await expectFigures(page, inScript);
    await page.getByRole("treeitem", { name: "the lib.qg" }).dblclick();
    await expectFigures(page, /^1: 1 sign · 0 ties · doubles 1 · 53 bits$/);
    await page.getByRole("tab", { name: /^a\.qg/ }).click();
    await page.keyboard.press("Control+B");
    await expectFigures(page, inScript);
    if (process.env.PROFILE_SCREENSHOT) await page.screenshot({ path: process.env.PROFILE_SCREENSHOT, animations: "disabled" });
    await page.mouse.click(...(await spot(page, "let x", 1)));
    await page.keyboard.press("End");
    await page.keyboard.type(" ");
    await expectFigures(page, /^$/);
  }, PROFILED));

test("a cancelled profile shows the sign that was undecided", () =>
  editing(qgc, async (page) => {
    await page.locator(".view-line", { hasText: /H.\d/ }).first().waitFor();
    await page.getByRole("button", { name: /^Profile/ }).click();
    await page.locator(".panel .view-line", { hasText: "started" }).waitFor();
    await page.getByRole("button", { name: "Cancel" }).click();
    await expectFigures(page, /^4: 1 sign · 0 ties · undecided 1 · \d+ bits$/);
  }, { "a.qg": ENDLESS }));

test("a missing binary is explained", () =>
  editing(join(scratch(), "no-such-qgc"), (page) => page.locator(".notification-list-item", { hasText: "cargo install" }).waitFor()));

test("the package holds its licences, and the script with which the client ends a server", () => {
  const archive = readFileSync(join(root, "editors/vscode/qgc.vsix"), "latin1");
  for (const name of ["LICENSE-MIT", "LICENSE-APACHE", "THIRD-PARTY-NOTICES.txt", "terminateProcess.sh"]) {
    assert.ok(archive.includes(`extension/out/${name}`), name);
  }
});
