import { sum } from "d3-array";
import { type Filter, isEmpty, rowsKept } from "../data/filter";
import type { Meta } from "../data/types";
import { Columns } from "../look/columns";
import { grouped, plural } from "../look/format";
import type { Theme } from "../look/theme";
import { element, iconButton, setText } from "./dom";
import { type Find, Search } from "./search";
import css from "./shell.css";

const KEYS =
  "Arrow keys pan, and with Shift zoom one axis. Plus and minus zoom, 0 shows everything, " +
  "N and P step through marks, Enter opens one.";

/** The HTML around the canvas. It outlives builds, themes and changes of source. */
export class Shell {
  readonly canvas = element("canvas", { class: "plot", tabindex: "0", role: "application", "aria-description": KEYS });
  readonly card = element("div", { class: "card", role: "tooltip", "aria-live": "polite", hidden: "" });
  readonly legend = element("div", { class: "legend", role: "group", "aria-label": "Legend" });
  readonly zoomIn = iconButton("plus", "Zoom in");
  readonly zoomOut = iconButton("minus", "Zoom out");
  readonly reset = iconButton("whole", "Show everything");
  readonly download = iconButton("download", "Save as PNG");
  readonly farRows = element(
    "button",
    { type: "button", class: "far-rows", hidden: "" },
    element("span", {}, "A few far rows are out of view."),
    element("u", {}, "Show all"),
  );
  readonly header: HTMLElement;
  private readonly search: Search;
  readonly stage: HTMLElement;
  readonly frame: HTMLElement;
  private readonly title = element("h1");
  private readonly subtitle = element("span", { class: "subtitle" });
  private readonly level = element("output", { class: "level", "aria-live": "off" });
  private legendWidth = 0;
  private readonly notice = element("div", { class: "notice", role: "status" });

  constructor(root: ShadowRoot, find: Find) {
    this.search = new Search(find);
    const buttons = element("div", { class: "buttons" }, this.zoomOut, this.zoomIn, this.reset, this.download);
    const tools = element("div", { class: "tools", part: "tools" }, this.search.element, this.level, buttons);
    const titles = element("div", { class: "titles" }, this.title, this.subtitle);
    this.header = element("header", { part: "header", hidden: "" }, titles, tools, this.legend);
    const progress = element("div", { class: "progress" });
    this.stage = element("div", { class: "stage" }, this.canvas, progress, this.farRows, this.notice, this.card);
    this.frame = element("div", { class: "frame" }, this.header, this.stage);

    // A constructed sheet is allowed where a page's Content-Security-Policy forbids inline styles.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(css);
    root.adoptedStyleSheets = [sheet];
    root.append(this.frame);
  }

  setTheme(theme: Theme): void {
    for (const name of ["background", "surface", "text", "muted", "border", "grid", "font"] as const) {
      this.frame.style.setProperty(`--${name}`, theme[name]);
    }
    this.frame.style.colorScheme = theme.dark ? "dark" : "light";
  }

  describe(meta: Meta | undefined): void {
    this.header.hidden = !meta;
    this.legendWidth = 0;
    if (!meta) {
      this.canvas.width = 0;
      this.farRows.hidden = true;
      return;
    }
    const { title = meta.name, legend } = meta.config;
    setText(this.title, title);
    this.search.describe(meta.keyField ? new Columns(meta).get(meta.keyField).title : undefined);
    this.legend.hidden = legend === false;
    this.canvas.setAttribute("aria-label", `Scatterplot of ${meta.yAxis.field} against ${meta.xAxis.field}: ${title}`);
  }

  /** Writes the subtitle, with the number of rows that pass the filter. */
  setTotal(meta: Meta, filter: Filter): void {
    const skipped = sum(Object.values(meta.skipped));
    const kept = isEmpty(filter) ? "" : `${grouped(rowsKept(filter, meta))} of `;
    const rows = kept + plural(meta.rows, "row") + (skipped > 0 ? ` (${grouped(skipped)} left off the axes)` : "");
    setText(this.subtitle, meta.config.subtitle ? `${meta.config.subtitle} · ${rows}` : rows);
  }

  /** Keeps the keyboard's place among the legend's buttons, and how far it is scrolled. */
  setLegend(content: HTMLElement[]): void {
    const buttons = () => [...this.legend.querySelectorAll("button")];
    const focused = buttons().findIndex((button) => button.matches(":focus"));
    const { scrollTop, offsetWidth, offsetHeight } = this.legend;
    // The legend's numbers follow the canvas's size. If it could shrink as well as grow, the two might never settle.
    this.legend.style.setProperty("--held-height", `${offsetWidth === this.legendWidth ? offsetHeight : 0}px`);
    this.legendWidth = offsetWidth;
    // Boxes that stay are left in place, which spares their layout.
    for (const old of [...this.legend.children]) if (!content.includes(old as HTMLElement)) old.remove();
    for (const [index, box] of content.entries()) {
      if (!box.parentNode) this.legend.insertBefore(box, this.legend.children[index] ?? null);
    }
    this.legend.scrollTop = scrollTop;
    buttons()[focused]?.focus({ preventScroll: true });
  }

  setLevel(level: number, levels: number): void {
    setText(this.level, `Level ${level} of ${levels - 1}`);
  }

  setNotice(text: string): void {
    setText(this.notice, text);
  }
}
