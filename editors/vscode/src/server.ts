import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { binaryPath, isInstalled } from "./binary";

let client: LanguageClient | undefined;
/** Restarts wait for each other, so that there is never a second server. */
let latest: Promise<void> = Promise.resolve();

export function restart(): Promise<void> {
  latest = latest.catch(() => undefined).then(stop).then(start);
  return latest;
}

export async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.dispose();
}

/** The server never runs a program, so it is safe in an untrusted workspace. It is not started from inside one. */
async function start(): Promise<void> {
  if (!(await isInstalled())) return;
  client = new LanguageClient(
    "qgc",
    "qgc",
    { command: binaryPath(), args: ["lsp"], options: { cwd: homedir() } },
    {
      documentSelector: ["file", "untitled"].map((scheme: string) => ({ scheme, language: "qg" })),
      initializationOptions: {
        inlayHints: vscode.workspace.getConfiguration("qgc").get<boolean>("inlayHints"),
        preview: vscode.workspace.isTrusted,
      },
      synchronize: { configurationSection: "qgc" },
    },
  );
  await client.start();
}
