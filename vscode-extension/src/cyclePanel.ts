/** Hosts the cycle view, and keeps it on the cycle under the cursor. */

import { randomUUID } from "node:crypto";
import * as path from "node:path";
import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { messageOf } from "./errors";
import type { Content, FromView, Point, RuleSite, ToView } from "./explanation";
import { columnForFiles, inOwnGroup, unlockEmptyGroup } from "./ownGroup";
import { explainRequest } from "./protocol";
import { isAlwaysChecked, requireRuleEditor, ruleEditor } from "./ruleEditor";
import type { Server } from "./server";

const SETTLE_MS = 200;
const CHECKING: Content = { kind: "nothing", title: "Checking the rules…", reason: "" };
/** How the server turns away a request that has waited for a rule set to load. */
const OVERTAKEN: number[] = [
  LSPErrorCodes.ContentModified,
  LSPErrorCodes.RequestCancelled,
  LSPErrorCodes.ServerCancelled,
];

interface Place {
  document: vscode.TextDocument;
  position: Point;
}

export class CyclePanel {
  private panel: vscode.WebviewPanel | undefined;
  private place: Place | undefined;
  private width = 0;
  private shown: { document?: vscode.TextDocument; rules: RuleSite[] } = { rules: [] };
  /** Where the cursor was last seen, or was put by the view. Only a move from there is followed. */
  private cursor = "";
  private arranging = false;
  private timer: NodeJS.Timeout | undefined;
  private request: vscode.CancellationTokenSource | undefined;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    context.subscriptions.push(
      server.onStatus((uri) => {
        if (uri.toString() === this.place?.document.uri.toString()) this.updateSoon();
      }),
      server.onHealth(() => this.updateSoon()),
      vscode.window.onDidChangeTextEditorSelection(() => this.follow()),
      vscode.window.onDidChangeActiveTextEditor(() => this.follow()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.follow()),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document !== this.place?.document) return;
        this.goTo(undefined);
        this.cursor = "";
        this.follow();
      }),
      { dispose: () => void this.panel?.dispose() },
    );
  }

  /** The code lens passes both arguments, a menu only the first, and the palette neither. */
  async show(uri?: string | vscode.Uri, position?: Point): Promise<void> {
    const file = typeof uri === "string" ? vscode.Uri.parse(uri) : uri;
    const editor = file ? visibleEditorOf(file) : requireRuleEditor(this.server);
    if (!editor || this.arranging) return;
    const { document, selection } = editor;
    this.cursor = keyOf(document.uri, selection.active);
    this.width = 0;
    this.goTo({ document, position: position?.line === undefined ? selection.active : position });
    if (this.panel) this.panel.reveal(undefined, true);
    else await this.arrange(() => inOwnGroup(editor, (column) => this.createPanel(column)));
  }

  private follow(): void {
    if (!this.panel || this.arranging) return;
    const active = vscode.window.activeTextEditor;
    const inFile = active && active.document.uri.scheme !== "output";
    if (!inFile && this.place && visibleEditorOf(this.place.document.uri)) return;
    const editor = inFile ? active : ruleEditor(this.server);
    if (!editor) return;
    const cursor = keyOf(editor.document.uri, editor.selection.active);
    if (cursor === this.cursor) return;
    this.cursor = cursor;
    this.goTo({ document: editor.document, position: editor.selection.active });
  }

  private goTo(place: Place | undefined): void {
    if (place?.document !== this.place?.document) this.width = 0;
    this.place = place;
    this.updateSoon();
  }

  /** Following what the view itself does to the editors would redraw under the mouse. */
  private async arrange(change: () => Thenable<unknown>): Promise<void> {
    this.arranging = true;
    try {
      await change();
    } finally {
      this.arranging = false;
    }
  }

  private updateSoon(): void {
    this.request?.cancel();
    clearTimeout(this.timer);
    if (this.panel) this.timer = setTimeout(() => void this.update(), SETTLE_MS);
  }

  private async update(): Promise<void> {
    this.request?.cancel();
    const { token } = (this.request = new vscode.CancellationTokenSource());
    // The answer may be long in coming, and until then another file's must not stand.
    if (this.shown.document !== this.place?.document) this.post(CHECKING);
    if (!this.panel?.visible) return;
    const content = await this.ask(token).catch((error: unknown) =>
      error instanceof ResponseError && OVERTAKEN.includes(error.code)
        ? undefined
        : nothing(messageOf(error)),
    );
    if (token.isCancellationRequested) return;
    if (content) this.post(content);
    else this.updateSoon();
  }

  private async ask(token: vscode.CancellationToken): Promise<Content> {
    if (!this.place) return nothing("Open a rule file.");
    const { document, position } = this.place;
    const { health, running } = this.server;
    if (!this.server.statusOf(document.uri) && !isAlwaysChecked(document))
      return nothing("This is not a rule file.");
    if (!running) return health.kind === "failed" ? nothing(health.reason) : CHECKING;
    const params = {
      textDocument: { uri: document.uri.toString() },
      position: { line: position.line, character: position.character },
      width: this.width,
    };
    const explanation = await running.sendRequest(explainRequest, params, token);
    if (explanation) return { kind: "explanation", explanation, width: params.width };
    const status = this.server.statusOf(document.uri);
    if (!status || status.busy) return CHECKING;
    return nothing(status.why ? `${status.summary} ${status.why}` : status.summary);
  }

  private post(content: Content): void {
    if (!this.panel) return;
    const document = this.place?.document;
    const file = document ? path.posix.basename(document.uri.path) : "";
    const rules = content.kind === "explanation" ? content.explanation.rules : [];
    this.shown = { document, rules };
    this.panel.title = file ? `Cycle: ${file}` : "Cycle";
    void this.panel.webview.postMessage({ ...content, file } satisfies ToView);
  }

  private async receive(message: FromView): Promise<void> {
    if (message.kind === "reveal") {
      const rule = this.shown.rules[message.rule];
      if (rule) await this.reveal(rule);
      return;
    }
    if (message.kind === "resize") this.width = Math.max(0, this.width + message.by);
    else this.post(CHECKING);
    await this.update();
  }

  private async reveal({ uri: text, range: { start, end } }: RuleSite): Promise<void> {
    const uri = vscode.Uri.parse(text);
    this.cursor = keyOf(uri, start);
    await this.arrange(() =>
      vscode.window.showTextDocument(uri, {
        viewColumn: visibleEditorOf(uri)?.viewColumn ?? columnForFiles(this.panel?.viewColumn),
        selection: new vscode.Selection(end.line, end.character, start.line, start.character),
        // A preview would replace, and so close, the file that is being explained.
        preview: false,
      }),
    );
  }

  private createPanel(viewColumn: vscode.ViewColumn): void {
    const assets = vscode.Uri.joinPath(this.context.extensionUri, "dist");
    const panel = (this.panel = vscode.window.createWebviewPanel(
      "chaseterm.cycle",
      "Cycle",
      { viewColumn, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [assets] },
    ));
    panel.iconPath = vscode.Uri.joinPath(this.context.extensionUri, "media", "icon.png");
    panel.webview.html = page(panel.webview, assets);
    panel.webview.onDidReceiveMessage((message: FromView) => this.receive(message));
    panel.onDidDispose(() => {
      this.request?.cancel();
      this.panel = undefined;
      void unlockEmptyGroup();
    });
  }
}

function nothing(reason: string): Content {
  return { kind: "nothing", title: "No cycle to show", reason };
}

function keyOf(uri: vscode.Uri, { line, character }: Point): string {
  return `${uri.toString()}:${line}:${character}`;
}

function visibleEditorOf(uri: vscode.Uri): vscode.TextEditor | undefined {
  return vscode.window.visibleTextEditors.find((e) => e.document.uri.toString() === uri.toString());
}

function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = randomUUID();
  const url = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${url("style.css")}">
</head>
<body><script nonce="${nonce}" src="${url("view.js")}"></script></body>
</html>`;
}
