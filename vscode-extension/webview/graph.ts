/** Draws the dependency graph: dagre places it, and the theme's colours paint it. */

import {
  Graph,
  layout,
  type EdgeLabel,
  type GraphLabel,
  type NodeLabel,
  type Point,
} from "@dagrejs/dagre";
import type { Explanation, GraphEdge, GraphNode } from "../src/explanation";
import { classes, svg } from "./dom";

const LONGEST_LABEL = 44;
const NODE_HEIGHT = 24;
const LABEL_HEIGHT = 16;
// Keeps the cycle short and straight among its neighbours.
const CYCLE_WEIGHT = 20;

const ruler = document.createElement("canvas").getContext("2d");

/** Top to bottom, or left to right. */
export type Direction = "TB" | "LR";

export function drawGraph(
  explanation: Explanation,
  rankdir: Direction,
  reveal: (rule: number) => void,
): SVGSVGElement {
  const { nodes, edges, rules } = explanation;
  const captionOf = (edge: GraphEdge) => rules[edge.rule]?.label ?? "";
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 18, edgesep: 14, ranksep: 32, marginx: 8, marginy: 8 });
  nodes.forEach(({ label }, index) => {
    graph.setNode(`n${index}`, { width: widthOf(shortened(label)) + 20, height: NODE_HEIGHT });
  });
  const routes = edges.map((edge, index) => {
    const route: EdgeLabel = {
      width: widthOf(captionOf(edge)) + 6,
      height: LABEL_HEIGHT,
      labelpos: edge.source === edge.target ? "r" : "c",
      weight: edge.onCycle ? CYCLE_WEIGHT : 1,
    };
    graph.setEdge(`n${edge.source}`, `n${edge.target}`, route, `e${index}`);
    return { edge, route };
  });
  layout(graph);

  const clickable = (element: SVGGElement, rule: number | undefined) => {
    if (rule === undefined) return element;
    element.setAttribute("tabindex", "0");
    element.setAttribute("role", "link");
    element.addEventListener("click", () => reveal(rule));
    element.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") reveal(rule);
    });
    return element;
  };
  const drawnEdges = routes.map(({ edge, route }) => {
    const points =
      edge.source === edge.target
        ? loop(graph.node(`n${edge.source}`), route, rankdir)
        : route.points;
    const drawn = drawEdge(
      edge,
      { ...route, points },
      captionOf(edge),
      rules[edge.rule]?.text ?? "",
    );
    return clickable(drawn, edge.rule);
  });
  const drawnNodes = nodes.map((node, index) =>
    clickable(drawNode(node, graph.node(`n${index}`)), edges.find((e) => e.target === index)?.rule),
  );
  const { width = 0, height = 0 } = graph.graph();
  // The cycle's edges come first in the list, and belong on top.
  return svg("svg", { viewBox: `0 0 ${width} ${height}` }, ...drawnEdges.reverse(), ...drawnNodes);
}

function drawNode(node: GraphNode, { x = 0, y = 0, width, height }: NodeLabel): SVGGElement {
  return svg(
    "g",
    { class: classes({ node: true, "on-cycle": node.onCycle }) },
    svg("title", {}, node.label),
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 6 }),
    svg("text", { x, y }, shortened(node.label)),
  );
}

function drawEdge(edge: GraphEdge, route: EdgeLabel, caption: string, rule: string): SVGGElement {
  const { points = [], x = 0, y = 0 } = route;
  const d = smoothPath(points);
  const width = widthOf(caption) + 4;
  return svg(
    "g",
    {
      class: classes({ edge: true, special: edge.special, "on-cycle": edge.onCycle }),
      "data-rule": edge.rule,
    },
    svg("title", {}, edge.special ? `${rule}\ninvents a value` : rule),
    svg("path", { class: "target", d }),
    svg("path", { class: "line", d }),
    svg("path", { class: "arrow", d: "M0 0L-9 -4.5L-9 4.5Z", transform: arrowPlacement(points) }),
    svg("rect", { x: x - width / 2, y: y - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT, rx: 3 }),
    svg("text", { x, y }, caption),
  );
}

/** Leaves the node and comes back to it, on the side where the layout kept room. */
function loop({ x = 0, y = 0, width }: NodeLabel, label: EdgeLabel, rankdir: Direction): Point[] {
  if (rankdir === "LR") {
    const bottom = y + NODE_HEIGHT / 2;
    const depth = Math.max(bottom + 24, (label.y ?? 0) - LABEL_HEIGHT / 2);
    return [
      { x: x - 8, y: bottom },
      { x: x - 20, y: depth },
      { x: x + 20, y: depth },
      { x: x + 8, y: bottom },
    ];
  }
  const side = x + width / 2;
  const reach = Math.max(side + 24, (label.x ?? 0) - (label.width ?? 0) / 2);
  return [
    { x: side, y: y - 8 },
    { x: reach, y: y - 20 },
    { x: reach, y: y + 20 },
    { x: side, y: y + 8 },
  ];
}

function smoothPath(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const next = points[index + 1];
      if (index === 0) return `M${x} ${y}`;
      if (!next) return `L${x} ${y}`;
      return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
    })
    .join("");
}

function arrowPlacement(points: Point[]): string {
  const [from, tip] = points.slice(-2);
  if (!from || !tip) return "";
  const degrees = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  return `translate(${tip.x} ${tip.y}) rotate(${degrees})`;
}

/** Cuts the middle: names differ at the start, and positions at the end. */
function shortened(label: string): string {
  const letters = Array.from(label);
  if (letters.length <= LONGEST_LABEL) return label;
  return `${letters.slice(0, LONGEST_LABEL - 17).join("")}…${letters.slice(-16).join("")}`;
}

function widthOf(text: string): number {
  if (!ruler) return text.length * 8;
  ruler.font = `12px ${getComputedStyle(document.body).getPropertyValue("--vscode-editor-font-family")}`;
  return ruler.measureText(text).width;
}
