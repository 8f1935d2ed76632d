/**
 * Plain text, SQL and RDF files are left alone, unless a configuration puts them in a rule set, or
 * the RDF declares an ontology.
 */

import * as vscode from "vscode";
import { declaresOntology, hasRdfName, TOP } from "./ontologies";
import { claimsRequest } from "./protocol";
import { isAlwaysChecked } from "./ruleEditor";
import { SCHEMES } from "./ruleFiles";
import type { Server } from "./server";
import { FOR_ONTOLOGIES, FOR_RULES, serveOneFile } from "./serving";

const CONFIGURATIONS = "**/{chaseterm,pyproject}.toml";
// The server hears of a changed configuration through a watcher of its own.
const SERVER_RELOAD_MS = 1000;

export class Claims {
  /** Plain text that was given one of our languages, which brings highlighting with it. */
  private readonly relabelled = new Set<string>();
  /** Files that keep their language, and are served by name until the server stops. */
  private readonly served = new Set<string>();

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    const watcher = vscode.workspace.createFileSystemWatcher(CONFIGURATIONS);
    const reconsider = () => setTimeout(() => this.considerAll(), SERVER_RELOAD_MS);
    context.subscriptions.push(
      watcher,
      watcher.onDidCreate(reconsider),
      watcher.onDidChange(reconsider),
      watcher.onDidDelete(reconsider),
      vscode.workspace.onDidOpenTextDocument((document) => this.consider(document)),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (!this.served.has(document.uri.toString()) && isDeclared(document)) {
          void this.consider(document);
        }
      }),
      server.onHealth(({ kind }) => {
        if (kind === "running") this.considerAll();
        else this.served.clear();
      }),
    );
    this.considerAll();
  }

  private considerAll(): void {
    for (const document of vscode.workspace.textDocuments) void this.consider(document);
  }

  private async consider(document: vscode.TextDocument): Promise<void> {
    const key = document.uri.toString();
    if (this.relabelled.has(key) && document.languageId !== "plaintext") {
      if ((await this.isClaimed(document)) !== false) return;
      this.relabelled.delete(key);
      await vscode.languages.setTextDocumentLanguage(document, "plaintext");
    } else if (isAlwaysChecked(document)) {
      await this.server.started();
    } else if (isDeclared(document)) {
      await this.server.started();
      await this.adopt(document);
    } else if (mayBeClaimed(document)) {
      const claimed = await this.isClaimed(document);
      if (claimed) await this.adopt(document);
      // A registration for one file cannot be taken back.
      else if (claimed === false && this.served.delete(key)) await this.server.restart();
    }
  }

  /** Undefined: there is no server to ask. */
  private async isClaimed({ uri }: vscode.TextDocument): Promise<boolean | undefined> {
    if (!(await hasConfiguration(uri))) return false;
    const client = await this.server.started();
    return client?.sendRequest(claimsRequest, { uri: uri.toString() }).catch(() => undefined);
  }

  private async adopt(document: vscode.TextDocument): Promise<void> {
    const key = document.uri.toString();
    const client = this.server.running;
    if (document.isClosed || !client || this.served.has(key)) return;
    const isRdf = hasRdfName(document.uri.path);
    if (document.languageId === "plaintext" && !isRdf) {
      this.relabelled.add(key);
      const headFirst = document.getText(new vscode.Range(0, 0, 200, 0)).includes(":-");
      await vscode.languages.setTextDocumentLanguage(document, headFirst ? "vlog" : "tgd");
    } else if (!isAlwaysChecked(document)) {
      this.served.add(key);
      serveOneFile(client, document.uri, isRdf ? FOR_ONTOLOGIES : FOR_RULES);
    }
  }
}

function mayBeClaimed({ uri, languageId }: vscode.TextDocument): boolean {
  const hasLikelyName = /\.(txt|sql)$/i.test(uri.path) || hasRdfName(uri.path);
  return uri.scheme === "file" && (languageId === "plaintext" || hasLikelyName);
}

/** By the editor's text, so a declaration counts as soon as it is typed. */
function isDeclared(document: vscode.TextDocument): boolean {
  if (!SCHEMES.includes(document.uri.scheme) || !hasRdfName(document.uri.path)) return false;
  const top = new vscode.Range(document.positionAt(0), document.positionAt(TOP));
  return declaresOntology(document.getText(top));
}

async function hasConfiguration(file: vscode.Uri): Promise<boolean> {
  const folder = vscode.Uri.joinPath(file, "..");
  if (folder.path === file.path) return false;
  const read = (name: string) =>
    vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, name)).then(
      (bytes) => Buffer.from(bytes).toString(),
      () => undefined,
    );
  if ((await read("chaseterm.toml")) !== undefined) return true;
  return (
    (await read("pyproject.toml"))?.includes("tool.chaseterm") === true || hasConfiguration(folder)
  );
}
