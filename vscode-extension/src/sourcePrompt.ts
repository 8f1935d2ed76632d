/** Asks the user where the data is. */

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { folderOf } from "./folders";
import { namesUser, readAddress, unquoted, type Source } from "./sources";

const TITLE = "Connect to data";
// It does not repeat the text, which may hold a password.
const NOT_UNDERSTOOD =
  "This is neither a URL such as postgresql://user@host/database, nor a path that exists.";

export async function askForSource(
  document: vscode.Uri,
  previous = "",
): Promise<Source | undefined> {
  const folder = folderFor(document);
  const typed = await askForLocation(folder, previous.includes("=***") ? "" : previous);
  const given = typed === undefined ? undefined : sourceOf(typed, folder);
  if (!given) return undefined;
  if (given.password !== undefined || !namesUser(given.source)) return given;
  const password = await vscode.window.showInputBox({
    title: TITLE,
    placeHolder: "Password",
    prompt: "It is kept in VS Code's secret storage. Leave it empty if none is needed.",
    password: true,
    ignoreFocusOut: true,
  });
  return password === undefined ? undefined : { ...given, password: password || undefined };
}

/** Where a relative path starts. */
function folderFor(document: vscode.Uri): vscode.Uri {
  if (document.scheme === "file") return folderOf(document) ?? vscode.Uri.joinPath(document, "..");
  return vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(homedir());
}

function sourceOf(typed: string, folder: vscode.Uri): Source | undefined {
  const text = unquoted(typed);
  const file = path.resolve(folder.fsPath, text.replace(/^~(?=[\\/])/, homedir()));
  return text && existsSync(file) ? { source: file } : readAddress(typed);
}

async function askForLocation(folder: vscode.Uri, previous: string): Promise<string | undefined> {
  const browse = async (options: vscode.OpenDialogOptions) =>
    (await vscode.window.showOpenDialog({ title: TITLE, defaultUri: folder, ...options }))?.[0]
      ?.fsPath;
  const kinds = [
    {
      label: "$(database) Database",
      description: "PostgreSQL, MySQL, MariaDB or another URL",
      ask: () =>
        vscode.window.showInputBox({
          title: TITLE,
          value: previous,
          placeHolder: "postgresql://user@host/database",
          prompt: "A database URL, or a path. chaseterm only reads.",
          validateInput: (typed) =>
            !typed || sourceOf(typed, folder) ? undefined : NOT_UNDERSTOOD,
          ignoreFocusOut: true,
        }),
    },
    {
      label: "$(folder) Folder",
      description: "a CSV, TSV or Parquet file for each predicate",
      ask: () => browse({ canSelectFolders: true, canSelectFiles: false }),
    },
    {
      label: "$(file) File",
      description: "SQLite, DuckDB, facts or a snapshot of shapes",
      ask: () => browse({ canSelectFiles: true }),
    },
  ];
  return (await vscode.window.showQuickPick(kinds, { placeHolder: "Where is the data?" }))?.ask();
}
