import * as vscode from "vscode";
import { preview, run } from "./commands";
import { restart, stop } from "./server";

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("qgc run");
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("qgc.run", () => run(output)),
    vscode.commands.registerCommand("qgc.preview", preview),
    vscode.commands.registerCommand("qgc.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (change: vscode.ConfigurationChangeEvent) => {
      if (change.affectsConfiguration("qgc.path")) await restart();
    }),
  );
  await restart();
}

export function deactivate(): Promise<void> {
  return stop();
}
