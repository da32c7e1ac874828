import type { Filter } from "../data/filter";
import { element, iconButton, setText } from "../ui/dom";
import type { Breakdown } from "./breakdown";

/** What a chart can do to its plot. */
export interface ChartActions {
  filter(filter: Filter): void;
  /** For a filter that changes with every move of the pointer. The plot follows as quickly as it can. */
  preview(filter: Filter): void;
  /** Plays through the dimension with this name, or stops. */
  play(name: string | null): void;
}

/** What bar charts and histograms share: a title, and a button that lifts the dimension's condition. */
export abstract class Figure {
  readonly element = element("section", { class: "figure", role: "group" });
  protected readonly heading: HTMLElement;
  protected readonly clearButton = iconButton("close", "Clear");
  private readonly title = element("h2");

  constructor(
    protected breakdown: Breakdown,
    protected readonly actions: ChartActions,
  ) {
    this.heading = element("div", { class: "heading" }, this.title, this.clearButton);
    this.element.append(this.heading);
    this.clearButton.addEventListener("click", () => {
      // The button is about to be hidden, and the keyboard would lose its place.
      this.element.querySelector<HTMLElement>(".track, .bar")?.focus({ preventScroll: true });
      this.clear();
    });
  }

  show(breakdown: Breakdown, _playing: string | null): void {
    const { title } = breakdown.labels;
    this.breakdown = breakdown;
    setText(this.title, title);
    this.element.ariaLabel = title;
    this.clearButton.title = this.clearButton.ariaLabel = `Clear the filter on ${title}`;
    this.clearButton.hidden = !breakdown.isFiltered;
  }

  protected clear(): void {
    this.actions.filter(this.breakdown.sieve.with(this.breakdown.dimension, undefined));
  }
}
