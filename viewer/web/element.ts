import { Chart, type Handover } from "./chart";
import { type ChartReport, countGroups, reportOf } from "./charts/counts";
import { Api, ApiError, type Fetch, noticeOf } from "./data/api";
import { dimensionsOf, isOrdered, nameOf } from "./data/dimension";
import type { Filter } from "./data/filter";
import { MetaWatcher } from "./data/meta-watcher";
import { Renderers } from "./data/renderers";
import { RowList } from "./data/row-list";
import { type Shape, type ShapeRequest, shapeOf } from "./data/shape";
import type { Match, Matches, Meta, Row, Selection } from "./data/types";
import type { Emit, PlotEvents, VisibleMark } from "./events";
import { type Controls, Inquiry, TOOLS } from "./inquiry";
import type { ColorPlaces } from "./look/categories";
import { colorChoices } from "./look/coloring";
import { Look } from "./look/look";
import { DARK, LIGHT, loadFont, type Theme } from "./look/theme";
import { Panels } from "./panels";
import { type Scope, scopeOf } from "./scope";
import type { Status } from "./status";
import { element } from "./ui/dom";
import { Shell } from "./ui/shell";
import type { View, ViewRequest } from "./view/view";

const darkSystem = matchMedia("(prefers-color-scheme: dark)");
const LOADING: Status = { state: "loading", message: "Loading…", isSettled: false };
/** A new build waits for the reader's drag to end. It looks this often, and gives up after so many looks. */
const [PATIENCE_STEP_MS, PATIENCE_STEPS] = [50, 200];

/** `<ssv-plot src="…">`: the plot that a fetcher serves. */
export class SsvPlot extends HTMLElement {
  static readonly observedAttributes = ["src", "theme", "charts"];

  /** Takes the place of the browser's `fetch`. It is read when the element joins the page or gets another source. */
  declare fetch: Fetch | undefined;

