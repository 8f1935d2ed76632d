/** What the status bar has chosen for the documents outside the folders. */

import * as vscode from "vscode";

const KEY = "settings outside the folders";

/**
 * They are kept in the window's state. The only settings files that reach such a document are the
 * user's and the workspace's, and either would change the verdicts of whole projects.
 */
export class LooseSettings {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onChange = this.changed.event;

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.changed,
      vscode.workspace.onDidChangeConfiguration((change) => {
        // A change of the user's own setting is the later choice.
        for (const key of Object.keys(this.values)) {
          if (change.affectsConfiguration(`chaseterm.${key}`)) void this.set(key, undefined);
        }
      }),
    );
  }

  get values(): Record<string, string> {
    return this.context.workspaceState.get(KEY, {});
  }

  async set(key: string, value: string | undefined): Promise<void> {
    const entries = Object.entries({ ...this.values, [key]: value }).filter(([, kept]) => kept);
    await this.context.workspaceState.update(KEY, Object.fromEntries(entries));
    this.changed.fire();
  }
}
