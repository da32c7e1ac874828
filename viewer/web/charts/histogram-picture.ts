import { bisectLeft, max, range, ticks } from "d3-array";
import { utcTicks } from "d3-time";
import { readingAt } from "../data/clock";
import { compact } from "../look/format";
import { clamp } from "../view/plane";
import type { Breakdown } from "./breakdown";
import type { Slots, Span } from "./slots";

/** The room above the bars is for the count that the highest stands for. */
const [TOP, BASE, HEIGHT] = [13, 61, 77];
/** Leaves room for the brush's handles at both ends. */
const INSET = 4;
const LABEL_SIZE = 10;
const LABEL_GAP = 8;
const PIXELS_PER_TICK = 56;
const FILTERED_OUT_OPACITY = 0.22;

export interface HistogramScene {
  breakdown: Breakdown;
  slots: Slots;
  brush: Span | undefined;
  hovered: number | undefined;
}

/** Where the slots lie across a canvas. */
export class SlotScale {
  readonly step: number;

  constructor(
    readonly width: number,
    private readonly count: number,
  ) {
    this.step = (width - 2 * INSET) / Math.max(1, count);
  }

  /** Where a slot begins. */
  x(slot: number): number {
    return INSET + slot * this.step;
  }

  slotAt(x: number): number {
    return clamp(Math.floor((x - INSET) / this.step), 0, this.count - 1);
  }
}

export function drawHistogram(canvas: HTMLCanvasElement, scene: HistogramScene): void {
  const { look } = scene.breakdown;
  const scale = new SlotScale(canvas.clientWidth, scene.slots.length);
  canvas.width = Math.round(scale.width * devicePixelRatio);
  canvas.height = Math.round(HEIGHT * devicePixelRatio);
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = look.font(LABEL_SIZE);

  context.fillStyle = look.theme.text;
  context.globalAlpha = 0.08;
  for (const span of [
    scene.brush,
    scene.hovered === undefined ? undefined : { first: scene.hovered, last: scene.hovered },
  ]) {
    if (span) context.fillRect(scale.x(span.first), TOP, scale.step * (span.last - span.first + 1), BASE - TOP);
  }
  drawBars(context, scene, scale);
  drawAxis(context, scene, scale);
  if (scene.brush) drawHandles(context, scene.brush, scale, look.theme.text);
}

function drawBars(context: CanvasRenderingContext2D, { breakdown, slots }: HistogramScene, scale: SlotScale): void {
  const { theme } = breakdown.look;
  const peak = max(slots.keys, (key) => breakdown.bar(key).count) ?? 0;
  const gap = scale.step >= 4 ? Math.min(3, Math.round(scale.step / 8)) : 0;
  // Edges between pixels would show as stripes.
  const snap = (x: number): number => Math.round(x * devicePixelRatio) / devicePixelRatio;
  for (const [slot, key] of slots.keys.entries()) {
    const { count, parts } = breakdown.bar(key);
    const left = snap(scale.x(slot) + gap / 2);
    const width = Math.max(1 / devicePixelRatio, snap(scale.x(slot + 1) - gap / 2) - left);
    const height = Math.max(1, ((BASE - TOP) * count) / peak);
    let bottom = BASE;
    context.globalAlpha = breakdown.keeps(key) ? 1 : FILTERED_OUT_OPACITY;
    for (const part of parts) {
      const top = bottom - (height * part.count) / count;
      context.fillStyle = part.color;
      context.fillRect(left, snap(top), width, snap(bottom) - snap(top));
      bottom = top;
    }
  }
  context.globalAlpha = 1;
  context.fillStyle = theme.muted;
  context.fillText(peak > 0 ? compact(peak) : "No rows", INSET, TOP - 4);
  context.fillStyle = theme.border;
  for (const y of [TOP - 1, BASE]) context.fillRect(INSET, y, scale.width - 2 * INSET, y === BASE ? 1 : 0.5);
}

function drawAxis(context: CanvasRenderingContext2D, { breakdown, slots }: HistogramScene, scale: SlotScale): void {
  const { bin, timeUnit } = slots.dimension;
  // A number or a time of day names the edge of its slot, and a day or a month the slot itself.
  const offset = bin || timeUnit === "hour" || timeUnit === "hourOfDay" ? 0 : 0.5;
  let free = 0;
  context.fillStyle = breakdown.look.theme.muted;
  for (const slot of tickSlots(slots, scale.width / PIXELS_PER_TICK)) {
    const label = breakdown.labels.brief(slots.key(slot));
    const [x, { width }] = [scale.x(slot + offset), context.measureText(label)];
    const left = clamp(x - width / 2, 0, scale.width - width);
    if (left < free) continue;
    context.fillRect(Math.round(x), BASE + 1, 0.5, 3);
    context.fillText(label, left, HEIGHT - 2);
    free = left + width + LABEL_GAP;
  }
}

/** The slots at round numbers or dates. */
function tickSlots({ keys, dimension, skipsGaps }: Slots, count: number): number[] {
  const { timeUnit, timeZone } = dimension;
  if (timeUnit === "hourOfDay") return range(0, 24, 6);
  if (keys.length <= 7 || skipsGaps)
    return range(0, keys.length, keys.length <= 7 ? 1 : Math.ceil(keys.length / count));
  const values = keys.map((key) => (timeUnit ? readingAt(Number(key), timeZone) : Number(key)));
  const [first = 0, last = 0] = [values[0], values.at(-1)];
  const round = timeUnit ? utcTicks(new Date(first), new Date(last), count).map(Number) : ticks(first, last, count);
  return round.map((value) => bisectLeft(values, value));
}

function drawHandles(context: CanvasRenderingContext2D, { first, last }: Span, scale: SlotScale, color: string): void {
  context.fillStyle = color;
  for (const [x, outward] of [
    [Math.round(scale.x(first)), -1],
    [Math.round(scale.x(last + 1)), 1],
  ] as const) {
    context.fillRect(x, TOP, outward, BASE - TOP);
    context.beginPath();
    context.roundRect(x, (TOP + BASE) / 2 - 8, outward * INSET, 16, [0, 2, 2, 0]);
    context.fill();
  }
}
