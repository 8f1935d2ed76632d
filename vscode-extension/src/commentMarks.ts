/** A language has one comment mark, but a file's dialect may come from its text or configuration. */

import * as vscode from "vscode";
import { LANGUAGES } from "./ruleFiles";
import type { Server } from "./server";

export function followCommentMarks(context: vscode.ExtensionContext, server: Server): void {
  const marks = new WeakMap<vscode.TextDocument, string>();
  let inForce: { language: string; mark: string; override: vscode.Disposable } | undefined;

  const markOf = (document: vscode.TextDocument) => {
    const [status, last] = [server.statusOf(document.uri), marks.get(document)];
    if (!status?.commentMark || status.commentMark === last) return last;
    // Rules that are commented out no longer tell the dialect, and must still toggle back.
    if (last && !status.errors && hasLineComment(document, last)) return last;
    marks.set(document, status.commentMark);
    return status.commentMark;
  };

  const update = () => {
    const document = vscode.window.activeTextEditor?.document;
    if (!document || !LANGUAGES.includes(document.languageId)) return;
    const [language, mark] = [document.languageId, markOf(document)];
    if (inForce?.language === language && inForce.mark === mark) return;
    inForce?.override.dispose();
    inForce = undefined;
    if (!mark) return;
    const comments = { lineComment: mark };
    const override = vscode.languages.setLanguageConfiguration(language, { comments });
    inForce = { language, mark, override };
  };

  context.subscriptions.push(
    server.onStatus(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    { dispose: () => void inForce?.override.dispose() },
  );
}

function hasLineComment(document: vscode.TextDocument, mark: string): boolean {
  const top = document.getText(new vscode.Range(0, 0, 1000, 0));
  return top.split("\n").some((line) => line.trimStart().startsWith(mark));
}
