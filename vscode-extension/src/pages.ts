/** The page that explains each diagnostic's code. */

import * as vscode from "vscode";

/** The server's `file:` link would open as source text, and not at all in a remote window. */
export function linkToPage(diagnostic: vscode.Diagnostic): vscode.Diagnostic {
  if (typeof diagnostic.code === "object") {
    const query = JSON.stringify([diagnostic.code.value]);
    diagnostic.code.target = vscode.Uri.from({
      scheme: "command",
      path: "chaseterm.showPage",
      query,
    });
  }
  return diagnostic;
}

export async function showPage(context: vscode.ExtensionContext, code: string): Promise<void> {
  const page = `bundled/libs/chaseterm/assist/diagnostics/pages/${code}.md`;
  const uri = vscode.Uri.joinPath(context.extensionUri, page);
  await vscode.commands.executeCommand("markdown.showPreviewToSide", uri);
}
