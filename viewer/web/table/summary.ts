import type { ChartParts } from "../chart-parts";
import { Latest } from "../data/latest";
import type { Shape } from "../data/shape";
import type { Aggregates, Selection } from "../data/types";

export interface SummarySource<Whole> {
  whole(signal: AbortSignal): Promise<Whole>;
  /** Absent where the counts would come no sooner than the whole summary. */
  counts?: ((signal: AbortSignal) => Promise<Aggregates>) | undefined;
}

/** What is known of the rows that were last asked about. It never mixes the answers to two questions. */
export interface KnownSummary {
  aggregates: Aggregates | undefined;
  awaitsMeasures: boolean;
  failure: string | undefined;
}

/** The counts and measures of some rows. The fetcher counts several times as quickly as it measures, so counts come first. */
export class Summary<Whole extends Aggregates = Aggregates> {
  readonly whole: Latest<Whole>;
  private readonly counts: Latest<Aggregates>;

  constructor(counted: () => void, completed = counted) {
    this.counts = new Latest(counted);
    this.whole = new Latest(completed);
  }

  get isLoading(): boolean {
    return this.whole.isLoading;
  }

  /** Undefined until the counts have come. */
  get known(): KnownSummary | undefined {
    const { whole, counts } = this;
    if (!whole.isLoading) return { aggregates: whole.answer, awaitsMeasures: false, failure: whole.failure };
    if (counts.isLoading || !counts.answer) return undefined;
    return { aggregates: counts.answer, awaitsMeasures: true, failure: undefined };
  }

  /** `question` lists all that the answer depends on. */
  ask(question: unknown[], source: SummarySource<Whole>, delay = 0): void {
    if (source.counts) this.counts.ask(question, source.counts, delay);
    else this.counts.clear();
    this.whole.ask(question, source.whole, delay);
  }

  clear(): void {
    this.counts.clear();
    this.whole.clear();
  }
}

export function shapeSummary(shape: Shape, { api, look }: ChartParts): SummarySource<Selection> {
  const areCountsSooner = look.measures.length > 0 && !api.isOutdated;
  return {
    whole: (signal) => api.selection(shape, signal),
    counts: areCountsSooner ? (signal) => api.selectionCounts(shape, signal) : undefined,
  };
}
