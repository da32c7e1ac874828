import type { ChartParts } from "../chart-parts";
import { areSame } from "../data/latest";
import { KeyLabels } from "../look/keys";
import { element, icon } from "./dom";

/** Names each condition of the filter, and the selection, so that none is at work unseen. A click lifts one. */
export class Chips {
  private drawn: unknown[] | undefined;

  constructor(private readonly element: HTMLElement) {}

  update(chart: ChartParts | undefined): void {
    const sources = [chart?.sieve, chart?.inquiry.selection];
    if (areSame(this.drawn, sources)) return;
    this.drawn = sources;
    const entries = chart ? entriesOf(chart) : [];
    const hadFocus = this.element.matches(":focus-within");
    // While a dimension is played, its chip changes between the press and the release of a click. So buttons are reused.
    for (const extra of [...this.element.children].slice(entries.length)) extra.remove();
    for (const [index, { text, lift }] of entries.entries()) {
      const button = (this.element.children[index] as HTMLElement | undefined) ?? this.element.appendChild(newChip());
      button.querySelector("span")?.replaceChildren(text);
      button.title = button.ariaLabel = `Clear ${text}`;
      button.onclick = lift;
    }
    if (hadFocus && !this.element.matches(":focus-within")) chart?.shell.canvas.focus({ preventScroll: true });
  }
}

function newChip(): HTMLElement {
  return element("button", { type: "button", class: "chip" }, element("span"), icon("close"));
}

function entriesOf({ sieve, look, inquiry }: ChartParts): { text: string; lift(): void }[] {
  const conditions = Object.keys(sieve.filter).map((name) => {
    const dimension = sieve.dimensionNamed(name);
    const labels = dimension && new KeyLabels(dimension, look.columns);
    const lift = (): void => {
      if (inquiry.controls.playing === name) inquiry.setControls({ playing: null }, "user");
      inquiry.setFilter(Object.fromEntries(Object.entries(inquiry.filter).filter(([each]) => each !== name)), "user");
    };
    return { text: labels ? `${labels.title}: ${labels.ofCondition(sieve)}` : name, lift };
  });
  if (!inquiry.selection) return conditions;
  return [...conditions, { text: "Selection", lift: () => inquiry.select(undefined, "user") }];
}
