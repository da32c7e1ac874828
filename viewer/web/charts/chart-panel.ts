import type { ChartParts, Host } from "../chart-parts";
import { dimensionsOf, isOrdered } from "../data/dimension";
import type { Filter } from "../data/filter";
import { areSame, Latest } from "../data/latest";
import { Sieve } from "../data/sieve";
import { delayFor, headingOf, scopeOf } from "../scope";
import { element, setChildren, setText } from "../ui/dom";
import { BarChart } from "./bar-chart";
import { Breakdown } from "./breakdown";
import { ColorMenu } from "./color-menu";
import { type Counts, countGroups, rowsPassing } from "./counts";
import type { ChartActions, Figure } from "./figure";
import { Histogram } from "./histogram";

/** A chart for each dimension, of the rows in the selection or else in view. It outlasts a build. */
export class ChartPanel {
  private readonly heading = element("strong", { role: "status" });
  private readonly problem = element("p", { role: "alert", hidden: "" });
  private readonly list = element("div", { class: "figures" });
  private readonly colorMenu: ColorMenu;
  private readonly counts = new Latest<Counts>(() => this.host.chart()?.invalidate());
  /** By the text of their dimensions, so that a new build leaves the keyboard and the pointer where they are. */
  private figures = new Map<string, Figure>();
  /** The filter of a brush that is being dragged, while the plot is still drawing an earlier one. */
  private draft: Filter | undefined;
  private isFollowingDraft = false;
  /** All that the charts on show were drawn from. */
  private drawn: unknown[] | undefined;

  private readonly actions: ChartActions = {
    filter: (filter) => {
      this.draft = undefined;
      this.host.inquiry.setFilter(filter, "user");
      this.update();
    },
    preview: (filter) => {
      this.draft = filter;
      if (!this.isFollowingDraft) void this.followDraft();
      this.update();
    },
    play: (playing) => this.host.inquiry.setControls({ playing }, "user"),
  };

  constructor(
    private readonly element: HTMLElement,
    private readonly host: Host,
  ) {
    this.colorMenu = new ColorMenu((name) => host.inquiry.setColorBy(name, "user"));
    element.append(this.heading, this.colorMenu.element, this.problem, this.list);
    new ResizeObserver(() => {
      this.drawn = undefined;
      this.update();
    }).observe(this.list);
  }

  get isLoading(): boolean {
    return this.counts.isLoading;
  }

  /** Runs for every frame, so it does nothing unless something has changed. */
  update(): void {
    const { counts, host } = this;
    const chart = host.chart();
    const scope = chart && !this.element.hidden ? scopeOf(chart) : undefined;
    if (!chart || !scope) {
      counts.clear();
      setText(this.heading, "Counting…");
      this.list.hidden = true;
      return;
    }
    counts.ask([chart.meta, scope.identity], (signal) => countGroups(chart, scope, signal), delayFor(scope));
    const busy = String(counts.isLoading);
    if (this.element.ariaBusy !== busy) this.element.ariaBusy = busy;
    const { playing } = host.inquiry.controls;
    const sources = [counts.answer, counts.failure, chart.look, chart.categories, chart.sieve, this.draft, playing];
    if (areSame(this.drawn, sources)) return;
    this.drawn = sources;
    this.draw(chart, playing);
  }

  private draw({ meta, look, categories, sieve: applied }: ChartParts, playing: string | null): void {
    const { answer, failure } = this.counts;
    this.colorMenu.show(look);
    this.problem.hidden = !failure;
    this.list.hidden = !answer;
    setText(this.problem, failure ?? "");
    if (failure) setText(this.heading, "Not counted");
    // The charts of the last build stay until the new one is counted.
    if (answer?.meta !== meta) return;

    const sieve = this.draft ? new Sieve(this.draft, meta) : applied;
    setText(this.heading, headingOf(answer.scope, rowsPassing(answer, sieve)));
    const charts = dimensionsOf(meta).map((dimension) => {
      const name = JSON.stringify(dimension);
      const breakdown = new Breakdown(dimension, answer.groups, sieve, look, categories);
      const figure =
        this.figures.get(name) ?? new (isOrdered(dimension) ? Histogram : BarChart)(breakdown, this.actions);
      return { name, breakdown, figure };
    });
    this.figures = new Map(charts.map(({ name, figure }) => [name, figure]));
    setChildren(
      this.list,
      charts.map(({ figure }) => figure.element),
    );
    for (const { figure, breakdown } of charts) figure.show(breakdown, playing);
  }

  /** A new filter cancels the plot's requests, so with one for every move it would draw nothing until the pointer rests. */
  private async followDraft(): Promise<void> {
    this.isFollowingDraft = true;
    while (this.draft) {
      const filter = this.draft;
      this.draft = undefined;
      this.host.inquiry.setFilter(filter, "user");
      await this.host.settled();
    }
    this.isFollowingDraft = false;
  }
}
