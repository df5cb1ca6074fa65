import * as vscode from "vscode";
import { preview, profile, run } from "./commands";
import { Figures } from "./figures";
import { restart, stop } from "./server";

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("qgc run");
  const figures = new Figures();
  context.subscriptions.push(
    output,
    figures,
    vscode.commands.registerCommand("qgc.run", () => run(output)),
    vscode.commands.registerCommand("qgc.profile", () => profile(output, figures)),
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
