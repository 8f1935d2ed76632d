/** Holds the drawing, and turns, scales and scrolls it so that the cycle is in sight. */

import { html } from "./dom";

// The rest of the graph scrolls once its labels get hard to read; the cycle, once they cannot be.
const SMALLEST_FOR_GRAPH = 0.8;
const SMALLEST_FOR_CYCLE = 0.6;
const LARGEST = 1.15;
// Room for the border and a scroll bar.
const MARGIN = 14;

interface Measured {
  drawing: SVGSVGElement;
  cycle: DOMRect;
}

export class Canvas {
  readonly element = html("div", { class: "canvas" });
  private layouts: Measured[] = [];
  private zoom = 1;
  private firing: number | undefined;

  constructor() {
    this.element.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (buttons === 1) this.element.scrollBy(-movementX, -movementY);
    });
    new ResizeObserver(() => this.fit()).observe(this.element, { box: "border-box" });
  }

  /** Takes several layouts of one graph, and shows the one that suits the room. */
  show(drawings: SVGSVGElement[]): void {
    this.element.replaceChildren(...drawings);
    this.layouts = drawings.map((drawing) => {
      const parts = drawing.querySelectorAll<SVGGElement>(".on-cycle");
      return { drawing, cycle: union(Array.from(parts, (part) => part.getBBox())) };
    });
    this.fit();
  }

  zoomBy(factor: number): void {
    this.zoom *= factor;
    this.fit();
  }

  fire(rule: number | undefined): void {
    this.firing = rule;
    for (const edge of this.element.querySelectorAll<SVGGElement>(".edge")) {
      edge.classList.toggle("firing", edge.dataset.rule === String(rule));
    }
    // Of a cycle that is too large to be seen whole, the step matters most.
    const cycle = this.boxOf(".on-cycle");
    const step = this.boxOf(".firing.on-cycle text") ?? this.boxOf(".special.on-cycle text");
    const { clientWidth, clientHeight } = this.element;
    const fits = cycle && cycle.width <= clientWidth && cycle.height <= clientHeight;
    const wanted = fits ? cycle : step;
    if (wanted) this.centre(wanted);
  }

  private fit(): void {
    const merit = ({ drawing, cycle }: Measured) =>
      Math.min(this.scaleToFit(cycle), SMALLEST_FOR_GRAPH) * 100 +
      this.scaleToFit(drawing.viewBox.baseVal);
    const [best] = [...this.layouts].sort((one, other) => merit(other) - merit(one));
    if (!best) return;
    const { drawing, cycle } = best;
    const whole = drawing.viewBox.baseVal;
    const forGraph = Math.max(SMALLEST_FOR_GRAPH, this.scaleToFit(whole));
    const forCycle = this.scaleToFit(cycle);
    const scale = forCycle < SMALLEST_FOR_CYCLE ? forGraph : Math.min(forGraph, forCycle);
    drawing.setAttribute("width", String(whole.width * scale * this.zoom));
    drawing.setAttribute("height", String(whole.height * scale * this.zoom));
    if (this.element.childElementCount > 1 || !drawing.isConnected)
      this.element.replaceChildren(drawing);
    this.fire(this.firing);
  }

  private scaleToFit({ width, height }: DOMRect): number {
    // Not the client size: that changes with the scroll bars, which depend on the scale.
    const { offsetWidth, offsetHeight } = this.element;
    return Math.min(LARGEST, (offsetWidth - MARGIN) / width, (offsetHeight - MARGIN) / height);
  }

  private boxOf(selector: string): DOMRect | undefined {
    const parts = Array.from(this.element.querySelectorAll(selector));
    return parts.length > 0 ? union(parts.map((part) => part.getBoundingClientRect())) : undefined;
  }

  /** Scrolls the canvas alone, where `scrollIntoView` would move the page too. */
  private centre(box: DOMRect): void {
    const { left, top } = this.element.getBoundingClientRect();
    this.element.scrollBy(
      box.x + box.width / 2 - left - this.element.clientWidth / 2,
      box.y + box.height / 2 - top - this.element.clientHeight / 2,
    );
  }
}

function union(boxes: DOMRect[]): DOMRect {
  const x = Math.min(...boxes.map((box) => box.x));
  const y = Math.min(...boxes.map((box) => box.y));
  const right = Math.max(...boxes.map((box) => box.x + box.width));
  const bottom = Math.max(...boxes.map((box) => box.y + box.height));
  return new DOMRect(x, y, right - x, bottom - y);
}
