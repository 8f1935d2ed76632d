/** What chaseterm adds to the language server protocol. */

import { NotificationType, RequestType } from "vscode-languageclient/node";
import type { Explanation, Point } from "./explanation";
import type { Source } from "./sources";

export interface Status {
  uri: string;
  version: number;
  verdict: "terminates" | "does-not-terminate" | "unknown";
  chase: string;
  order: "datalog-first" | "any";
  assumes: "any" | "sources" | "data";
  method: string;
  summary: string;
  /** What stops the cycle, if the chase stops although there is one. */
  why: string | null;
  busy: boolean;
  errors: number;
  ruleSet: string;
  data: string | null;
  connection: "none" | "connecting" | "ready" | "failed";
  /** The verdict is about the user's data, and no table was found. */
  noData: boolean;
  /** Missing while the document is being read. */
  commentMark?: string;
}

interface Target {
  uri: string;
}

export type WantedSource = Target & Source;

export const statusNotification = new NotificationType<Status>("chaseterm/status");
export const claimsRequest = new RequestType<Target, boolean, void>("chaseterm/claims");
export const refreshRequest = new RequestType<Target, unknown, void>("chaseterm/refresh");
export const disconnectRequest = new RequestType<Target, unknown, void>("chaseterm/disconnect");
export const connectRequest = new RequestType<WantedSource, { label: string }, void>(
  "chaseterm/connect",
);
export const explainRequest = new RequestType<
  { textDocument: Target; position: Point; width: number },
  Explanation | null,
  void
>("chaseterm/explain");
