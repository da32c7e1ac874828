import { range } from "d3-array";
import type { Category } from "../look/categories";
import type { UnitScale } from "../look/quantity";
import { BANDS, drawBand, steppedRamp, trace } from "../marks/bands";
import { inBatches, type Work } from "../work";
import { Cursor } from "./cursor";
import { classKeys, faded, measureKey, rowsKey } from "./keys";
import type { ClassColoring } from "./look";
import { type Picture, rasterize, type Subject } from "./picture";
import { steadied } from "./scales";
import type { Sheet } from "./sheet";
import { blankImage } from "./spares";
import { samplingSheet, scaleUpToPeak, smooth, smoothedTally, surfaceShading } from "./surface";

/** The outermost line runs where this many rows are nearby, so it goes round a lone row. */
const OUTERMOST_ROWS = 0.5;
/** A class's lines run at these shares of its own peak, so a small class shows its shape as well as a large one. */
const CLASS_LINES = [0.1, 0.35, 0.7];

export function paintContours(subject: Subject, bandwidth: number): Work<Picture> {
  const { coloring } = subject.look;
  return coloring.by === "class" ? paintClasses(subject, coloring, bandwidth) : paintBands(subject, bandwidth);
}

function* paintBands(subject: Subject, bandwidth: number): Work<Picture> {
  const { look, sheet, patch } = subject;
  const { coloring } = look;
  const tally = yield* smoothedTally(subject, bandwidth);
  const shading = yield* surfaceShading(tally, subject);
  const { rows, measure } = shading;
  const toneAt = (nearby: number, sample: number): number => {
    if (!measure) return rows(nearby);
    // An average is not faint where rows are few, so its lines are made to end with the outermost one.
    return Math.min(measure(tally.valueAt(sample)) || 0, (nearby / OUTERMOST_ROWS - 1) * 4);
  };
  const tones = new Float32Array(tally.rows.length);
  yield* inBatches(tones.length, (start, end) => {
    for (let sample = start; sample < end; sample++) tones[sample] = toneAt(tally.rows[sample] as number, sample);
  });
  const lines: Path2D[] = [];
  for (const band of range(BANDS)) {
    yield;
    const { width, height } = tally.sheet;
    lines.push(
      band === 0 ? trace(tally.rows, width, height, OUTERMOST_ROWS) : trace(tones, width, height, band / BANDS),
    );
  }
  tally.recycle();
  const context = contextOnSamples(sheet, tally.sheet);
  // The lowest band of a count goes round every stray row, so it would fill the plot if it were solid.
  const colorAt = (tone: number): string => faded(look.ramp(tone), !measure && tone < 1 / BANDS ? 0.35 : 1);
  for (const band of range(BANDS)) {
    yield;
    drawBand(context, lines, band, colorAt, tally.sheet.ratio);
    rasterize(context);
  }

  const ramp = steppedRamp(colorAt);
  const key =
    measure && coloring.by === "measure"
      ? measureKey(coloring, "nearby", measure, ramp, look)
      : rowsKey("Rows nearby", rows, ramp, look);
  return { sheet, patch, image: context.canvas, opacity: look.opacity, shading, legend: [key] };
}

function* paintClasses(subject: Subject, coloring: ClassColoring, bandwidth: number): Work<Picture> {
  const { look, sheet, patch, lattices, inUse, tolerance } = subject;
  const cursor = yield* Cursor.over(patch, samplingSheet(sheet, bandwidth), lattices);
  const { width, height, ratio } = cursor.sheet;
  const fields = yield* rowsByCategory(cursor, coloring);
  const context = contextOnSamples(sheet, cursor.sheet);
  const peaks = new Map<string, UnitScale>();
  for (const [{ color, label }, field] of fields) {
    yield* smooth(field, cursor.sheet, bandwidth);
    const scale = steadied(
      inUse?.classes?.get(label),
      yield* scaleUpToPeak(field, OUTERMOST_ROWS / 0.1),
      tolerance / 3,
    );
    peaks.set(label, scale);
    context.fillStyle = context.strokeStyle = color;
    context.lineWidth = 1.25 * ratio;
    for (const share of CLASS_LINES) {
      yield;
      const line = trace(field, width, height, share * scale.invert(1));
      context.globalAlpha = 0.16;
      context.fill(line, "evenodd");
      context.globalAlpha = 1;
      context.stroke(line);
      rasterize(context);
    }
  }
  const text = `${CLASS_LINES.map((share) => `${100 * share}%`).join(", ")} of each class's peak`;
  const legend = [...classKeys(look), { kind: "note" as const, title: "Lines", text }];
  return { sheet, patch, image: context.canvas, opacity: look.opacity, shading: { classes: peaks }, legend };
}

/** The rows on each sample, for each category that has any. */
function* rowsByCategory(cursor: Cursor, { ofClass }: ClassColoring): Work<Map<Category, Float32Array>> {
  const fields = new Map<Category, Float32Array>();
  const { across, down, sheet } = cursor;
  yield* cursor.walk(({ classes, counts }) => {
    const { column, row } = cursor;
    for (let record = cursor.start; record < cursor.end; record++) {
      const category = ofClass[classes[record] as number] as Category;
      const field = fields.get(category) ?? new Float32Array(sheet.width * sheet.height);
      fields.set(category, field);
      down.forEachWeight(row, (line, lineAt) => {
        const rows = (counts[record] as number) * (down.weights[lineAt] as number);
        across.forEachWeight(column, (step, at) => {
          const sample = line * sheet.width + step;
          field[sample] = (field[sample] as number) + rows * (across.weights[at] as number);
        });
      });
    }
  });
  return fields;
}

/** A blank image of a sheet, whose units are the samples of a coarser one. */
function contextOnSamples(sheet: Sheet, samples: Sheet): CanvasRenderingContext2D {
  const context = blankImage(sheet, { willReadFrequently: true });
  const scale = sheet.ratio / samples.ratio;
  context.setTransform(scale, 0, 0, scale, samples.left * scale - sheet.left, samples.top * scale - sheet.top);
  context.lineJoin = "round";
  return context;
}
