/** The commands that choose, refresh and drop a folder's data source. */

import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError, type LanguageClient } from "vscode-languageclient/node";
import { messageOf, withoutLinks } from "./errors";
import { connectRequest, disconnectRequest, refreshRequest } from "./protocol";
import type { RememberedSources } from "./rememberedSources";
import { requireRuleEditor } from "./ruleEditor";
import type { Server } from "./server";
import { askForSource } from "./sourcePrompt";
import type { Source } from "./sources";

const CANCELLED: number[] = [LSPErrorCodes.ServerCancelled, LSPErrorCodes.RequestCancelled];

export class Connections {
  constructor(
    private readonly server: Server,
    private readonly sources: RememberedSources,
  ) {}

  async connect(): Promise<void> {
    const uri = requireRuleEditor(this.server)?.document.uri;
    if (!uri || !(await isTrusted())) return;
    const given = await askForSource(uri, this.sources.plain(uri));
    if (!given) return;
    // The server keeps to a source that fails, so the next server must too.
    this.remember(uri, given);
    await this.attempt("connect", async (client) => {
      const { label } = await client.sendRequest(connectRequest, { uri: uri.toString(), ...given });
      const status = this.server.statusOf(uri);
      const unused = status?.data === label && status.assumes !== "data";
      const note = unused
        ? ' To get the verdict for it, choose "Your data" in the status bar.'
        : "";
      void vscode.window.showInformationMessage(withoutLinks(`Connected to ${label}.${note}`));
    });
  }

  async refresh(): Promise<void> {
    const uri = requireRuleEditor(this.server)?.document.uri;
    if (!uri) return;
    await this.attempt("refresh the data", (client) =>
      client.sendRequest(refreshRequest, { uri: uri.toString() }),
    );
  }

  async disconnect(): Promise<void> {
    const uri = requireRuleEditor(this.server)?.document.uri;
    if (!uri) return;
    if (this.sources.plain(uri) === undefined && this.server.statusOf(uri)?.data) {
      void vscode.window.showInformationMessage(
        "Data that chaseterm.toml or a rule file names stays connected until it is removed there.",
      );
    }
    this.remember(uri, undefined);
    await this.attempt("disconnect", (client) =>
      client.sendRequest(disconnectRequest, { uri: uri.toString() }),
    );
  }

  private remember(uri: vscode.Uri, given: Source | undefined): void {
    this.sources.set(uri, given).catch((error: unknown) => {
      const message = `chaseterm could not update the secret storage: ${messageOf(error)}`;
      void vscode.window.showWarningMessage(withoutLinks(message));
    });
  }

  private async attempt(
    what: string,
    work: (client: LanguageClient) => Promise<unknown>,
  ): Promise<void> {
    try {
      const client = await this.server.started();
      if (!client) throw new Error("the server is not running");
      await work(client);
    } catch (error) {
      if (error instanceof ResponseError && CANCELLED.includes(error.code)) return;
      const message = withoutLinks(`chaseterm could not ${what}: ${messageOf(error)}`);
      void vscode.window.showErrorMessage(message, "Connect to Data").then((again) => {
        if (again) void this.connect();
      });
    }
  }
}

async function isTrusted(): Promise<boolean> {
  if (vscode.workspace.isTrusted) return true;
  const message = "chaseterm connects to data only in a trusted workspace.";
  if (await vscode.window.showWarningMessage(message, "Manage Workspace Trust")) {
    await vscode.commands.executeCommand("workbench.trust.manage");
  }
  return false;
}
