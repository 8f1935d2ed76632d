/** VS Code keeps very large files from extensions. Silence would look like a clean verdict. */

import { createReadStream } from "node:fs";
import * as path from "node:path";
import { text } from "node:stream/consumers";
import * as vscode from "vscode";
import { messageOf, withoutLinks } from "./errors";
import { declaresOntology, hasOntologyName, hasRdfName, TOP } from "./ontologies";
import { hasRuleFileName } from "./ruleFiles";
import { askForPython, type Server } from "./server";

const LIMIT_BYTES = 50 * 1024 * 1024;

export function pointLargeFilesToCommand(context: vscode.ExtensionContext, server: Server): void {
  const told = new Set<string>();

  const inspect = async ({ input }: vscode.Tab) => {
    if (!(input instanceof vscode.TabInputText)) return;
    const { uri } = input;
    const mayBeOurs = [hasRuleFileName, hasOntologyName, hasRdfName].some((has) => has(uri.path));
    if (uri.scheme !== "file" || !mayBeOurs || told.has(uri.path)) return;
    const size = await vscode.workspace.fs.stat(uri).then(
      (stat) => stat.size,
      () => 0,
    );
    if (size <= LIMIT_BYTES || (await isPlainData(uri)) || told.has(uri.path)) return;
    told.add(uri.path);
    const name = path.basename(uri.fsPath);
    const message =
      `${name} is not checked here: VS Code keeps files over 50 MB from extensions. ` +
      `The command "chaseterm check ${name}" can check it.`;
    if (await vscode.window.showWarningMessage(withoutLinks(message), "Run the Command")) {
      await check(server, uri).catch((error: unknown) => askForPython(messageOf(error)));
    }
  };

  const { tabGroups } = vscode.window;
  context.subscriptions.push(
    tabGroups.onDidChangeTabs(({ opened, changed }) =>
      Promise.all([...opened, ...changed].map(inspect)),
    ),
  );
  for (const group of tabGroups.all) if (group.activeTab) void inspect(group.activeTab);
}

async function isPlainData(uri: vscode.Uri): Promise<boolean> {
  if (!hasRdfName(uri.path)) return false;
  const top = await text(createReadStream(uri.fsPath, { end: TOP })).catch(() => "");
  return !declaresOntology(top);
}

async function check(server: Server, uri: vscode.Uri): Promise<void> {
  const { command, args } = await server.commandLine("check", uri.fsPath);
  const execution = new vscode.ProcessExecution(command, args, { cwd: path.dirname(uri.fsPath) });
  const scope = vscode.workspace.getWorkspaceFolder(uri) ?? vscode.TaskScope.Workspace;
  await vscode.tasks.executeTask(
    new vscode.Task({ type: "process" }, scope, "check", "chaseterm", execution),
  );
}
