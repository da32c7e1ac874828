import type { ChartParts } from "./chart-parts";
import { messageOf } from "./data/api";
import type { Pair } from "./data/types";
import type { Spot } from "./density/spot";
import { drawRing } from "./draw/selection";
import type { SpotRows } from "./events";
import { placeCard, spotCardContent } from "./ui/card";
import { element } from "./ui/dom";

/** The pointer must stay on a spot this long before its rows are asked for. */
const DWELL_MS = 40;
const DEFAULT_ROWS = 3;
const MOST_ROWS = 100;
const RING_GAP = 3;
/** Two taps on one spot may be this many pixels apart. */
const FINGER_REACH = 12;

/** The spot of the density that the reader points at, and the card with its rows. */
export class Probe {
  private spot: Spot | undefined;
  private hasCard = false;
  private timer = 0;
  private request = new AbortController();

  constructor(private readonly chart: ChartParts) {}

  isNear([x, y]: Pair): boolean {
    return this.spot !== undefined && Math.hypot(this.spot.x - x, this.spot.y - y) <= FINGER_REACH;
  }

  show(spot: Spot | undefined): void {
    if (JSON.stringify(spot) === JSON.stringify(this.spot)) return;
    // Within a crowd the last card stays until the next is ready, or it would blink with each move.
    if (!spot || spot.isPoint || this.spot?.isPoint) this.hideCard();
    this.spot = spot;
    clearTimeout(this.timer);
    this.request.abort();
    this.request = new AbortController();
    if (spot) this.timer = setTimeout(() => void this.load(spot, this.request.signal), DWELL_MS);
    this.chart.invalidate();
  }

  draw(context: CanvasRenderingContext2D): void {
    if (!this.spot) return;
    const { x, y, radius } = this.spot;
    drawRing(context, [x, y], radius + RING_GAP, this.chart.look.theme);
  }

  private async load(spot: Spot, signal: AbortSignal): Promise<void> {
    const { api, look, emit } = this.chart;
    const limit = Math.min(MOST_ROWS, look.meta.marks.hover?.rankList?.topK ?? DEFAULT_ROWS);
    try {
      const [selection, { rows }] = await Promise.all([
        api.selection(spot.bounds, signal),
        api.topRows(spot.bounds, { limit }, signal),
      ]);
      if (signal.aborted) return;
      const found: SpotRows = { ...selection, rows };
      this.showCard(spot, spotCardContent(found, look));
      emit("ssv-point", { spot: found });
    } catch (error) {
      if (!signal.aborted) this.showCard(spot, [element("span", {}, messageOf(error))]);
    }
  }

  private showCard({ x, y, radius }: Spot, content: HTMLElement[]): void {
    const { card, canvas } = this.chart.shell;
    const stage: Pair = [canvas.clientWidth, canvas.clientHeight];
    this.hasCard = true;
    card.hidden = false;
    card.replaceChildren(...content);
    placeCard(card, [{ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius }], stage);
  }

  private hideCard(): void {
    if (!this.hasCard) return;
    this.hasCard = false;
    this.chart.shell.card.hidden = true;
    this.chart.emit("ssv-point", { spot: null });
  }
}
