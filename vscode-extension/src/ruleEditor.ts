import * as vscode from "vscode";
import { ONTOLOGY_FILES } from "./ontologies";
import { RULE_FILES } from "./ruleFiles";
import type { Server } from "./server";

/** By its name or its language, whatever it holds. */
export function isAlwaysChecked(document: vscode.TextDocument): boolean {
  return vscode.languages.match([...RULE_FILES, ...ONTOLOGY_FILES], document) > 0;
}

/** The editor that commands are about: the active one, or the one beside a view of ours. */
export function ruleEditor(server: Server): vscode.TextEditor | undefined {
  const holdsRules = ({ document }: vscode.TextEditor) =>
    server.statusOf(document.uri) !== undefined || isAlwaysChecked(document);
  const active = vscode.window.activeTextEditor;
  if (active && active.document.uri.scheme !== "output") {
    return holdsRules(active) ? active : undefined;
  }
  return vscode.window.visibleTextEditors.find(holdsRules);
}

/** As `ruleEditor`, but tells the user when there is none. */
export function requireRuleEditor(server: Server): vscode.TextEditor | undefined {
  const editor = ruleEditor(server);
  if (!editor) void vscode.window.showInformationMessage("Open a rule file first.");
  return editor;
}
