import { sum } from "d3-array";
import chartsCss from "../charts/charts.css";
import { dimensionsOf } from "../data/dimension";
import { isEmpty } from "../data/filter";
import type { Sieve } from "../data/sieve";
import type { Meta } from "../data/types";
import type { Controls, Tool } from "../inquiry";
import { grouped, plural } from "../look/format";
import type { Theme } from "../look/theme";
import { element, icon, iconButton, setText } from "./dom";
import remarksCss from "./remarks.css";
import panelCss from "./row-panel.css";
import searchCss from "./search.css";
import css from "./shell.css";

const KEYS =
  "Arrow keys pan, and with Shift zoom one axis. Plus and minus zoom, 0 shows everything, " +
  "N and P step through marks, Enter opens one. R selects a rectangle, L draws a lasso, T lists rows, C shows the charts.";

const TOOL_HINTS: Record<Tool, { pointer: string; keyboard: string }> = {
  pan: { pointer: "", keyboard: "" },
  rectangle: { pointer: "Drag over the rows to select.", keyboard: "Arrow keys move the cross. Space sets a corner." },
  lasso: {
    pointer: "Draw around the rows to select.",
    keyboard: "Arrow keys move the cross. Space sets a corner, and Enter the last.",
  },
};

/** In a smaller frame the charts start folded, because they would take room that the plot needs. */
const ROOM_FOR_CHARTS = { width: 1000, height: 440 };

/** The HTML around the canvas. It outlives builds, themes and changes of source. */
export class Shell {
  readonly canvas = element("canvas", { class: "plot", tabindex: "0", role: "application", "aria-description": KEYS });
  readonly card = element("div", { class: "card", role: "tooltip", "aria-live": "polite", hidden: "" });
  readonly legend = element("div", { class: "legend", role: "group", "aria-label": "Legend" });
  readonly zoomIn = iconButton("plus", "Zoom in");
  readonly zoomOut = iconButton("minus", "Zoom out");
  readonly reset = iconButton("whole", "Show everything");
  readonly download = iconButton("download", "Save as PNG");
  readonly tools = {
    rectangle: iconButton("rectangle", "Select a rectangle"),
    lasso: iconButton("lasso", "Select with a lasso"),
  };
  readonly toggles = { table: iconButton("table", "Table of rows"), charts: iconButton("charts", "Charts") };
  /** It sits on the mark whose card is shown. */
  readonly listRows = element(
    "button",
    {
      type: "button",
      class: "list-rows",
      tabindex: "-1",
      title: "List its rows",
      "aria-label": "List its rows",
      hidden: "",
    },
    icon("table"),
    element("span", {}, "Rows"),
  );
  readonly search = element("div", { class: "search", role: "search", hidden: "" });
  readonly chips = element("div", { class: "chips", role: "group", "aria-label": "Filters" });
  readonly charts = element("aside", { class: "charts", part: "charts", "aria-label": "Charts", hidden: "" });
  readonly farRows = element(
    "button",
    { type: "button", class: "far-rows", hidden: "" },
    element("span", {}, "A few far rows are out of view."),
    element("u", {}, "Show all"),
  );
  readonly header: HTMLElement;
  readonly stage: HTMLElement;
  readonly frame: HTMLElement;
  private readonly title = element("h1");
  private readonly subtitle = element("span", { class: "subtitle" });
  private readonly level = element("output", { class: "level", "aria-live": "off" });
  private legendWidth = 0;
  private readonly notice = element("div", { class: "notice", role: "status" });

  private readonly toolHint = element("div", { class: "tool-hint", role: "status" });
  private shownControls = "";

