import { range } from "d3-array";
import { contours } from "d3-contour";
import type { Tile } from "../data/tiles";
import type { Pair } from "../data/types";
import type { Look } from "../look/look";
import { Density } from "./density";
import { memoize, rampKey, type Style } from "./style";

const BANDS = 10;
const LINE_PIXELS = 0.75;

export function contourStyle(look: Look, level: number): Style {
  const density = new Density(look, level);
  const colorOf = (band: number): string => look.ramp((band + 0.5) / BANDS);
  const steppedRamp = (fraction: number): string => colorOf(Math.min(BANDS - 1, Math.floor(fraction * BANDS)));
  const tracer = contours().size([density.columns, density.rows]);
  const outermost = Math.min(density.loneRowPresence, 0.5 / BANDS);

  const trace = (values: Float32Array, threshold: number): Path2D => {
    const path = new Path2D();
    if (!values.some((value) => value >= threshold)) return path;
    // d3-contour only indexes its input, so a typed array will do.
    for (const ring of tracer.contour(values as unknown as number[], threshold).coordinates.flat()) {
      for (const [index, point] of ring.entries()) path[index === 0 ? "moveTo" : "lineTo"](...(point as Pair));
      path.closePath();
    }
    return path;
  };

  const bandsOf = memoize((tile: Tile) => {
    const { tones, presence } = density.sample(tile);
    // An average is not faint where data is thin, so its lines are made to end with the outermost one.
    const values = density.quantity.isTotal
      ? tones
      : tones.map((tone, index) => Math.min(tone || 0, ((presence[index] as number) / outermost - 1) * 2));
    const lines = range(BANDS).map((band) => (band === 0 ? trace(presence, outermost) : trace(values, band / BANDS)));
    return lines.map((line, band) => {
      const area = new Path2D(line);
      area.addPath(lines[band + 1] ?? new Path2D());
      return { line, area, color: colorOf(band), lineColor: colorOf(Math.min(BANDS - 0.5, band + 1.5)) };
    });
  });

  return {
    legend: [rampKey(density.quantity, density.scale, steppedRamp)],
    glyph: () => density.target(),
    surface(context, tile, place) {
      const { x, y, width, height } = density.extent(place);
      const [scaleX, scaleY] = [width / density.columns, height / density.rows];
      context.transform(scaleX, 0, 0, scaleY, x, y);
      context.lineWidth = LINE_PIXELS / Math.max(scaleX, scaleY);
      for (const { area, color } of bandsOf(tile)) {
        context.fillStyle = color;
        context.fill(area, "evenodd");
      }
      for (const { line, lineColor } of bandsOf(tile)) {
        context.strokeStyle = lineColor;
        context.stroke(line);
      }
    },
  };
}
