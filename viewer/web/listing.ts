import type { ChartParts, Host } from "./chart-parts";
import { areSame, Latest } from "./data/latest";
import { MarkDetails } from "./data/mark-details";
import { RowList } from "./data/row-list";
import { boundsOf } from "./data/shape";
import type { Aggregates, Bounds, Mark, Row, Selection } from "./data/types";
import type { Inquiry, Picked } from "./inquiry";
import { plural } from "./look/format";
import { delayFor, headingOf, type Scope, scopeOf } from "./scope";
import { type Corner, PAGE_ROWS, RowPanel } from "./ui/row-panel";

/** The rows that the table lists. */
interface Subject {
  /** It stays the same in a new build, which then keeps the table's page. */
  identity: unknown;
  /** The same for as long as the table may keep its place, and its last rows while the next are loading. */
  occasion: unknown;
  label: string;
  /** Absent for a mark. */
  scope?: Scope;
  /** Where the rows are. */
  bounds: Bounds;
  rows(): RowList;
  summarize(signal: AbortSignal): Promise<Aggregates>;
}

/** Counts the selection, and fills the table with the rows of what is picked, or else of the selection or the view. */
export class Listing {
  readonly selection = new Latest<Selection>(() => this.counted());
  private readonly summary = new Latest<Aggregates>(() => this.host.chart()?.invalidate());
  private readonly page = new Latest<Row[]>(() => this.host.chart()?.invalidate());
  private readonly panel: RowPanel;
  private pageNumber = 0;
  /** What the page number belongs to. */
  private paged: unknown[] | undefined;
  private list: { rows: RowList; sources: unknown[] } | undefined;
  /** The build and filter that a picked mark is of. */
  private origin: { picked: Picked; sources: unknown[] } | undefined;
  private announced: Inquiry["selection"];
  private occasion: unknown;
  private drawn: unknown[] | undefined;

  constructor(
    stage: HTMLElement,
    private readonly host: Host,
  ) {
    const { inquiry } = host;
    this.panel = new RowPanel(stage, {
      close: () => (inquiry.picked ? inquiry.pick(undefined, "user") : inquiry.setControls({ table: false }, "user")),
      clear: () => inquiry.select(undefined, "user"),
      turn: (by) => {
        this.pageNumber = Math.max(0, this.pageNumber + by);
        this.update();
      },
      pointOut: (row) => host.chart()?.pointOut(row),
    });
  }

  get isLoading(): boolean {
    return this.selection.isLoading || this.summary.isLoading || this.page.isLoading;
  }

  /** Runs for every frame, so it does nothing unless something has changed. */
  update(): void {
    const chart = this.host.chart();
    const { selection, filter } = this.host.inquiry;
    if (!chart || !selection) this.selection.clear();
    else this.selection.ask([chart.meta, selection, filter], (signal) => chart.api.selection(selection.shape, signal));

    if (chart && this.awaitsPickedMark(chart)) {
      this.panel.setBusy(true);
      return;
    }
    const subject = chart && this.host.inquiry.controls.table ? subjectOf(chart) : undefined;
    if (subject?.occasion !== this.occasion) {
      this.occasion = subject?.occasion;
      this.summary.clear();
      this.page.clear();
      this.paged = this.drawn = undefined;
      if (chart && subject) this.panel.open(subject.label, cornerFor(subject, chart));
      else this.panel.close();
    }
    if (chart && subject) this.fill(chart, subject);
  }

