/** Where the diagnostics about cycles are. */

import * as vscode from "vscode";

export function cycleMarks(uri: vscode.Uri): vscode.Diagnostic[] {
  return vscode.languages.getDiagnostics(uri).filter(isAboutCycle);
}

const CYCLE_CODES = new Set(["non-terminating-cycle", "latent-cycle", "unproven-cycle"]);

function isAboutCycle({ source, code }: vscode.Diagnostic): boolean {
  const name = String(typeof code === "object" ? code.value : code);
  return source === "chaseterm" && CYCLE_CODES.has(name);
}

/** Keeps the list of files whose menus offer "Show the Cycle". */
export function trackFilesWithCycles(): vscode.Disposable {
  const files = new Map<string, vscode.Uri>();
  return vscode.languages.onDidChangeDiagnostics(({ uris }) => {
    const flipped = uris.filter((uri) => files.has(uri.toString()) !== cycleMarks(uri).length > 0);
    for (const uri of flipped) if (!files.delete(uri.toString())) files.set(uri.toString(), uri);
    if (flipped.length > 0) {
      void vscode.commands.executeCommand("setContext", "chaseterm.withCycles", [
        ...files.values(),
      ]);
    }
  });
}
