import type { KeyLabels } from "../look/keys";
import { element } from "../ui/dom";
import type { Slots, Span } from "./slots";

/** A menu for each end of a brush. They reach the exact slot where slots are too thin for the pointer. */
export class RangeMenus {
  readonly element: HTMLElement;
  private readonly from = element("select", { "aria-label": "From" });
  private readonly to = element("select", { "aria-label": "To" });
  private listed: Slots | undefined;

  constructor(chosen: (span: Span) => void) {
    const { from, to } = this;
    this.element = element("div", { class: "range" }, from, element("span", { class: "hint" }, "to"), to);
    from.addEventListener("change", () => {
      chosen({ first: from.selectedIndex, last: Math.max(from.selectedIndex, to.selectedIndex) });
    });
    to.addEventListener("change", () => {
      chosen({ first: Math.min(from.selectedIndex, to.selectedIndex), last: to.selectedIndex });
    });
  }

  show(brush: Span | undefined, slots: Slots, labels: KeyLabels): void {
    this.element.hidden = !brush;
    if (!brush) return;
    if (slots !== this.listed) {
      this.from.replaceChildren(...slots.keys.map((key) => element("option", {}, labels.start(key))));
      this.to.replaceChildren(...slots.keys.map((key) => element("option", {}, labels.end(key))));
      this.listed = slots;
    }
    this.from.selectedIndex = brush.first;
    this.to.selectedIndex = brush.last;
  }
}