  private fill(chart: ChartParts, subject: Subject): void {
    const { meta, api, look, inquiry } = chart;
    const { scope } = subject;
    const paged = [subject.identity, inquiry.filter];
    const sources = [...paged, meta];
    if (!areSame(this.paged, paged)) this.pageNumber = 0;
    this.paged = paged;
    if (!this.list || !areSame(this.list.sources, sources)) this.list = { rows: subject.rows(), sources };

    const summary = scope?.kind === "selection" ? this.selection : this.summary;
    const delay = scope && this.pageNumber === 0 ? delayFor(scope) : 0;
    if (summary === this.summary) this.summary.ask(sources, subject.summarize, delay);
    // A new build may have fewer rows, and a reader may click past the end before a page has arrived.
    const lastPage = summary.isLoading ? Infinity : Math.ceil((summary.answer?.count ?? 0) / PAGE_ROWS) - 1;
    this.pageNumber = Math.max(0, Math.min(this.pageNumber, lastPage));
    const [{ rows }, start] = [this.list, this.pageNumber * PAGE_ROWS];
    const canList = !(api.isOutdated && scope);
    if (canList) this.page.ask([rows, start], (signal) => rows.slice(start, start + PAGE_ROWS, signal), delay);

    // The count and the rows change together, or the one would be taken to describe the other.
    const isBusy = summary.isLoading || this.page.isLoading;
    const shown = [summary.answer, summary.failure, this.page.answer, this.page.failure, look];
    this.panel.setBusy(isBusy);
    if (isBusy || areSame(this.drawn, shown)) return;
    this.drawn = shown;
    const count = summary.answer?.count;
    this.panel.show({
      heading: count === undefined ? subject.label : scope ? headingOf(scope, count) : plural(count, "row"),
      summary: summary.answer,
      rows: this.page.answer ?? [],
      start,
      failure: summary.failure ?? this.page.failure,
      download: scope && (() => api.downloadUrl(scope.shape)),
      isSelection: scope?.kind === "selection",
      place: [...paged, start],
      look,
    });
  }

  /** A mark's counts hold for one build and filter. After a change, the mark that stands in its place is picked. */
  private awaitsPickedMark(chart: ChartParts): boolean {
    const { inquiry } = chart;
    const { picked } = inquiry;
    if (!picked || !("mark" in picked)) return false;
    const sources = [chart.meta, inquiry.filter];
    if (this.origin?.picked !== picked) this.origin = { picked, sources };
    if (areSame(this.origin.sources, sources)) return false;
    this.page.clear();
    if (!chart.hasAllMarks) return true;
    const isSame = ({ x, y }: Mark): boolean => x === picked.mark.x && y === picked.mark.y;
    const heir = chart.sightings().find(({ placed, level }) => level === picked.level && isSame(placed.mark));
    this.origin.sources = sources;
    if (heir) picked.mark = heir.placed.mark;
    else inquiry.pick(undefined, "api");
    return false;
  }

  private counted(): void {
    const chart = this.host.chart();
    const { selection } = this.host.inquiry;
    chart?.invalidate();
    if (!selection || !this.selection.answer) return;
    // Counting the same shape again, for another filter or build, is not the reader's doing.
    const cause = selection === this.announced ? "api" : selection.cause;
    this.announced = selection;
    chart?.emit("ssv-select", { selection: this.selection.answer, cause });
  }
}

function subjectOf(chart: ChartParts): Subject | undefined {
  const { api, meta } = chart;
  const { picked } = chart.inquiry;
  if (picked && "mark" in picked) {
    const { mark, level } = picked;
    return {
      identity: picked,
      occasion: picked,
      label: "Rows of the mark",
      bounds: { xMin: mark.x, xMax: mark.x, yMin: mark.y, yMax: mark.y },
      rows: () => RowList.ofMark(api, meta, mark, level),
      summarize: async (signal) => ({ ...mark, groups: await new MarkDetails(chart, mark, level).groups(signal) }),
    };
  }
  const scope: Scope | undefined = picked
    ? { kind: "spot", shape: picked.spot, isWhole: false, identity: picked }
    : scopeOf(chart);
  if (!scope) return undefined;
  const { kind, shape, identity } = scope;
  return {
    identity,
    occasion: kind === "view" ? kind : identity,
    label: { selection: "Selection", view: "Rows in view", spot: "Rows of the spot" }[kind],
    scope,
    bounds: boundsOf(shape),
    rows: () => RowList.inShape(api, meta, shape),
    summarize: (signal) => api.selection(shape, signal),
  };
}

/** The corner that is furthest from the rows. */
function cornerFor({ bounds, scope }: Subject, { navigation, plane: { x, y } }: ChartParts): Corner {
  const focus = navigation?.camera.focus;
  if (!focus || scope?.kind === "view") return { isLeft: false, isLow: false };
  const u = (x.fraction(bounds.xMin) + x.fraction(bounds.xMax)) / 2;
  const v = (y.fraction(bounds.yMin) + y.fraction(bounds.yMax)) / 2;
  return { isLeft: u > focus.u, isLow: v < focus.v };
}
