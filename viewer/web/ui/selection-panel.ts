import { type Api, messageOf } from "../data/api";
import type { Bounds, Selection } from "../data/types";
import { plural } from "../look/format";
import type { Look } from "../look/look";
import { aggregateFacts } from "./card";
import { element, iconButton } from "./dom";

/** The count and measures of the rows in a rectangle, and a link to the rows. */
export class SelectionPanel {
  readonly element: HTMLElement;
  readonly loaded: Promise<Selection>;
  private readonly count = element("strong", {}, "Counting…");
  private readonly body = element("div", { class: "summary" });
  private readonly request = new AbortController();

  constructor(api: Api, look: Look, bounds: Bounds, close: () => void) {
    const closeButton = iconButton("close", "Clear the selection");
    closeButton.addEventListener("click", close);
    const heading = element("div", { class: "heading" }, this.count, closeButton);
    const attributes = { class: "panel", role: "dialog", "aria-label": "Selection", "aria-live": "polite" };
    this.element = element("section", attributes, heading, this.body);
    this.loaded = this.load(api, look, bounds);
  }

  dispose(): void {
    this.request.abort();
    this.element.remove();
  }

  private async load(api: Api, look: Look, bounds: Bounds): Promise<Selection> {
    try {
      const selection = await api.selection(bounds, this.request.signal);
      const link = element("a", { href: api.downloadUrl(bounds).href, download: "" }, "Download as CSV");
      this.count.textContent = `${plural(selection.count, "row")} selected`;
      if (selection.count > 0) this.body.append(...aggregateFacts(selection, look), link);
      return selection;
    } catch (error) {
      this.count.textContent = "Selection";
      this.body.append(element("p", { role: "alert" }, messageOf(error)));
      throw error;
    }
  }
}
