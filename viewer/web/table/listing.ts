import type { ChartParts, Host } from "../chart-parts";
import { areSame, Latest } from "../data/latest";
import type { RowList } from "../data/row-list";
import type { Row, Selection } from "../data/types";
import { PAGE_ROWS, RowPanel } from "../ui/row-panel";
import { MarkFollower } from "./mark-follower";
import { type Subject, subjectOf } from "./subject";
import { type KnownSummary, Summary } from "./summary";

/** Opens, fills and closes the table: the summary of a subject, and one page of its rows. */
export class Listing {
  private readonly panel: RowPanel;
  private readonly follower = new MarkFollower();
  private readonly ownSummary = new Summary(() => this.host.chart()?.invalidate());
  private readonly page = new Latest<Row[]>(() => this.host.chart()?.invalidate());
  /** That of the subject for which the table is open. */
  private opening: unknown;
  /** The subject and the filter that `pageNumber` is a page of. A new build keeps the page. */
  private question: unknown[] = [];
  private pageNumber = 0;
  /** The rows that have been fetched for a question and a build. */
  private fetched: { rows: RowList; sources: unknown[] } | undefined;
  /** All that the table shows now. */
  private shown: unknown[] | undefined;

  constructor(
    stage: HTMLElement,
    private readonly host: Host,
    private readonly selectionSummary: Summary<Selection>,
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
    return this.ownSummary.isLoading || this.page.isLoading;
  }

  /** Runs for every frame, so each step does nothing unless something has changed. */
  update(): void {
    const chart = this.host.chart();
    const outdated = chart && this.follower.outdatedPick(chart);
    if (outdated) {
      this.page.clear();
      this.panel.setBusy(true);
      if (!chart.hasAllMarks) return;
      this.follower.renew(outdated, chart);
    }
    const subject = chart && this.host.inquiry.controls.table ? subjectOf(chart) : undefined;
    if (subject?.opening !== this.opening) this.openFor(subject);
    if (!chart || !subject) return;
    this.request(subject, chart);
    this.show(subject, chart);
  }

  private get firstRow(): number {
    return this.pageNumber * PAGE_ROWS;
  }

  private summaryOf(subject: Subject): KnownSummary | undefined {
    return (subject.isSelection ? this.selectionSummary : this.ownSummary).known;
  }

  /** Without a subject, the table closes. */
  private openFor(subject: Subject | undefined): void {
    this.opening = subject?.opening;
    this.ownSummary.clear();
    this.page.clear();
    this.question = [];
    this.shown = undefined;
    if (subject) this.panel.open(subject.label, subject.corner());
    else this.panel.close();
  }

  /** Asks for the summary and the page. */
  private request(subject: Subject, { meta, inquiry }: ChartParts): void {
    const question = [subject.identity, inquiry.filter];
    if (!areSame(this.question, question)) [this.question, this.pageNumber] = [question, 0];
    const sources = [...question, meta];
    if (!this.fetched || !areSame(this.fetched.sources, sources)) this.fetched = { rows: subject.rows(), sources };

    const delay = this.pageNumber === 0 ? subject.delayMs : 0;
    if (!subject.isSelection) this.ownSummary.ask(sources, subject.summary, delay);
    this.stayWithinPages(subject);
    const { rows } = this.fetched;
    const { firstRow } = this;
    const loadPage = (signal: AbortSignal) => rows.slice(firstRow, firstRow + PAGE_ROWS, signal);
    if (subject.canBeListed) this.page.ask([rows, firstRow], loadPage, delay);
  }

  /** A new build may have fewer rows, and a reader may click past the end before a page has arrived. */
  private stayWithinPages(subject: Subject): void {
    const summary = this.summaryOf(subject);
    const pages = Math.max(1, Math.ceil((summary?.aggregates?.count ?? 0) / PAGE_ROWS));
    if (summary) this.pageNumber = Math.min(this.pageNumber, pages - 1);
  }

  /** The counts and the page change together, or the one would be taken to describe the other. */
  private show(subject: Subject, { look }: ChartParts): void {
    const { page, firstRow } = this;
    const summary = this.summaryOf(subject);
    this.panel.setBusy(!summary || page.isLoading);
    if (!summary || page.isLoading) return;
    const { aggregates, awaitsMeasures } = summary;
    const shown = [aggregates, summary.failure, page.answer, page.failure, look];
    if (areSame(this.shown, shown)) return;
    this.shown = shown;
    this.panel.show({
      heading: aggregates ? subject.heading(aggregates.count) : subject.label,
      summary: aggregates,
      awaitsMeasures,
      rows: page.answer ?? [],
      start: firstRow,
      failure: summary.failure ?? page.failure,
      download: subject.downloadUrl,
      isSelection: subject.isSelection,
      place: [...this.question, firstRow],
      look,
    });
  }
}
