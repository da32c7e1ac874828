import type { Work } from "../work";
import { classKeys, faded, measureKey, rowsKey } from "./keys";
import { type Picture, rasterize, type Subject } from "./picture";
import { deepened, shade } from "./shade";
import type { Sheet } from "./sheet";
import { blankImage, recycleImage } from "./spares";
import { LEAST_ROWS_NEARBY, smoothedTally, surfaceShading } from "./surface";

/** Below this tone, the surface fades into the background. */
const OPAQUE_FROM = 0.14;
/** A lone row stays this visible however dense the rest is. */
const LONE_ROW_OPACITY = 0.45;
/** How many lines of pixels to enlarge between two pauses. */
const STRIP_LINES = 64;

export function* paintHeatmap(subject: Subject, bandwidth: number): Work<Picture> {
  const { look, sheet, patch } = subject;
  const { coloring } = look;
  const tally = yield* smoothedTally(subject, bandwidth);
  const shading = yield* surfaceShading(tally, subject);
  const { rows, measure } = shading;
  const strength = (tone: number): number => Math.min(1, tone / (coloring.by === "class" ? 0.6 : OPAQUE_FROM));
  const samples = yield* shade(
    tally,
    {
      tone: (pixel) => rows(tally.rowsAt(pixel)),
      place: (pixel, tone) => (measure ? measure(tally.valueAt(pixel)) : tone),
      opacity(pixel, tone) {
        const presence = Math.min(1, Math.max(0, 2 * (tally.rowsAt(pixel) - LEAST_ROWS_NEARBY)));
        return presence * Math.max(strength(tone), LONE_ROW_OPACITY);
      },
      ramp: look.ramp,
    },
    look,
  );
  tally.recycle();
  const image = yield* enlarged(samples, tally.sheet, sheet);
  recycleImage(samples);

  const grey = (tone: number): string => faded(deepened(look.theme.muted, tone, look), strength(tone));
  const key =
    measure && coloring.by === "measure"
      ? measureKey(coloring, "nearby", measure, look.ramp, look)
      : rowsKey("Rows nearby", rows, coloring.by === "class" ? grey : look.ramp, look);
  return { sheet, patch, image, opacity: look.opacity, shading, legend: [...classKeys(look), key] };
}

/** The image of a sampling sheet, smoothly scaled to the pixels of a finer one. */
function* enlarged(samples: HTMLCanvasElement, coarse: Sheet, sheet: Sheet): Work<HTMLCanvasElement> {
  const context = blankImage(sheet, { willReadFrequently: true });
  const scale = sheet.ratio / coarse.ratio;
  for (let line = 0; line < sheet.height; line += STRIP_LINES) {
    context.save();
    context.beginPath();
    context.rect(0, line, sheet.width, STRIP_LINES);
    context.clip();
    context.setTransform(scale, 0, 0, scale, -sheet.left, -sheet.top);
    context.drawImage(samples, coarse.left, coarse.top);
    context.restore();
    rasterize(context);
    yield;
  }
  return context.canvas;
}
