/** Has the server serve documents beyond the client's own selector, with only some features. */

import * as path from "node:path";
import * as vscode from "vscode";
import {
  TextDocumentSyncKind,
  type DocumentSelector,
  type DynamicFeature,
  type LanguageClient,
  type StaticFeature,
} from "vscode-languageclient/node";
import { ONTOLOGY_FILES } from "./ontologies";

const SYNCHRONISATION = ["didChange", "didClose", "didOpen"];
/** These add to what an XML or Turtle extension gives, and take the place of nothing. */
export const FOR_ONTOLOGIES =
  "hover definition references documentHighlight codeAction codeLens".split(" ");
export const FOR_RULES = FOR_ONTOLOGIES.concat(
  "completion signatureHelp documentSymbol foldingRange semanticTokens inlayHint".split(" "),
);

/** To be registered with the client, which then runs it at each start of the server. */
export function servingOntologies(client: LanguageClient): StaticFeature {
  return {
    fillClientCapabilities: () => undefined,
    initialize: () => serve(client, "ontologies", ONTOLOGY_FILES, FOR_ONTOLOGIES),
    clear: () => undefined,
    getState: () => ({ kind: "static" }),
  };
}

/** A selector for all .sql or .ttl files would put our features on the ordinary ones too. */
export function serveOneFile(client: LanguageClient, uri: vscode.Uri, features: string[]): void {
  const baseUri = vscode.Uri.joinPath(uri, "..").toString();
  const pattern = path.posix.basename(uri.path).replace(/[[\]{}*?]/g, "?");
  serve(client, uri.toString(), [{ scheme: uri.scheme, pattern: { baseUri, pattern } }], features);
}

function serve(
  client: LanguageClient,
  id: string,
  documentSelector: DocumentSelector,
  features: string[],
): void {
  const feature = (name: string) =>
    client.getFeature(`textDocument/${name}` as never) as unknown as DynamicFeature<object>;
  for (const name of SYNCHRONISATION) {
    const registerOptions = { documentSelector, syncKind: TextDocumentSyncKind.Incremental };
    feature(name).register({ id: `${name} ${id}`, registerOptions });
  }
  const capabilities = client.initializeResult?.capabilities ?? {};
  for (const name of features) feature(name).initialize(capabilities, documentSelector);
}
