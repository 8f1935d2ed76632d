/** The menu behind the status bar: the chase, the assumption and the data. */

import * as vscode from "vscode";
import { folderOf } from "./folders";
import type { LooseSettings } from "./looseSettings";
import { requireRuleEditor } from "./ruleEditor";
import type { Server } from "./server";

interface Choice extends vscode.QuickPickItem {
  run?: () => Thenable<unknown>;
}

/** Where a choice is kept. */
interface Settings {
  get(key: string): unknown;
  set(key: string, value: string): Promise<void>;
}

type Option = [value: string, label: string, description: string];

const AS_CONFIGURED = "as chaseterm.toml or the file says";
const CHASES: Option[] = [
  ["semi-oblivious", "Semi-oblivious chase", "a rule fires once for the values that its head uses"],
  ["restricted", "Restricted chase", "a rule fires only if its head is not yet true"],
  ["oblivious", "Oblivious chase", "a rule fires for each match of its body"],
  ["auto", "Default chase", AS_CONFIGURED],
];
const ORDERS: Option[] = [
  ["datalog-first", "Datalog first", "rules without existentials go first, as in VLog"],
  ["any", "Any order", "rules may go in any order, as in Nemo and Graal"],
  ["auto", "Default order", AS_CONFIGURED],
];
const ASSUMPTIONS: Option[] = [
  ["any", "Any database", "any rows in any predicate"],
  ["sources", "Any source data", "any rows in the predicates that no rule derives"],
  ["data", "Your data", "the connected data and the files' facts"],
  ["auto", "Default assumption", AS_CONFIGURED],
];

export async function switchQuestion(server: Server, loose: LooseSettings): Promise<void> {
  const uri = requireRuleEditor(server)?.document.uri;
  if (!uri) return;
  const status = server.statusOf(uri);
  const settings = folderOf(uri) ? settingsOfFolder(uri) : settingsOutsideFolders(loose);
  const choices = [
    heading("chase"),
    ...settingChoices(settings, "chase", CHASES, status?.chase),
    ...(status?.chase === "restricted"
      ? [heading("order"), ...settingChoices(settings, "order", ORDERS, status.order)]
      : []),
    heading("assumption"),
    ...settingChoices(settings, "assume", ASSUMPTIONS, status?.assumes),
    heading("data"),
    command("$(plug) Connect to data…", "connect"),
    ...(status?.data
      ? [
          command("$(refresh) Refresh the data", "refresh"),
          command("$(debug-disconnect) Disconnect", "disconnect"),
        ]
      : []),
  ];
  const placeHolder = "Which chase, on which databases?";
  const choice = await vscode.window.showQuickPick(choices, { placeHolder });
  await choice?.run?.();
}

function settingChoices(
  settings: Settings,
  key: string,
  options: Option[],
  inForce?: string,
): Choice[] {
  return options
    .filter(([value]) => value !== "auto" || settings.get(key) !== "auto")
    .map(([value, label, description]) => ({
      label: `${value === inForce ? "$(check)" : "$(blank)"} ${label}`,
      description,
      run: () => settings.set(key, value),
    }));
}

function settingsOfFolder(uri: vscode.Uri): Settings {
  const current = () => vscode.workspace.getConfiguration("chaseterm", uri);
  const target = vscode.ConfigurationTarget.WorkspaceFolder;
  return {
    get: (key) => current().get(key),
    async set(key, value) {
      // Going back to the default leaves nothing in the file, unless a wider level would win.
      await current().update(key, value === "auto" ? undefined : value, target);
      if (current().get(key) !== value) await current().update(key, value, target);
    },
  };
}

function settingsOutsideFolders(loose: LooseSettings): Settings {
  const configured = vscode.workspace.getConfiguration("chaseterm", null);
  return {
    get: (key) => loose.values[key] ?? configured.get(key),
    set: (key, value) => loose.set(key, value === configured.get(key) ? undefined : value),
  };
}

function heading(label: string): Choice {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}

function command(label: string, name: string): Choice {
  return { label, run: () => vscode.commands.executeCommand(`chaseterm.${name}`) };
}
