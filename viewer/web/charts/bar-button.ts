import type { Value } from "../data/types";
import { grouped, plural } from "../look/format";
import { element, setText } from "../ui/dom";
import type { Bar, Breakdown } from "./breakdown";

/** One key's label, count and bar, as a button that filters. */
export class BarButton {
  readonly element: HTMLButtonElement;
  private readonly label = element("span", { class: "label" });
  private readonly count = element("span", { class: "number" });
  private readonly fill = element("span", { class: "fill" });

  constructor(
    private readonly key: Value,
    clicked: () => void,
  ) {
    this.element = element("button", { type: "button", class: "bar" }, this.label, this.count, this.fill);
    this.element.addEventListener("click", clicked);
  }

  /** A bar of `fullCount` rows has the whole width. Without that, there is no bar. */
  show(breakdown: Breakdown, fullCount: number | undefined): void {
    const [bar, label, isKept] = [breakdown.bar(this.key), breakdown.labels.of(this.key), breakdown.keeps(this.key)];
    setText(this.label, label);
    setText(this.count, grouped(bar.count));
    this.element.title = this.element.ariaLabel = `${label}: ${plural(bar.count, "row")}`;
    this.element.ariaPressed = String(isKept && breakdown.isFiltered);
    this.element.classList.toggle("off", !isKept);
    this.fill.hidden = fullCount === undefined;
    this.fill.style.width = bar.count > 0 && fullCount ? `max(2px, ${(100 * bar.count) / fullCount}%)` : "0";
    this.fill.style.backgroundImage = stripes(bar);
  }
}

function stripes({ count, parts }: Bar): string {
  let before = 0;
  const stops = parts.map((part) => {
    const start = before;
    before += part.count;
    return `${part.color} ${(100 * start) / count}% ${(100 * before) / count}%`;
  });
  return stops.length > 0 ? `linear-gradient(to right, ${stops.join()})` : "none";
}
