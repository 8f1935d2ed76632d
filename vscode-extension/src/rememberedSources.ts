/** Each folder's data source. The server forgets it on exit, so it is remembered here. */

import * as vscode from "vscode";
import { folderOf } from "./folders";
import type { WantedSource } from "./protocol";
import { hasRuleFileName } from "./ruleFiles";
import { isUrl, masked, type Source } from "./sources";

const PREFIX = "source ";
/** Stands for every document outside the folders. */
const OUTSIDE = vscode.Uri.parse("untitled:outside");

/** The workspace's state holds a source without its secrets, and the secret storage the rest. */
export class RememberedSources {
  private readonly withSecrets = new Map<string, Source>();

  constructor(private readonly context: vscode.ExtensionContext) {}

  /** Without its secrets. */
  plain(document: vscode.Uri): string | undefined {
    return this.context.workspaceState.get<string>(this.keyOf(document));
  }

  /** A source whose secrets have not been read is named all the same, so no other stands in. */
  all(): WantedSource[] {
    return places().flatMap((place) => {
      const source = this.plain(place);
      if (source === undefined) return [];
      return { uri: place.toString(), source, ...this.withSecrets.get(this.keyOf(place)) };
    });
  }

  async readSecrets(): Promise<void> {
    for (const place of vscode.workspace.isTrusted ? places() : []) {
      const [key, plain] = [this.keyOf(place), this.plain(place)];
      if (plain === undefined || !isUrl(plain) || this.withSecrets.has(key)) continue;
      const [password, source = plain] = await Promise.all(
        secretKeys(key, plain).map((name) => this.context.secrets.get(name)),
      );
      // The user may have chosen another meanwhile.
      if (!this.withSecrets.has(key)) this.withSecrets.set(key, { source, password });
    }
  }

  /** It holds at once, however long storing takes. */
  async set(document: vscode.Uri, given: Source | undefined): Promise<void> {
    const { secrets, workspaceState } = this.context;
    const writes = this.storedKeys(document).flatMap((key) => this.erase(key));
    const [key, plain] = [this.keyOf(document), given && masked(given.source)];
    if (given && plain) {
      this.withSecrets.set(key, given);
      writes.push(workspaceState.update(key, plain));
      const [password, whole] = secretKeys(key, plain);
      if (given.password !== undefined) writes.push(secrets.store(password, given.password));
      if (given.source !== plain) writes.push(secrets.store(whole, given.source));
    }
    await Promise.all(writes);
  }

  private erase(key: string): Thenable<void>[] {
    const { secrets, workspaceState } = this.context;
    const plain = workspaceState.get(key, "");
    const names = isUrl(plain) ? secretKeys(key, plain) : [];
    return [workspaceState.update(key, undefined), ...names.map((name) => secrets.delete(name))];
  }

  private keyOf(document: vscode.Uri): string {
    return this.storedKeys(document)[0] ?? keyOfPlace(document);
  }

  /** Outside the folders, earlier releases stored a source under its own document. */
  private storedKeys(document: vscode.Uri): string[] {
    return this.context.workspaceState.keys().filter((key) => {
      if (!key.startsWith(PREFIX)) return false;
      const owner = vscode.Uri.parse(key.slice(PREFIX.length));
      const isLoose = owner.scheme === "untitled" || (hasRuleFileName(key) && !folderOf(owner));
      return (isLoose ? keyOfPlace(OUTSIDE) : key) === keyOfPlace(document);
    });
  }
}

function keyOfPlace(document: vscode.Uri): string {
  return PREFIX + (folderOf(document) ?? OUTSIDE).toString();
}

function places(): vscode.Uri[] {
  const folders = vscode.workspace.workspaceFolders ?? [];
  return [OUTSIDE, ...folders.map(({ uri }) => uri).filter(folderOf)];
}

/** Secrets are shared by all windows, and a password must only ever go to its own source. */
function secretKeys(key: string, plain: string): [password: string, wholeUrl: string] {
  return [`${key} ${plain}`, `whole ${key} ${plain}`];
}
