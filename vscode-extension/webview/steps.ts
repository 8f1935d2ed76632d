/** Steps through the chase of the witness, one firing at a time. */

import type { ChaseStep, Explanation, Fact } from "../src/explanation";
import { button, classes, html, withCodeSpans } from "./dom";

export class Stepper {
  readonly element = html("section", { class: "steps" });
  private explanation: Explanation | undefined;
  private taken = 0;
  private readonly note = html("p", { class: "quiet note" });
  private readonly list = html("ol", { "aria-live": "polite" });
  private readonly counter = html("span", { class: "quiet counter" });
  private readonly back = button("Back", () => this.goTo(this.taken - 1));
  private readonly next = button("Next step", () => this.goTo(this.taken + 1), {
    class: "primary",
  });
  private readonly controls = html(
    "div",
    { class: "controls" },
    this.counter,
    this.back,
    this.next,
  );

  constructor(
    private readonly reveal: (rule: number) => void,
    private readonly onFire: (rule: number | undefined) => void,
  ) {
    const header = html("header", {}, html("h2", {}, "The chase"), this.controls);
    this.element.append(header, this.note, this.list);
    new ResizeObserver(() => this.scrollToCurrent()).observe(this.list);
  }

  show(explanation: Explanation): void {
    // An edit that only moves the rules keeps the reader's place.
    const same = JSON.stringify(explanation.steps) === JSON.stringify(this.explanation?.steps);
    this.explanation = explanation;
    this.note.replaceChildren(...withCodeSpans(explanation.stepsNote));
    this.controls.hidden = explanation.steps.length === 0;
    this.goTo(same ? this.taken : 1);
  }

  private goTo(wanted: number): void {
    if (!this.explanation) return;
    const { start, steps } = this.explanation;
    this.taken = Math.max(0, Math.min(wanted, steps.length));
    this.counter.textContent = `${this.taken} of ${steps.length}`;
    this.back.disabled = this.taken === 0;
    this.next.disabled = this.taken === steps.length;
    const first = row("", html("span", { class: "quiet" }, "start"), html("div", {}, facts(start)));
    const rows = steps.slice(0, this.taken).map((step, index) => this.stepRow(step, index));
    this.list.replaceChildren(...(start.length > 0 ? [first] : []), ...rows);
    this.list.lastElementChild?.classList.add("current");
    this.scrollToCurrent();
    this.onFire(steps[this.taken - 1]?.rule);
  }

  /** To the end of the list, but never past the start of its last row. */
  private scrollToCurrent(): void {
    this.list.scrollTop = this.list.querySelector<HTMLElement>(".current")?.offsetTop ?? 0;
  }

  private stepRow(step: ChaseStep, index: number): HTMLElement {
    const rule = this.explanation?.rules[step.rule];
    const link = button(rule?.label ?? "", () => this.reveal(step.rule), {
      class: "link",
      title: rule?.text ?? "",
    });
    const firing = html("div", {}, facts(step.used), " → ", facts(step.added, step.invents));
    if (step.repeats !== null) {
      firing.append(
        " ",
        html("span", { class: "repeat" }, `step ${step.repeats + 1} again, with new values`),
      );
    }
    return row(String(index + 1), link, firing);
  }
}

function row(number: string, origin: HTMLElement, content: HTMLElement): HTMLElement {
  return html("li", {}, html("span", { class: "quiet" }, number), origin, content);
}

function facts(list: Fact[], fresh: string[] = []): HTMLElement {
  const drawn = list.map(({ predicate, values }) => {
    const terms = values.map(({ text, invented }) =>
      html("span", { class: classes({ invented, fresh: invented && fresh.includes(text) }) }, text),
    );
    return html("span", { class: "fact" }, `${predicate}(`, ...withCommas(terms), ")");
  });
  return html("span", { class: "facts" }, ...withCommas(drawn));
}

function withCommas(items: HTMLElement[]): (HTMLElement | string)[] {
  return items.flatMap((item, index) => (index ? [", ", item] : [item]));
}
