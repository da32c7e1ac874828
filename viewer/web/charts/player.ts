import type { Host } from "../chart-parts";
import { dimensionsOf, isOrdered, nameOf } from "../data/dimension";
import type { Cause } from "../view/navigation";
import { clamp } from "../view/plane";
import { Slots, type Span } from "./slots";

/** Playing through a dimension takes about this long, unless its steps would be too quick or too slow to follow. */
const WHOLE_MS = 15_000;
const [LEAST_STEP_MS, MOST_STEP_MS] = [150, 800];

/** Moves a dimension's range along, one slot at a time. Each step waits until the one before it has been drawn. */
export class Player {
  private current: { name: string; control: AbortController } | undefined;

  constructor(private readonly host: Host) {}

  /** Starts or stops, as the controls say. The filter's events get the cause of the start. */
  update(cause: Cause): void {
    const name = this.host.chart() ? this.host.inquiry.controls.playing : null;
    if (name === (this.current?.name ?? null)) return;
    this.current?.control.abort();
    this.current = name === null ? undefined : { name, control: new AbortController() };
    if (this.current) void this.play(this.current.name, cause, this.current.control.signal);
  }

  private async play(name: string, cause: Cause, signal: AbortSignal): Promise<void> {
    const { host } = this;
    // The event that tells of the start must fire before those of the steps.
    await Promise.resolve();
    for (let isStart = true; !signal.aborted; isStart = false) {
      const chart = host.chart();
      const dimension = chart && dimensionsOf(chart.meta).find((each) => nameOf(each) === name && isOrdered(each));
      const slots = chart && dimension && new Slots(chart.meta, dimension);
      const next = slots && nextSpan(slots.brushOf(chart.sieve), slots, isStart);
      if (!next) return host.inquiry.setControls({ playing: null }, cause);
      host.inquiry.setFilter(chart.sieve.with(slots.dimension, slots.rangeOf(next)), cause);
      const pause = clamp(WHOLE_MS / slots.length, LEAST_STEP_MS, MOST_STEP_MS);
      await Promise.all([host.settled(), new Promise((resolve) => setTimeout(resolve, pause))]);
    }
  }
}

/** Undefined at the end. A start from there begins again. */
function nextSpan(brush: Span | undefined, slots: Slots, isStart: boolean): Span | undefined {
  if (brush && brush.last < slots.length - 1) return slots.moved(brush, 1);
  if (!isStart || slots.length === 0) return undefined;
  return brush && brush.first > 0 ? slots.moved(brush, -brush.first) : { first: 0, last: 0 };
}
