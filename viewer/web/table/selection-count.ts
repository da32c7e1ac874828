import type { Host } from "../chart-parts";
import type { Selection } from "../data/types";
import type { Inquiry } from "../inquiry";
import { Summary, shapeSummary } from "./summary";

/** Keeps the selection counted, whether or not the table is open, and tells the page of each whole summary. */
export class SelectionCount {
  readonly summary = new Summary<Selection>(
    () => this.host.chart()?.invalidate(),
    () => this.announce(),
  );
  private announced: Inquiry["selection"];

  constructor(private readonly host: Host) {}

  update(): void {
    const chart = this.host.chart();
    const { selection, filter } = this.host.inquiry;
    if (!chart || !selection) this.summary.clear();
    else this.summary.ask([chart.meta, selection, filter], shapeSummary(selection.shape, chart));
  }

  private announce(): void {
    const chart = this.host.chart();
    const { selection } = this.host.inquiry;
    chart?.invalidate();
    const { answer } = this.summary.whole;
    if (!selection || !answer) return;
    // Counting the same shape again, for another filter or build, is not the reader's doing.
    const cause = selection === this.announced ? "api" : selection.cause;
    this.announced = selection;
    chart?.emit("ssv-select", { selection: answer, cause });
  }
}
