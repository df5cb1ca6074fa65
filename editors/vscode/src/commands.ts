import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import * as vscode from "vscode";
import { execute, isInstalled, type Listener } from "./binary";
import { type Figures, readRows } from "./figures";

/** Saves a script and gives its path, if it may be run. */
async function prepare(document: vscode.TextDocument | undefined): Promise<string | undefined> {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage("qgc runs scripts only in a trusted workspace.");
  } else if (document?.uri.scheme !== "file") {
    void vscode.window.showWarningMessage("Save the script to a file first.");
  } else if ((!document.isDirty || (await document.save())) && (await isInstalled())) {
    return document.uri.fsPath;
  }
  return undefined;
}

/** Runs the binary in the script's folder, with a notice from which it can be cancelled. */
async function withProgress(script: string, args: string[], onText: Listener): Promise<number | null> {
  const options = { location: vscode.ProgressLocation.Notification, title: `qgc: ${basename(script)}`, cancellable: true };
  return vscode.window.withProgress(options, (_progress: unknown, cancellation: vscode.CancellationToken) =>
    execute(args, dirname(script), onText, cancellation),
  );
}

/** Runs a script, shows all that it says as it comes, and gives its standard error. */
async function runInto(output: vscode.OutputChannel, script: string, flags: string[]): Promise<string> {
  output.clear();
  output.show(true);
  let errors = "";
  const status = await withProgress(script, ["run", script, ...flags], (text: string, stream: string) => {
    output.append(text);
    if (stream === "stderr") errors += text;
  });
  output.appendLine(`[exit ${String(status)}]`);
  return errors;
}

export async function run(output: vscode.OutputChannel): Promise<void> {
  const script = await prepare(vscode.window.activeTextEditor?.document);
  if (script !== undefined) await runInto(output, script, []);
}

export async function profile(output: vscode.OutputChannel, figures: Figures): Promise<void> {
  const script = await prepare(vscode.window.activeTextEditor?.document);
  if (script === undefined) return;
  await figures.show(async () => readRows(await runInto(output, script, ["--profile"]), dirname(script)));
}

/** Opens the viewer beside a script, on the top-level polyhedron `name` that is defined on `line`. */
export async function preview(uri: string, name: string, line?: number): Promise<void> {
  const script = await prepare(await vscode.workspace.openTextDocument(vscode.Uri.parse(uri)));
  if (script === undefined) return;
  const folder = await mkdtemp(join(tmpdir(), "qgc-"));
  try {
    const page = join(folder, "preview.html");
    let said = "";
    const which = line === undefined ? name : `${name}:${String(line)}`;
    if ((await withProgress(script, ["find", script, "--name", which, "-o", page], (text: string) => (said += text))) !== 0) {
      void vscode.window.showErrorMessage(`qgc: ${/^error: (.*)$/m.exec(said)?.[1] ?? "the preview failed"}`);
      return;
    }
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel("qgc.preview", `Preview ${name}`, place, { enableScripts: true, localResourceRoots: [] });
    panel.webview.html = await readFile(page, "utf8");
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
