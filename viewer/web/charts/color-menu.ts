import { nameOf } from "../data/dimension";
import { colorChoices, defaultColorBy } from "../look/coloring";
import { KeyLabels } from "../look/keys";
import type { Look } from "../look/look";
import { element } from "../ui/dom";

/** Chooses the dimension that colours the plot. */
export class ColorMenu {
  readonly element: HTMLElement;
  private readonly menu = element("select");
  /** For each option. `null` leaves the colours to the spec. */
  private names: (string | null)[] = [];
  private listed = "";

  constructor(chosen: (name: string | null) => void) {
    this.element = element(
      "label",
      { class: "color-menu" },
      element("span", { class: "hint" }, "Colour by"),
      this.menu,
    );
    this.menu.addEventListener("change", () => chosen(this.names[this.menu.selectedIndex] ?? null));
  }

  show({ meta, columns, colorBy }: Look): void {
    const ofSpec = defaultColorBy(meta);
    const options = colorChoices(meta).map((dimension) => ({
      name: dimension === ofSpec ? null : nameOf(dimension),
      title: new KeyLabels(dimension, columns).title,
    }));
    if (!ofSpec) options.unshift({ name: null, title: "Default" });
    this.element.hidden = options.length < 2;
    // New options would close a menu that is open.
    if (JSON.stringify(options) !== this.listed) {
      this.listed = JSON.stringify(options);
      this.names = options.map(({ name }) => name);
      this.menu.replaceChildren(...options.map(({ title }) => element("option", {}, title)));
    }
    this.menu.selectedIndex = this.names.indexOf(colorBy ? nameOf(colorBy) : null);
  }
}
