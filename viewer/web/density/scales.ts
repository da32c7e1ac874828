import { bisectLeft, cumsum } from "d3-array";
import type { Pair } from "../data/types";
import { type UnitScale, unitScale } from "../look/quantity";
import { clamp, lerp } from "../view/plane";
import { inBatches, type Work } from "../work";
import type { MeasureColoring } from "./look";
import type { Tally } from "./tally";

/** Rank alone would leave the few pixels of a core one colour, so this share of the scale is logarithmic. */
const LOGARITHMIC_SHARE = 0.35;
/** Where no pixel has more than a few rows, those few should not look like a crowd. */
const LEAST_TOP = 8;
/** Pixels with fewer rows are lone rows. However many there are, they use up none of the colours. */
const LONE_ROWS = 1.25;
/** This share of the pixels may lie beyond each end of a measure's scale, so that outliers do not flatten it. */
const OUTLYING_SHARE = 0.02;
const SAMPLED_VALUES = 20_000;

/** The first bits of a positive 32-bit float are its logarithm, roughly. They make bins, 64 to each doubling. */
const DROPPED_BITS = 17;
const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

function bitsOf(value: number): number {
  float[0] = value;
  return (floatBits[0] as number) >>> DROPPED_BITS;
}

const FIRST_BIN = bitsOf(1);
const BINS = bitsOf(2 ** 40) - FIRST_BIN;

function binOf(rows: number): number {
  return clamp(bitsOf(rows) - FIRST_BIN, 0, BINS - 1);
}

function rowsOfBin(bin: number): number {
  floatBits[0] = (bin + FIRST_BIN) << DROPPED_BITS;
  return float[0] as number;
}

/** A scale from one row to the `peak`, the most on any pixel, which gives the colours to the counts that there are. */
export function* equalizedScale(tally: Tally): Work<{ scale: UnitScale; peak: number }> {
  const histogram = new Float64Array(BINS);
  yield* inBatches(tally.cover.length, (start, end) => {
    for (let pixel = start; pixel < end; pixel++) {
      if ((tally.cover[pixel] as number) < 0.5) continue;
      const bin = binOf(tally.rowsAt(pixel));
      histogram[bin] = (histogram[bin] as number) + 1;
    }
  });
  const peakBin = histogram.findLastIndex((pixels) => pixels > 0);
  const top = Math.max(binOf(LEAST_TOP), peakBin);
  // A few made-up pixels in each bin keep a handful of real ones from taking all the colours.
  const pixelsUpTo = cumsum(histogram.subarray(0, top + 1), (pixels, bin) => (bin < binOf(LONE_ROWS) ? 0 : pixels + 5));
  const tones = Float32Array.from(pixelsUpTo, (pixels, bin) => {
    return lerp(pixels / (pixelsUpTo[top] as number), bin / top, LOGARITHMIC_SHARE);
  });
  const scale = (rows: number): number => tones[Math.min(top, binOf(rows))] as number;
  const invert = (tone: number): number => rowsOfBin(Math.min(top, bisectLeft(tones, tone)));
  return { scale: Object.assign(scale, { invert }), peak: rowsOfBin(peakBin) };
}

/** The scale of a measure: its written extent, or else the range of nearly all pixels. */
export function measureScale(tally: Tally, { extent, quantity }: MeasureColoring, leastRows: number): UnitScale {
  if (extent) return unitScale(extent, quantity.isTotal);
  const sample = (stride: number): number[] => {
    const values: number[] = [];
    for (let pixel = 0; pixel < tally.rows.length && values.length < 4 * SAMPLED_VALUES; pixel += stride) {
      const value = (tally.rows[pixel] as number) > leastRows ? tally.valueAt(pixel) : Number.NaN;
      if (Number.isFinite(value)) values.push(value);
    }
    return values;
  };
  const some = sample(Math.ceil(tally.rows.length / SAMPLED_VALUES) | 1);
  const values = Float64Array.from(some.length < 200 ? sample(1) : some).sort();
  const ends = [OUTLYING_SHARE, 1 - OUTLYING_SHARE].map(
    (share) => values[Math.round(share * (values.length - 1))] ?? 0,
  );
  return unitScale(ends as Pair, quantity.isTotal);
}

/** The scale in use while it gives nearly the colours that the fresh one would, and otherwise the fresh one. */
export function steadied(inUse: UnitScale | undefined, fresh: UnitScale, tolerance: number): UnitScale {
  if (!inUse) return fresh;
  const probes = [0, 0.25, 0.5, 0.75, 1].flatMap((tone) => [inUse.invert(tone), fresh.invert(tone)]);
  return probes.every((value) => Math.abs(inUse(value) - fresh(value)) <= tolerance) ? inUse : fresh;
}