  readonly #emit: Emit = (name, detail) =>
    this.dispatchEvent(new CustomEvent(name, { detail, bubbles: true, cancelable: name === "ssv-click" }));
  readonly #shell = new Shell(this.attachShadow({ mode: "open" }));
  readonly #inquiry: Inquiry = new Inquiry(this.#emit, {
    filtered: () => {
      if (this.#chart) this.#chart.api.filter = this.#inquiry.filter;
      this.#chart?.reload();
      this.#panels.update();
    },
    colored: () => this.#applyLook(),
    changed: (cause) => {
      this.#chart?.invalidate();
      this.#panels.update(cause);
    },
  });
  readonly #panels = new Panels(this.#shell, {
    inquiry: this.#inquiry,
    chart: () => this.#chart,
    settled: () => this.settled(),
    flyTo: (match) => this.#flyTo(match, true),
  });
  readonly #colorPlaces = new Map<string, ColorPlaces>();
  #connection: AbortController | undefined;
  #chart: Chart | undefined;
  #status = LOADING;
  /** What is wrong with the last poll. It outranks the chart's status. */
  #outage: Status | undefined;
  /** Views asked for while there was no chart. */
  #requests: ViewRequest[] = [];
  #waiting: (() => void)[] = [];

  constructor() {
    super();
    this.#shell.download.addEventListener("click", () => void this.#download());
  }

  get src(): string {
    return this.getAttribute("src") ?? ".";
  }

  set src(source: string) {
    this.setAttribute("src", source);
  }

  getMeta(): Meta | null {
    return this.#chart?.meta ?? null;
  }

  getView(): View | null {
    return this.#chart?.view() ?? null;
  }

  /** May be called before the plot has loaded. Resolves as `settled` does. */
  setView(request: ViewRequest, options: { animate?: boolean } = {}): Promise<void> {
    if (this.#chart) this.#chart.setView(request, options.animate ?? false);
    else this.#requests.push(request);
    return this.settled();
  }

  /** The marks whose boxes meet the view, the most important first. */
  getMarks(): VisibleMark[] {
    const chart = this.#chart;
    return chart?.sightings().map((sighting) => chart.describe(sighting)) ?? [];
  }

  getFilter(): Filter {
    return structuredClone(this.#inquiry.filter);
  }

  /** May be called before the plot has loaded. Resolves as `settled` does. */
  setFilter(filter: Filter | null): Promise<void> {
    this.#inquiry.setFilter(structuredClone(filter ?? {}), "api");
    return this.settled();
  }

  getColorBy(): string | null {
    return this.#inquiry.colorBy;
  }

  /** Colours the plot by a dimension, or with `null` as its spec says. May be called before the plot has loaded. */
  async setColorBy(name: string | null): Promise<void> {
    this.#inquiry.setColorBy(name, "api");
    await this.settled();
    const choices = this.#chart && colorChoices(this.#chart.meta).map(nameOf);
    if (name === null || !choices || choices.includes(name)) return;
    if (this.#inquiry.colorBy === name) this.#inquiry.setColorBy(null, "api");
    throw notAmong("colour by", name, choices);
  }

  getControls(): Controls {
    return this.#inquiry.controls;
  }

  /** What is left out stays as it is. May be called before the plot has loaded. */
  async setControls(controls: Partial<Controls>): Promise<void> {
    const { tool, playing } = controls;
    if (tool !== undefined && !TOOLS.includes(tool)) throw notAmong("take the tool", tool, TOOLS);
    this.#inquiry.setControls(controls, "api");
    await this.settled();
    const choices = this.#chart && dimensionsOf(this.#chart.meta).filter(isOrdered).map(nameOf);
    if (playing && choices && !choices.includes(playing)) throw notAmong("play through", playing, choices);
  }

  /** Flies to a row by its key. Where several rows have it, `index` chooses among them. */
  async find(key: string | number | bigint, { index = 0, animate = true } = {}): Promise<Matches> {
    const found = await (await this.#loadedChart()).api.find(String(key), this.#lifetime);
    const match = found.matches[index % found.matches.length];
    if (match) await this.#flyTo(match, animate);
    return found;
  }

  /** The rows that pass the filter and whose key starts with a text, despite case and accents. */
  async suggest(start: string): Promise<Matches> {
    return (await this.#loadedChart()).api.suggest(start, this.#lifetime);
  }

  getSelection(): Shape | null {
    return structuredClone(this.#inquiry.selection?.shape) ?? null;
  }

  /** Draws a rectangle or a polygon, and gives the count and measures of its rows. `null` clears it. */
  async select(request: ShapeRequest | null): Promise<Selection | null> {
    const shape = request ? shapeOf(request) : undefined;
    this.#inquiry.select(shape, "api");
    await this.#loadedChart();
    if (!shape) return null;
    const counted = this.#panels.selection.summary.whole;
    await counted.settled();
    if (this.#inquiry.selection?.shape !== shape) throw new Error("Another selection has taken its place.");
    if (!counted.answer) throw new Error(counted.failure ?? "The plot has left the page.");
    return counted.answer;
  }

  /** What the charts show, or would if they were unfolded. */
  async getCharts(): Promise<ChartReport> {
    const { chart, scope } = await this.#loadedScope();
    return reportOf(await countGroups(chart, scope, this.#lifetime), chart);
  }

  /** The most important rows that pass the filter, in the selection or else in view. */
  async getRows({ offset = 0, limit = 50 } = {}): Promise<Row[]> {
    const { chart, scope } = await this.#loadedScope();
    return RowList.inShape(chart.api, chart.meta, scope.shape).slice(offset, offset + limit, this.#lifetime);
  }

  /** Resolves when the view is complete and at rest, or has failed; the `state` attribute says which. */
  settled(): Promise<void> {
    if (!this.#chart && this.#outage?.isSettled) return Promise.resolve();
    this.#chart?.invalidate();
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  async toPng(): Promise<Blob> {
    await this.settled();
    if (!this.#chart?.navigation) throw new Error("There is no plot to export.");
    return this.#chart.toPng();
  }

  connectedCallback(): void {
    this.#connection = new AbortController();
    const { signal } = this.#connection;
    const resizes = new ResizeObserver(() => this.#chart?.resize());
    resizes.observe(this.#shell.stage);
    // Folding the charts resizes the stage, which must not happen while observers are being told of sizes.
    const frameResizes = new ResizeObserver(() => requestAnimationFrame(() => this.#fitCharts()));
    frameResizes.observe(this.#shell.frame);
    signal.addEventListener("abort", () => resizes.disconnect());
    signal.addEventListener("abort", () => frameResizes.disconnect());
    darkSystem.addEventListener("change", () => this.#applyLook(), { signal });
    this.#watchPixelRatio(signal);
    this.#applyLook();
    this.#outage = undefined;
    this.#report(LOADING);
    try {
      this.#watch(new Api(this.src, () => this.getAttribute("token"), this.fetch), signal);
    } catch {
      this.#outage = { state: "error", message: `src is not a URL: ${this.src}`, isSettled: true };
      this.#report(LOADING);
    }
  }

  disconnectedCallback(): void {
    this.#connection?.abort();
    this.#connection = undefined;
    this.#requests = this.#chart?.dispose().requests ?? this.#requests;
    this.#chart = undefined;
    this.#panels.update();
  }

  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    if (name === "charts") {
      if (after === "open" || after === "folded") this.#inquiry.setControls({ charts: after === "open" }, "api");
      return;
    }
    if (!this.#connection || before === after) return;
    if (name === "theme") {
      this.#applyLook();
      return;
    }
    this.disconnectedCallback();
    this.#requests = [];
    this.#inquiry.reset();
    this.#colorPlaces.clear();
    this.#shell.describe(undefined);
    this.connectedCallback();
  }

  /** Ends when the element leaves the page, or gets another source. */
  get #lifetime(): AbortSignal {
    return this.#connection?.signal ?? AbortSignal.abort();
  }

  async #loadedChart(): Promise<Chart> {
    if (!this.#chart) await this.settled();
    if (!this.#chart) throw new Error(this.#outage?.message ?? "The plot has not loaded.");
    return this.#chart;
  }

  async #loadedScope(): Promise<{ chart: Chart; scope: Scope }> {
    const chart = await this.#loadedChart();
    const scope = scopeOf(chart);
    if (!scope) throw new Error("The plot has no view, because it has no size.");
    return { chart, scope };
  }

  async #flyTo({ x, y, level: ownLevel, mark }: Match, animate: boolean): Promise<void> {
    const level = ownLevel ?? (this.#chart?.meta.levels ?? 1) - 1;
    // In a small container, the top level's marks are merged until they are zoomed to their full size.
    const zoom = this.#chart?.navigation?.camera.viewport.fullSizeZoom(level);
    await this.setView({ x, y, level, zoom }, { animate });
    this.#chart?.inspector.reveal(mark);
  }

  #fitCharts(): void {
    this.#inquiry.setRoomForCharts(this.#shell.hasRoomForCharts);
  }

  #watch(api: Api, signal: AbortSignal): void {
    const changed = async (meta: Meta): Promise<void> => {
      const [renderers] = await Promise.all([Renderers.load(api, meta), loadFont()]);
      for (let looks = 0; looks < PATIENCE_STEPS && this.#chart?.isHandled; looks++) {
        await new Promise((resolve) => setTimeout(resolve, PATIENCE_STEP_MS));
      }
      if (!signal.aborted) this.#showBuild(api, this.#lookOf(meta, renderers), () => void watcher.poll());
    };
    const polled = (error: unknown): void => {
      this.#outage = error === undefined ? undefined : outageOf(error);
      this.#report({ ...this.#status, isSettled: false });
    };
    const watcher = new MetaWatcher(api, { changed, polled }, signal);
    api.checkBuild = () => watcher.pollAfresh();
  }

  #showBuild(api: Api, look: Look, outdated: () => void): void {
    const [{ meta }, inquiry, shell] = [look, this.#inquiry, this.#shell];
    const before = this.#chart?.look ?? look;
    const hasSameAxes = before.meta.xAxis.field === meta.xAxis.field && before.meta.yAxis.field === meta.yAxis.field;
    const handover: Handover = this.#chart?.dispose() ?? { requests: this.#requests.splice(0) };
    api.adaptTo(meta);
    api.filter = inquiry.filter;
    shell.setTheme(look.theme);
    shell.describe(meta, api.isOutdated);
    const owner = { api, shell, inquiry, emit: this.#emit, report: (status: Status) => this.#report(status), outdated };
    this.#status = this.#chart ? { ...LOADING, message: "" } : LOADING;
    this.#chart = new Chart(owner, look, hasSameAxes ? handover : { requests: [] });
    this.#fitCharts();
    shell.setControls(inquiry.controls);
    this.#chart.resize();

    // A new build may have lost a dimension, or have other axes.
    const wasDropped = (name: string | null) =>
      before.dimensions.some((each) => each === name && !look.dimensions.includes(each));
    inquiry.setFilter(Object.fromEntries(Object.entries(inquiry.filter).filter(([name]) => !wasDropped(name))), "api");
    if (wasDropped(inquiry.colorBy)) inquiry.setColorBy(null, "api");
    if (!hasSameAxes) {
      inquiry.pick(undefined, "api");
      inquiry.select(undefined, "api");
    }
    this.#panels.update();
    this.#emit("ssv-load", { meta });
  }

  #report(status: Status): void {
    this.#status = status;
    const { state, message, isSettled } = this.#outage ?? status;
    if (this.getAttribute("state") !== state) this.setAttribute("state", state);
    this.#shell.setNotice(message);
    this.#panels.update();
    if (isSettled && (this.#outage || !this.#panels.isLoading))
      for (const resolve of this.#waiting.splice(0)) resolve();
  }

  #theme(meta: Meta | undefined): Theme {
    const choice = this.getAttribute("theme") ?? meta?.config.theme;
    return choice === "dark" || (choice !== "light" && darkSystem.matches) ? DARK : LIGHT;
  }

  #lookOf(meta: Meta, renderers: Renderers): Look {
    return new Look(meta, this.#theme(meta), renderers, {
      colorBy: this.#inquiry.colorBy,
      colorPlaces: this.#colorPlaces,
    });
  }

  #applyLook(): void {
    const chart = this.#chart;
    this.#shell.setTheme(this.#theme(chart?.meta));
    chart?.setLook(this.#lookOf(chart.meta, chart.look.renderers));
  }

  /** A window that moves to another screen keeps its size. */
  #watchPixelRatio(signal: AbortSignal): void {
    const changed = (): void => {
      this.#chart?.invalidate();
      this.#watchPixelRatio(signal);
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, { signal, once: true });
  }

  async #download(): Promise<void> {
    const href = URL.createObjectURL(await this.toPng());
    element("a", { href, download: `${this.getMeta()?.name}.png` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

function notAmong(action: string, name: string, choices: readonly string[]): Error {
  return new Error(
    `Cannot ${action} "${name}". ${choices.length > 0 ? `Choose ${choices.join(", ")}.` : "This plot has no such dimension."}`,
  );
}

function outageOf(error: unknown): Status {
  if (error instanceof ApiError && error.status === 503) {
    return { state: "loading", message: `Waiting for the plot: ${error.message}`, isSettled: false };
  }
  return { state: "error", message: noticeOf(error), isSettled: true };
}

type PlotEventMap = { [Name in keyof PlotEvents]: CustomEvent<PlotEvents[Name]> };

declare global {
  interface HTMLElementTagNameMap {
    "ssv-plot": SsvPlot;
  }
  interface HTMLElementEventMap extends PlotEventMap {}
}
