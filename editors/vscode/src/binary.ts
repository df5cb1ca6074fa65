import { spawn } from "node:child_process";
import { homedir } from "node:os";
import { resolve as resolvePath } from "node:path";
import * as vscode from "vscode";

/** VS Code itself ignores an untrusted workspace's value, since the manifest restricts this setting. */
export function binaryPath(): string {
  const configured = vscode.workspace.getConfiguration("qgc").get<string>("path")?.trim() || "qgc";
  if (!/[/\\]/.test(configured)) return configured;
  // A relative path must not lead into a workspace that is not trusted.
  const folder = (vscode.workspace.isTrusted && vscode.workspace.workspaceFolders?.[0]?.uri.fsPath) || homedir();
  return resolvePath(folder, configured.replace(/^~(?=[/\\])/, homedir()).replace("${workspaceFolder}", folder));
}

export type Listener = (text: string, stream: "stdout" | "stderr") => void;

/** Runs the binary, with no shell, and gives its exit status. It fails if the binary cannot be started. */
export function execute(
  args: string[],
  folder: string,
  onText: Listener,
  cancellation?: vscode.CancellationToken,
): Promise<number | null> {
  return new Promise<number | null>((resolve, reject) => {
    const child = spawn(binaryPath(), args, { cwd: folder, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text: string) => onText(text, stream));
    }
    cancellation?.onCancellationRequested(() => child.kill("SIGINT"));
    child.on("error", reject).on("close", resolve);
  });
}

/** Whether the binary runs. If it does not, the user is told how to install it. */
export async function isInstalled(): Promise<boolean> {
  const status = await execute(["--version"], homedir(), () => undefined).catch(() => null);
  if (status !== 0) void explainInstallation();
  return status === 0;
}

async function explainInstallation(): Promise<void> {
  const message =
    `Cannot run "${binaryPath()}". Install it with "cargo install --path . --locked" in a checkout of qgc, ` +
    `or set qgc.path to where it is.`;
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "qgc.path");
  }
}
