/** The reply to `chaseterm/explain`, and the messages between the cycle view and its host. */

export interface Point {
  line: number;
  character: number;
}

export interface RuleSite {
  uri: string;
  range: { start: Point; end: Point };
  /** "line 4", or "staff.tgd:4" when the drawing is not all in the file that was asked about. */
  label: string;
  text: string;
}

export interface GraphNode {
  label: string;
  onCycle: boolean;
}

/** `source`, `target` and `rule` are indexes into `nodes` and `rules`. */
export interface GraphEdge {
  source: number;
  target: number;
  rule: number;
  special: boolean;
  onCycle: boolean;
}

export interface Value {
  text: string;
  /** A null, as opposed to a constant. */
  invented: boolean;
}

export interface Fact {
  predicate: string;
  values: Value[];
}

export interface ChaseStep {
  rule: number;
  used: Fact[];
  added: Fact[];
  /** The nulls that this step invents. */
  invents: string[];
  /** The earlier step that this one repeats with new values, from 0. */
  repeats: number | null;
}

export interface Explanation {
  title: string;
  severity: "error" | "warning" | "information";
  nodes: GraphNode[];
  edges: GraphEdge[];
  rules: RuleSite[];
  /** What is drawn and what is left out, as a sentence. */
  extent: string;
  canWiden: boolean;
  start: Fact[];
  steps: ChaseStep[];
  /** What the steps show, or why there are none. */
  stepsNote: string;
}

export type Content =
  | { kind: "explanation"; explanation: Explanation; width: number }
  | { kind: "nothing"; title: string; reason: string };

/** `file` is empty when none is open. */
export type ToView = Content & { file: string };

export type FromView =
  { kind: "ready" } | { kind: "reveal"; rule: number } | { kind: "resize"; by: 1 | -1 };
