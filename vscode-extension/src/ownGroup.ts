/** Gives a view a locked group of editors, so that files open beside it and not on top of it. */

import * as vscode from "vscode";

const run = vscode.commands.executeCommand;

/** Only the active group can be locked, so the focus goes there and comes back. */
export async function inOwnGroup(
  beside: vscode.TextEditor,
  open: (column: vscode.ViewColumn) => void,
): Promise<void> {
  const focusEditor = () => vscode.window.showTextDocument(beside.document, beside.viewColumn);
  await focusEditor();
  await run("workbench.action.newGroupRight");
  await run("workbench.action.lockEditorGroup");
  open(vscode.window.tabGroups.activeTabGroup.viewColumn);
  await focusEditor();
}

/** A window's last group outlives its view, and would go on turning files away. */
export async function unlockEmptyGroup(): Promise<void> {
  if (vscode.window.tabGroups.activeTabGroup.tabs.length === 0)
    await run("workbench.action.unlockEditorGroup");
}

export function columnForFiles(view: vscode.ViewColumn | undefined): vscode.ViewColumn {
  const columns = vscode.window.visibleTextEditors.map((editor) => editor.viewColumn);
  return columns.find((column) => column && column !== view) ?? vscode.ViewColumn.Beside;
}
