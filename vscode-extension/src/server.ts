/** The language server's life: found, started when a rule file opens, restarted, stopped. */

import { setTimeout as delay } from "node:timers/promises";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  RevealOutputChannelOn,
  State,
  type StaticFeature,
} from "vscode-languageclient/node";
import { messageOf } from "./errors";
import type { LooseSettings } from "./looseSettings";
import { linkToPage } from "./pages";
import { statusNotification, type Status } from "./protocol";
import { findPython, NoPython } from "./python";
import type { RememberedSources } from "./rememberedSources";
import { RULE_FILES } from "./ruleFiles";
import { servingOntologies } from "./serving";
import { redactTrace } from "./sources";

const SERVER_SETTINGS = ["engine", "chase", "order", "assume", "budget"];
const SECRETS_PATIENCE_MS = 3000;

export type Health =
  { kind: "idle" | "starting" | "running" } | { kind: "failed"; label: string; reason: string };

export class Server {
  health: Health = { kind: "idle" };
  private client: LanguageClient | undefined;
  private turn: Promise<void> = Promise.resolve();
  private readonly statuses = new Map<string, Status>();
  private readonly healthChanged = new vscode.EventEmitter<Health>();
  private readonly statusChanged = new vscode.EventEmitter<vscode.Uri>();
  readonly onHealth = this.healthChanged.event;
  readonly onStatus = this.statusChanged.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
    private readonly sources: RememberedSources,
    private readonly looseSettings: LooseSettings,
  ) {
    context.subscriptions.push(
      this.healthChanged,
      this.statusChanged,
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.statuses.delete(uri.toString())),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restartIfUsed()),
      vscode.workspace.onDidChangeConfiguration(async (change) => {
        if (change.affectsConfiguration("chaseterm.python")) await this.restartIfUsed();
        else if (change.affectsConfiguration("chaseterm")) await this.announceSettings();
      }),
      looseSettings.onChange(() => this.announceSettings()),
      vscode.workspace.onDidChangeWorkspaceFolders(async ({ added }) => {
        // Only a server that starts with a folder's source never judges it by other data.
        if (added.some(({ uri }) => sources.plain(uri) !== undefined)) await this.restartIfUsed();
      }),
    );
  }

  get running(): LanguageClient | undefined {
    return this.health.kind === "running" ? this.client : undefined;
  }

  statusOf(uri: vscode.Uri): Status | undefined {
    return this.statuses.get(uri.toString());
  }

  /** Starts the server unless that has been tried. After a failure, only `restart` tries again. */
  async started(): Promise<LanguageClient | undefined> {
    await this.inTurn(async () => {
      if (this.health.kind === "idle") await this.launch();
    });
    return this.running;
  }

  restart(): Promise<void> {
    return this.inTurn(async () => {
      await this.halt();
      await this.launch();
    });
  }

  stop(): Promise<void> {
    return this.inTurn(() => this.halt());
  }

  /** The bundled `chaseterm` command with these arguments; with none, the server. */
  async commandLine(...args: string[]): Promise<{ command: string; args: string[] }> {
    const setting = vscode.workspace.getConfiguration("chaseterm").get("python", "");
    const command = await findPython(setting, this.context.extensionPath);
    // Not -I: the interpreter's own packages are where optional database drivers come from.
    return { command, args: ["-E", this.context.asAbsolutePath("bundled/launch.py"), ...args] };
  }

  private async restartIfUsed(): Promise<void> {
    if (this.health.kind !== "idle") await this.restart();
  }

  private async announceSettings(): Promise<void> {
    const { type } = DidChangeConfigurationNotification;
    await this.running?.sendNotification(type, { settings: null });
  }

  /** A locked keyring must not keep rules from being checked. Its sources fail until it opens. */
  private async waitForSecrets(): Promise<void> {
    const read = this.sources.readSecrets();
    const settled = read.catch((error: unknown) => this.log.warn(messageOf(error)));
    const isLate = await Promise.race([settled, delay(SECRETS_PATIENCE_MS, true)]);
    if (isLate) read.then(() => this.restartIfUsed()).catch(() => undefined);
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(work, work));
  }

  private async launch(): Promise<void> {
    this.become({ kind: "starting" });
    try {
      const [commandLine] = await Promise.all([this.commandLine(), this.waitForSecrets()]);
      this.log.info(`Starting the server with ${commandLine.command}`);
      this.client = this.createClient(commandLine);
      await this.client.start();
    } catch (error) {
      const reason = messageOf(error);
      this.log.error(reason);
      const noPython = error instanceof NoPython;
      this.become({ kind: "failed", label: noPython ? "needs Python" : "stopped", reason });
      if (noPython) void askForPython(reason);
    }
  }

  private async halt(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A server that hangs or has died refuses to shut down; the client then ends its process.
    await client?.dispose().catch((error: unknown) => {
      this.log.warn(messageOf(error));
    });
    client?.diagnostics?.dispose();
    this.become({ kind: "idle" });
  }

  private createClient(commandLine: { command: string; args: string[] }): LanguageClient {
    const client = new LanguageClient(
      "chaseterm",
      "chaseterm",
      { ...commandLine, options: { cwd: this.context.extensionPath } },
      {
        documentSelector: RULE_FILES,
        outputChannel: this.log,
        traceOutputChannel: withoutPasswords(this.log),
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        initializationOptions: () => initializationOptions(this.sources),
        middleware: {
          handleDiagnostics: (uri, diagnostics, next) => next(uri, diagnostics.map(linkToPage)),
          workspace: {
            configuration: async (params, token, next) => {
              const answers = (await next(params, token)) as object[];
              return params.items.map(({ scopeUri }, at) => ({
                ...answers[at],
                ...(scopeUri ? {} : this.looseSettings.values),
              }));
            },
          },
        },
      },
    );
    client.registerFeature(PUSHED_DIAGNOSTICS);
    client.registerFeature(servingOntologies(client));
    client.onNotification(statusNotification, (status) => {
      if (client !== this.client) return;
      const uri = client.protocol2CodeConverter.asUri(status.uri);
      this.statuses.set(uri.toString(), status);
      this.statusChanged.fire(uri);
    });
    client.onDidChangeState(({ newState }) => {
      if (client !== this.client) return;
      if (newState === State.Running) this.become({ kind: "running" });
      else if (newState === State.Starting) this.become({ kind: "starting" });
      else {
        client.diagnostics?.clear();
        this.become({ kind: "failed", label: "stopped", reason: "The server has stopped." });
      }
    });
    return client;
  }

  private become(health: Health): void {
    // A verdict must not outlive the server that gave it.
    if (health.kind !== "running") this.statuses.clear();
    this.health = health;
    this.healthChanged.fire(health);
  }
}

