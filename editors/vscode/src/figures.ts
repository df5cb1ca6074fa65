import { resolve } from "node:path";
import * as vscode from "vscode";

/** A row of the table that `qgc run --profile` writes. */
export interface Row {
  file: vscode.Uri;
  /** From 1. */
  line: number;
  summary: string;
  isUndecided: boolean;
}

const HEADINGS = /^line +time +signs +ties +bits +decided by$/;
const ROW = /^(?<file>.+):(?<line>\d+) +(?<time>[\d.]+ m?s) +(?<signs>\d+) +(?<ties>\d+) +(?<bits>\d+) +(?<steps>.+)$/;

function counted(count: string, noun: string): string {
  return `${count} ${noun}${count === "1" ? "" : "s"}`;
}

/** The rows in the standard error of a run in `folder`, dearest first. The table comes after all else that it says. */
export function readRows(errors: string, folder: string): Row[] {
  const lines = errors.split(/\r?\n/);
  const headings = lines.map((text: string) => HEADINGS.test(text)).lastIndexOf(true);
  if (headings < 0) return [];
  return lines.slice(headings + 1).flatMap((text: string): Row[] => {
    const cells = ROW.exec(text)?.groups;
    if (cells === undefined) return [];
    const { file, line, time, signs, ties, bits, steps } = cells;
    const summary = [time, counted(signs, "sign"), counted(ties, "tie"), steps, `${bits} bits`].join(" · ");
    return [{ file: vscode.Uri.file(resolve(folder, file)), line: Number(line), summary, isUndecided: steps.startsWith("undecided") }];
  });
}

/** The latest profile, shown beside its lines. An edit to any script clears it, since that script may be imported. */
export class Figures implements vscode.Disposable {
  private rows: Row[] = [];
  private clearings = 0;
  private readonly style = vscode.window.createTextEditorDecorationType({ after: { margin: "0 0 0 2em", fontStyle: "italic" } });
  private readonly listeners = [
    vscode.window.onDidChangeVisibleTextEditors(() => this.draw()),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }: vscode.TextDocumentChangeEvent) => {
      if (document.languageId === "qg" && contentChanges.length > 0) this.clear();
    }),
  ];

  /** Shows the rows that `measure` gives, unless an edit or a newer profile has come in the meantime. */
  async show(measure: () => Promise<Row[]>): Promise<void> {
    this.clear();
    const clearings = this.clearings;
    const rows = await measure();
    if (clearings !== this.clearings) return;
    // The run read each file from disk, so its lines may not be those of an unsaved editor.
    const unsaved = vscode.workspace.textDocuments.filter((document: vscode.TextDocument) => document.isDirty);
    this.rows = rows.filter((row: Row) => !unsaved.some((document: vscode.TextDocument) => isIn(row, document)));
    this.draw();
  }

  dispose(): void {
    for (const part of [this.style, ...this.listeners]) part.dispose();
  }

  private clear(): void {
    this.clearings += 1;
    if (this.rows.length === 0) return;
    this.rows = [];
    this.draw();
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const rows = this.rows.filter((row: Row) => isIn(row, editor.document) && row.line <= editor.document.lineCount);
      editor.setDecorations(this.style, rows.map((row: Row) => decoration(row, editor.document)));
    }
  }
}

function isIn(row: Row, document: vscode.TextDocument): boolean {
  return document.uri.scheme === "file" && document.uri.fsPath === row.file.fsPath;
}

function decoration(row: Row, document: vscode.TextDocument): vscode.DecorationOptions {
  const end = document.lineAt(row.line - 1).range.end;
  const color = new vscode.ThemeColor(row.isUndecided ? "editorWarning.foreground" : "editorInfo.foreground");
  return { range: new vscode.Range(end, end), renderOptions: { after: { contentText: row.summary, color } } };
}
