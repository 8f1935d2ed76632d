/** The verdict on the active rule file, in the status bar. */

import * as vscode from "vscode";
import type { Status } from "./protocol";
import { ruleEditor } from "./ruleEditor";
import type { Server } from "./server";

const VERDICTS = {
  terminates: { icon: "$(pass)", words: "Terminates" },
  "does-not-terminate": { icon: "$(error)", words: "Does not terminate" },
  unknown: { icon: "$(question)", words: "Unknown" },
};
const ASSUMPTIONS = { any: "any database", sources: "any source data", data: "your data" };
const ORDERS = { "datalog-first": "Datalog first", any: "any order" };
const CONNECTIONS = { none: "", connecting: "connecting", ready: "", failed: "connection failed" };
const SPINNER = "$(sync~spin)";

interface Look {
  text: string;
  tooltip: string;
  command: string;
  background?: "warning" | "error";
}

export function showVerdicts(context: vscode.ExtensionContext, server: Server): void {
  const item = vscode.window.createStatusBarItem("verdict", vscode.StatusBarAlignment.Left);
  item.name = "chaseterm";
  let hadRules: boolean | undefined;

  const update = () => {
    const editor = ruleEditor(server);
    if (hadRules !== (editor !== undefined)) {
      hadRules = editor !== undefined;
      void vscode.commands.executeCommand("setContext", "chaseterm.hasRules", hadRules);
    }
    if (!editor) {
      item.hide();
      return;
    }
    const look = lookOf(server, editor.document.uri);
    item.text = look.text;
    item.tooltip = look.tooltip;
    item.command = look.command;
    item.backgroundColor =
      look.background && new vscode.ThemeColor(`statusBarItem.${look.background}Background`);
    item.show();
  };

  context.subscriptions.push(
    item,
    server.onHealth(update),
    server.onStatus(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
    vscode.workspace.onDidOpenTextDocument(update),
  );
  update();
}

function lookOf(server: Server, uri: vscode.Uri): Look {
  const { health } = server;
  if (health.kind === "failed") {
    return {
      text: `$(warning) chaseterm ${health.label}`,
      tooltip: `${health.reason}\nClick to try again.`,
      command: "chaseterm.restart",
      background: "error",
    };
  }
  const status = server.statusOf(uri);
  if (status) return verdictLook(status);
  return {
    text: `${SPINNER} chaseterm`,
    tooltip: "Reading the rules",
    command: "chaseterm.showOutput",
  };
}

function verdictLook(status: Status): Look {
  const { icon, words } = VERDICTS[status.verdict];
  const pending = status.busy && status.verdict === "unknown";
  const lacksData = status.noData || status.connection === "failed";
  const sign = status.busy ? SPINNER : lacksData ? "$(warning)" : icon;
  const chase =
    status.chase === "restricted" ? `restricted, ${ORDERS[status.order]}` : status.chase;
  const tooltip = [
    status.summary,
    status.why,
    `Rule set: ${status.ruleSet}`,
    status.data && `Data: ${status.data}`,
    lacksData
      ? "Click to connect to data, or to switch the chase or the assumption."
      : "Click to switch the chase or the assumption.",
  ];
  return {
    text: [`${sign} ${pending ? "Checking" : words}`, chase, ...basisOf(status)].join(" · "),
    tooltip: tooltip.filter(Boolean).join("\n"),
    command: "chaseterm.switch",
    background: lacksData || status.verdict === "does-not-terminate" ? "warning" : undefined,
  };
}

/** "your data" is said only of data that is there. */
function basisOf({ assumes, connection, noData }: Status): string[] {
  const trouble = noData ? "no table found" : CONNECTIONS[connection];
  if (!trouble) return [ASSUMPTIONS[assumes]];
  return assumes === "data" ? [trouble] : [ASSUMPTIONS[assumes], trouble];
}