function initializationOptions(sources: RememberedSources): object {
  const settings = vscode.workspace.getConfiguration("chaseterm", null);
  return {
    trusted: vscode.workspace.isTrusted,
    connections: sources.all(),
    settings: Object.fromEntries(SERVER_SETTINGS.map((key) => [key, settings.get(key)])),
  };
}

/** VS Code pulls only for files on screen, but a cycle crosses files and is found unprompted. */
const PUSHED_DIAGNOSTICS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    delete capabilities.textDocument?.diagnostic;
    delete capabilities.workspace?.diagnostics;
  },
  initialize: () => undefined,
  clear: () => undefined,
  getState: () => ({ kind: "static" }),
};

function withoutPasswords(log: vscode.LogOutputChannel): vscode.LogOutputChannel {
  const trace = (message: string) => {
    log.trace(redactTrace(message));
  };
  return Object.create(log, { trace: { value: trace } }) as vscode.LogOutputChannel;
}

export async function askForPython(reason: string): Promise<void> {
  const actions = {
    "Get Python": () =>
      vscode.env.openExternal(vscode.Uri.parse("https://www.python.org/downloads/")),
    "Open the Setting": () =>
      vscode.commands.executeCommand("workbench.action.openSettings", "chaseterm.python"),
    "Try Again": () => vscode.commands.executeCommand("chaseterm.restart"),
  };
  const titles = Object.keys(actions) as (keyof typeof actions)[];
  const choice = await vscode.window.showErrorMessage(reason, ...titles);
  if (choice) await actions[choice]();
}
