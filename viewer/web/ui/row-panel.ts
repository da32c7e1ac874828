import { type Api, messageOf } from "../data/api";
import type { Mark } from "../data/types";
import { grouped, plural } from "../look/format";
import type { Look } from "../look/look";
import { element, iconButton } from "./dom";
import { rowTable } from "./table";

const PAGE_ROWS = 50;

/** Lists the rows of a mark that splits no further, a page at a time. */
export class RowPanel {
  readonly element: HTMLElement;
  private readonly body = element("div", { class: "rows", tabindex: "0" });
  private readonly position = element("span", { class: "hint" });
  private readonly previous = iconButton("previous", "Previous page");
  private readonly next = iconButton("next", "Next page");
  /** By page; the first has none. */
  private readonly cursors: (string | undefined)[] = [undefined];
  private page = 0;
  private request = new AbortController();

  constructor(
    private readonly api: Api,
    private readonly look: Look,
    readonly mark: Mark,
    close: () => void,
  ) {
    const closeButton = iconButton("close", "Close");
    closeButton.addEventListener("click", close);
    this.previous.addEventListener("click", () => void this.show(this.page - 1));
    this.next.addEventListener("click", () => void this.show(this.page + 1));
    this.element = element(
      "section",
      { class: "panel", role: "dialog", "aria-label": "Rows of the mark", tabindex: "-1" },
      element("div", { class: "heading" }, element("strong", {}, plural(mark.count, "row")), closeButton),
      this.body,
      mark.count > PAGE_ROWS && element("div", { class: "heading" }, this.position, this.previous, this.next),
    );
    this.body.append(element("p", {}, "Loading…"));
    this.previous.disabled = true;
    this.next.disabled = true;
    void this.show(0);
  }

  dispose(): void {
    this.request.abort();
    this.element.remove();
  }

  private async show(page: number): Promise<void> {
    this.request.abort();
    this.request = new AbortController();
    const { signal } = this.request;
    try {
      const { rows, next } = await this.api.rows(this.mark.id, PAGE_ROWS, this.cursors[page], signal);
      if (signal.aborted) return;
      this.page = page;
      this.cursors[page + 1] = next ?? undefined;
      const { rankListColumns, columns } = this.look;
      this.body.replaceChildren(rowTable(rows, [...new Set([...rankListColumns, ...columns.all])]));
      this.body.scrollTop = 0;
      const first = page * PAGE_ROWS;
      this.position.textContent = `${grouped(first + 1)}–${grouped(first + rows.length)} of ${grouped(this.mark.count)}`;
    } catch (error) {
      if (signal.aborted) return;
      this.body.replaceChildren(element("p", { role: "alert" }, messageOf(error)));
    }
    this.previous.disabled = this.page === 0;
    this.next.disabled = this.cursors[this.page + 1] === undefined;
  }
}