  constructor(root: ShadowRoot) {
    const group = (...buttons: HTMLElement[]) => element("div", { class: "buttons" }, ...buttons);
    const asking = group(this.tools.rectangle, this.tools.lasso, this.toggles.table, this.toggles.charts);
    const viewing = group(this.zoomOut, this.zoomIn, this.reset, this.download);
    const tools = element("div", { class: "tools", part: "tools" }, this.search, this.level, viewing, asking);
    const titles = element("div", { class: "titles" }, this.title, this.subtitle);
    this.header = element("header", { part: "header", hidden: "" }, titles, tools, this.legend);
    const progress = element("div", { class: "progress" });
    const remarks = element("div", { class: "remarks" }, this.chips, this.farRows);
    const overlays = [progress, remarks, this.toolHint, this.notice, this.listRows, this.card];
    this.stage = element("div", { class: "stage" }, this.canvas, ...overlays);
    this.frame = element(
      "div",
      { class: "frame" },
      this.header,
      element("div", { class: "body" }, this.stage, this.charts),
    );

    // The table lies below the remarks, which may take several lines.
    new ResizeObserver(() => this.stage.style.setProperty("--remarks-height", `${remarks.offsetHeight}px`)).observe(
      remarks,
    );

    // A constructed sheet is allowed where a page's Content-Security-Policy forbids inline styles.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync([css, remarksCss, searchCss, panelCss, chartsCss].join("\n"));
    root.adoptedStyleSheets = [sheet];
    root.append(this.frame);
  }

  get hasRoomForCharts(): boolean {
    return this.frame.clientWidth >= ROOM_FOR_CHARTS.width && this.frame.clientHeight >= ROOM_FOR_CHARTS.height;
  }

  setTheme(theme: Theme): void {
    for (const name of ["background", "surface", "text", "muted", "border", "grid", "font"] as const) {
      this.frame.style.setProperty(`--${name}`, theme[name]);
    }
    this.frame.style.colorScheme = theme.dark ? "dark" : "light";
  }

  /** An outdated fetcher knows no polygons, and cannot list the rows in view. */
  describe(meta: Meta | undefined, isOutdated = false): void {
    this.header.hidden = !meta;
    this.toggles.charts.hidden = !meta || dimensionsOf(meta).length === 0;
    this.tools.lasso.hidden = this.toggles.table.hidden = isOutdated;
    this.shownControls = "";
    this.legendWidth = 0;
    if (!meta) {
      this.canvas.width = 0;
      this.farRows.hidden = true;
      return;
    }
    const { title = meta.name, legend } = meta.config;
    setText(this.title, title);
    this.legend.hidden = legend === false;
    this.canvas.setAttribute("aria-label", `Scatterplot of ${meta.yAxis.field} against ${meta.xAxis.field}: ${title}`);
  }

  /** Writes the subtitle, with the number of rows that pass the filter. */
  setTotal(meta: Meta, sieve: Sieve): void {
    const skipped = sum(Object.values(meta.skipped));
    const kept = isEmpty(sieve.filter) ? "" : `${grouped(sieve.rowsKept)} of `;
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
    // Scrolling forces a layout.
    if (scrollTop > 0) this.legend.scrollTop = scrollTop;
    buttons()[focused]?.focus({ preventScroll: true });
  }

  setControls(controls: Controls): void {
    if (JSON.stringify(controls) === this.shownControls) return;
    this.shownControls = JSON.stringify(controls);
    const { charts, table, tool } = controls;
    this.charts.hidden = !charts || this.toggles.charts.hidden;
    this.toggles.charts.ariaPressed = String(charts);
    this.toggles.table.ariaPressed = String(table);
    for (const [name, button] of Object.entries(this.tools)) button.ariaPressed = String(name === tool);
    if (tool === "pan") delete this.canvas.dataset.tool;
    else this.canvas.dataset.tool = tool;
    setText(this.toolHint, TOOL_HINTS[tool][this.canvas.matches(":focus-visible") ? "keyboard" : "pointer"]);
  }

  setLevel(level: number, levels: number): void {
    setText(this.level, `Level ${level} of ${levels - 1}`);
  }

  setNotice(text: string): void {
    setText(this.notice, text);
  }
}
