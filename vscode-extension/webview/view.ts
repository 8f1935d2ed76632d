/** The cycle view: the graph, and the chase beside it. */

import type { Explanation, FromView, ToView } from "../src/explanation";
import { Canvas } from "./canvas";
import { button, html, withCodeSpans } from "./dom";
import { drawGraph } from "./graph";
import { Stepper } from "./steps";

const ZOOM_STEP = 1.25;

const host = acquireVsCodeApi();
const tell = (message: FromView) => host.postMessage(message);
const reveal = (rule: number) => tell({ kind: "reveal", rule });

let shown = "";

const title = html("h1");
const extent = html("p", { class: "quiet extent" });
const canvas = new Canvas();
const narrower = button("Narrow", () => tell({ kind: "resize", by: -1 }));
const wider = button("Widen", () => tell({ kind: "resize", by: 1 }), {
  title: "Show more of the rules around the cycle",
});
const controls = html(
  "div",
  { class: "controls" },
  button("−", () => canvas.zoomBy(1 / ZOOM_STEP), { "aria-label": "Zoom out", title: "Zoom out" }),
  button("+", () => canvas.zoomBy(ZOOM_STEP), { "aria-label": "Zoom in", title: "Zoom in" }),
  narrower,
  wider,
);
const legend = html(
  "p",
  { class: "legend quiet" },
  html("span", { class: "special" }, "invents a value"),
  html("span", {}, "copies it"),
);
const graph = html(
  "section",
  { class: "graph" },
  html("header", {}, extent, controls),
  canvas.element,
  legend,
);
const stepper = new Stepper(reveal, (rule) => canvas.fire(rule));
const main = html("main", {}, graph, stepper.element);

function setTitle(file: string, text: string, severity = ""): void {
  const name = file ? [html("span", { class: "file" }, file), " "] : [];
  title.className = severity;
  title.title = text;
  title.replaceChildren(...name, ...withCodeSpans(text));
}

function showExplanation(explanation: Explanation, width: number): void {
  extent.textContent = extent.title = explanation.extent;
  main.classList.toggle("widened", width > 0);
  narrower.disabled = width === 0;
  wider.disabled = !explanation.canWiden;
  if (!main.isConnected) document.body.replaceChildren(title, main);
  canvas.show([drawGraph(explanation, "TB", reveal), drawGraph(explanation, "LR", reveal)]);
  stepper.show(explanation);
}

window.addEventListener("message", ({ data }: MessageEvent<ToView>) => {
  // Most keystrokes change nothing here, and a redraw would lose the scroll position.
  const received = JSON.stringify(data);
  if (received === shown) return;
  shown = received;
  if (data.kind === "explanation") {
    setTitle(data.file, data.explanation.title, data.explanation.severity);
    showExplanation(data.explanation, data.width);
  } else {
    setTitle(data.file, data.title);
    document.body.replaceChildren(title, html("p", {}, ...withCodeSpans(data.reason)));
  }
});
tell({ kind: "ready" });
