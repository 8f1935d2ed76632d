import { readFile } from "node:fs/promises";
import * as vscode from "vscode";
import { Claims } from "./claims";
import { followCommentMarks } from "./commentMarks";
import { Connections } from "./connections";
import { trackFilesWithCycles } from "./cycleMarks";
import { CyclePanel } from "./cyclePanel";
import { pointLargeFilesToCommand } from "./largeFiles";
import { LooseSettings } from "./looseSettings";
import { showPage } from "./pages";
import { RememberedSources } from "./rememberedSources";
import { Server } from "./server";
import { showVerdicts } from "./statusBar";
import { switchQuestion } from "./switcher";

let stopServer: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("chaseterm", { log: true });
  log.info("Ready. The server starts when a rule file is opened.");
  const sources = new RememberedSources(context);
  const looseSettings = new LooseSettings(context);
  const server = new Server(context, log, sources, looseSettings);
  stopServer = () => server.stop();

  const connections = new Connections(server, sources);
  const cyclePanel = new CyclePanel(context, server);
  const commands = {
    showCycle: cyclePanel.show.bind(cyclePanel),
    switch: () => switchQuestion(server, looseSettings),
    connect: () => connections.connect(),
    refresh: () => connections.refresh(),
    disconnect: () => connections.disconnect(),
    openExample: () => openExample(context),
    showPage: (code: string) => showPage(context, code),
    restart: () => server.restart(),
    showOutput: () => log.show(true),
  };
  for (const [name, run] of Object.entries(commands)) {
    context.subscriptions.push(vscode.commands.registerCommand(`chaseterm.${name}`, run));
  }
  context.subscriptions.push(log, trackFilesWithCycles());
  showVerdicts(context, server);
  followCommentMarks(context, server);
  pointLargeFilesToCommand(context, server);
  new Claims(context, server);
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}

async function openExample(context: vscode.ExtensionContext): Promise<void> {
  const content = await readFile(context.asAbsolutePath("walkthrough/staff.tgd"), "utf8");
  const document = await vscode.workspace.openTextDocument({ language: "tgd", content });
  const { Active, Beside } = vscode.ViewColumn;
  const isEmpty = vscode.window.tabGroups.activeTabGroup.tabs.length === 0;
  await vscode.window.showTextDocument(document, isEmpty ? Active : Beside);
}
