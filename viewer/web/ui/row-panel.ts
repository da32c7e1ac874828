import { areSame } from "../data/latest";
import type { Aggregates, Row } from "../data/types";
import type { Column } from "../look/columns";
import { grouped } from "../look/format";
import type { Look } from "../look/look";
import { clamp } from "../view/plane";
import { aggregateFacts, countFacts } from "./card";
import { element, iconButton, setText } from "./dom";
import { rowTable } from "./table";

export const PAGE_ROWS = 50;

export interface Corner {
  isLeft: boolean;
  isLow: boolean;
}

export interface RowPanelActions {
  close(): void;
  /** Clears the selection. */
  clear(): void;
  turn(pages: number): void;
  /** The pointer has reached a row, or left the table. */
  pointOut(row: Row | undefined): void;
}

export interface RowPanelContent {
  heading: string;
  summary: Aggregates | undefined;
  /** Whether the summary has only its counts so far. */
  awaitsMeasures: boolean;
  rows: Row[];
  /** How many rows come before them. */
  start: number;
  failure: string | undefined;
  /** The address holds a token, which may have been renewed by the time of a click. */
  download: (() => URL) | undefined;
  isSelection: boolean;
  /** The table stays scrolled as it is for as long as these stay the same. */
  place: unknown[];
  look: Look;
}

/** The summary of some rows and a page of them. It floats over the plot, and can be dragged by its heading. */
export class RowPanel {
  private readonly element: HTMLElement;
  private readonly heading = element("strong", { role: "status" });
  private readonly clear = element("button", { type: "button", class: "link" }, "Clear selection");
  private readonly body = element("div", { class: "rows", tabindex: "0", role: "group", "aria-label": "Rows" });
  private readonly position = element("span", { class: "hint" });
  private readonly link = element("a", { download: "" }, "Download CSV");
  private readonly previous = iconButton("previous", "Previous page");
  private readonly next = iconButton("next", "Next page");
  private readonly footer = element("div", { class: "heading" }, this.position, this.link, this.previous, this.next);
  private content: RowPanelContent | undefined;

  constructor(
    private readonly stage: HTMLElement,
    private readonly actions: RowPanelActions,
  ) {
    const close = iconButton("close", "Close the table");
    const handle = element("div", { class: "heading handle" }, this.heading, this.clear, close);
    this.element = element("section", { class: "panel", part: "table", role: "dialog", tabindex: "-1", hidden: "" });
    this.element.append(handle, this.body, this.footer);
    stage.append(this.element);

    close.addEventListener("click", actions.close);
    this.clear.addEventListener("click", actions.clear);
    // A disabled button would drop the keyboard's focus.
    this.previous.addEventListener("click", () => this.previous.ariaDisabled !== "true" && actions.turn(-1));
    this.next.addEventListener("click", () => this.next.ariaDisabled !== "true" && actions.turn(1));
    this.link.addEventListener("click", () => this.renewLink());
    this.body.addEventListener("pointerover", ({ target }) => {
      const line = (target as HTMLElement).closest<HTMLTableRowElement>("tbody tr");
      actions.pointOut(line ? this.content?.rows[line.sectionRowIndex] : undefined);
    });
    this.body.addEventListener("pointerleave", () => actions.pointOut(undefined));
    handle.addEventListener("pointerdown", (event) => this.drag(handle, event));
  }

  open(label: string, { isLeft, isLow }: Corner): void {
    const { classList, style } = this.element;
    classList.toggle("left", isLeft);
    classList.toggle("low", isLow);
    style.translate = "";
    this.element.ariaLabel = label;
    this.element.hidden = false;
    this.content = undefined;
    this.clear.hidden = this.footer.hidden = true;
    setText(this.heading, "Loading…");
    this.body.replaceChildren();
  }

  close(): void {
    if (this.element.matches(":focus-within")) this.stage.querySelector("canvas")?.focus({ preventScroll: true });
    this.element.hidden = true;
    this.content = undefined;
    this.body.replaceChildren();
    this.actions.pointOut(undefined);
  }

  setBusy(isBusy: boolean): void {
    if (this.element.ariaBusy !== String(isBusy)) this.element.ariaBusy = String(isBusy);
  }

  show(content: RowPanelContent): void {
    const { summary, rows, start, failure, look } = content;
    const count = summary?.count ?? 0;
    const scrollTop = areSame(this.content?.place, content.place) ? this.body.scrollTop : 0;
    const { scrollLeft } = this.body;
    this.content = content;
    setText(this.heading, content.heading);
    this.clear.hidden = !content.isSelection;

    const factsOf = content.awaitsMeasures ? countFacts : aggregateFacts;
    const facts = summary && count > 1 ? factsOf(summary, look) : [];
    this.body.replaceChildren(element("div", { class: "summary" }, ...facts));
    if (failure) this.body.append(element("p", { role: "alert" }, failure));
    if (rows.length > 0) this.body.append(rowTable(rows, tableColumns(look)));
    this.body.scrollTo(scrollLeft, scrollTop);
    this.actions.pointOut(undefined);

    const range = `${grouped(start + 1)}–${grouped(start + rows.length)} of ${grouped(count)}`;
    setText(this.position, rows.length > 0 ? range + orderNote(look) : "");
    this.footer.hidden = count === 0;
    this.link.hidden = !content.download;
    this.renewLink();
    this.previous.hidden = this.next.hidden = count <= PAGE_ROWS;
    this.previous.ariaDisabled = String(start === 0);
    this.next.ariaDisabled = String(rows.length === 0 || start + rows.length >= count);
  }

  private renewLink(): void {
    this.link.href = this.content?.download?.().href ?? "";
  }

  private drag(handle: HTMLElement, down: PointerEvent): void {
    if (down.button !== 0 || (down.target as HTMLElement).closest("button")) return;
    const { element, stage } = this;
    const [box, room] = [element.getBoundingClientRect(), stage.getBoundingClientRect()];
    const moves = new AbortController();
    const move = ({ clientX, clientY }: PointerEvent): void => {
      const left = clamp(box.x - room.x + clientX - down.clientX, 0, room.width - box.width);
      const top = clamp(box.y - room.y + clientY - down.clientY, 0, room.height - box.height);
      element.style.translate = `${Math.round(left - element.offsetLeft)}px ${Math.round(top - element.offsetTop)}px`;
    };
    handle.setPointerCapture(down.pointerId);
    handle.addEventListener("pointermove", move, { signal: moves.signal });
    handle.addEventListener("lostpointercapture", () => moves.abort(), { once: true });
  }
}

/** The columns that name and place a row come first, so that they are in sight in a wide table. */
function tableColumns({ meta, columns }: Look): Column[] {
  const { keyField, xAxis, yAxis, marks } = meta;
  const name = keyField ?? meta.fields.find(({ type }) => type === "text")?.name;
  const leading = [...(marks.hover?.rankList?.fields ?? []), name, xAxis.field, yAxis.field];
  return [
    ...new Set([...leading.flatMap((each) => columns.all.filter((column) => column.name === each)), ...columns.all]),
  ];
}

function orderNote({ meta: { importance }, columns }: Look): string {
  if (!importance) return "";
  const { title, isTime } = columns.get(importance.field);
  const [least, greatest] = isTime ? ["earliest", "latest"] : ["lowest", "highest"];
  return `, ${importance.order === "asc" ? least : greatest} ${title} first`;
}
