import * as vscode from "vscode";

/** The server has settings and data for each folder on disk, and once for all other documents. */
export function folderOf(document: vscode.Uri): vscode.Uri | undefined {
  return document.scheme === "file"
    ? vscode.workspace.getWorkspaceFolder(document)?.uri
    : undefined;
}
