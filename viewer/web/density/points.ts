import type { UnitScale } from "../look/quantity";
import { clamp, lerp } from "../view/plane";
import type { Work } from "../work";
import { Crowding } from "./crowding";
import { Cursor } from "./cursor";
import { classKeys, faded, measureKey, rowsKey } from "./keys";
import type { Picture, Subject } from "./picture";
import { equalizedScale, measureScale, steadied } from "./scales";
import { deepened, shade } from "./shade";
import type { Sheet } from "./sheet";
import { Tally } from "./tally";

/** Where at least this share of the pixels hold rows, each row is one pixel. Elsewhere points grow. */
const CROWDED = 0.05;
/** A point's area grows as this power of the room around it. It is below 1, so more rows always mean more ink. */
const GROWTH = 0.45;
const ONE_PIXEL_RADIUS = Math.sqrt(1 / Math.PI);
/** In CSS pixels. */
const LARGEST_RADIUS = 4;
const SMALLEST_RADIUS = 0.25;
/** A point without neighbours grows to this radius, however many rows the rest of the picture has. */
const OUTLIER_RADIUS = 1.45;
/** The opacity of a lone row whose colour shows a class or a measure. */
const LEAST_STRENGTH = 0.68;
/** A dim colour is lost on a dark ground sooner than a pale one on white. */
const FAINTEST_ON_DARK = 0.38;
/** Under solid marks, points are this much smaller. */
const QUIET_SCALE = 0.65;
/** The CSS pixels of a plot in a laptop's window. */
const WINDOW_AREA = 600_000;
/** Rows that lie on top of each other take no more room, so at most this many count for one pixel. */
const MOST_ROWS_COUNTED = 8;
/** A picture is solid, as gridded data is, if this share of its cells touch their neighbour to the side. */
const SOLID = 0.85;
const TITLE = "Rows per pixel";

/** Paints every row: crowds as shaded pixels, and rows with room around them as round points. */
export function* paintPoints(subject: Subject): Work<Picture> {
  const { look, sheet, patch, inUse, tolerance } = subject;
  const { coloring } = look;
  const { tally, pointRadius } = yield* tallyPoints(subject);
  const { scale, peak } = yield* equalizedScale(tally);
  const rows = steadied(inUse?.rows, scale, tolerance);
  const measure =
    coloring.by === "measure" ? steadied(inUse?.measure, measureScale(tally, coloring, 0.5), tolerance) : undefined;

  const faintest = Math.max(faintestTone(pointRadius, rows), look.theme.dark ? FAINTEST_ON_DARK : 0);
  // Where colour shows a class or a measure, opacity is left to show the count.
  const strength = (tone: number): number => Math.min(1, lerp(Math.max(LEAST_STRENGTH, 1.35 * faintest), 1.35, tone));
  const ramp = (place: number): string => look.ramp(lerp(measure ? 0.22 : faintest, 1, place));
  const isByCount = coloring.by === "count";
  const image = yield* shade(
    tally,
    {
      tone: (pixel) => rows(tally.rowsAt(pixel)),
      place: (pixel, tone) => (measure ? measure(tally.valueAt(pixel)) : tone),
      opacity: (pixel, tone) =>
        look.opacity * Math.min(1, tally.cover[pixel] as number) * (isByCount ? 1 : strength(tone)),
      ramp,
    },
    look,
  );
  tally.recycle();

  const grey = (tone: number): string =>
    faded(coloring.by === "class" ? deepened(look.theme.muted, tone, look) : look.theme.muted, strength(tone));
  const legend = [
    ...classKeys(look),
    ...(measure && coloring.by === "measure" ? [measureKey(coloring, "per pixel", measure, ramp, look)] : []),
    // Where hardly any points overlap, there is no shading to explain.
    ...(peak >= (isByCount ? 1.5 : 4) ? [rowsKey(TITLE, rows, isByCount ? ramp : grey, look)] : []),
  ];
  return { sheet, patch, image, opacity: 1, shading: { rows, measure, pointRadius }, legend };
}

function* tallyPoints(subject: Subject): Work<{ tally: Tally; pointRadius: number }> {
  const { look, sheet, patch, lattices, inUse, tolerance } = subject;
  const cursor = yield* Cursor.over(patch, sheet, lattices);
  const { crowding, rows, isSolid } = yield* survey(cursor);
  yield;

  const best = baseRadius(rows, sheet);
  const kept = inUse?.pointRadius;
  const pointRadius = kept !== undefined && Math.abs(Math.log(kept / best)) <= tolerance ? kept : best;
  const smallest = pointRadius * sheet.ratio * (look.isQuiet ? QUIET_SCALE : 1);
  const largest = Math.max(smallest, OUTLIER_RADIUS * sheet.ratio);
  const tally = new Tally(sheet, look.coloring);
  yield* cursor.walk((tile) => {
    const share = crowding.at(cursor.x, cursor.y);
    const grown = share < CROWDED ? ONE_PIXEL_RADIUS * (CROWDED / share) ** (GROWTH / 2) : 0;
    // On a coarse lattice no other point can be nearer than the next line, however many points there are.
    const gap = Math.min(cursor.across.gaps[cursor.column] as number, cursor.down.gaps[cursor.row] as number);
    // Overlapping points on a regular grid would make moiré, and a solid area is easy to see as it is.
    const least = isSolid && share >= CROWDED ? 0 : smallest;
    const radius = Math.max(clamp(grown, least, largest), Math.min(gap / 3, LARGEST_RADIUS * sheet.ratio));
    if (Math.PI * radius ** 2 <= cursor.filled * 1.15) tally.addCell(cursor, tile);
    else tally.addPoint(cursor, tile, radius);
  });
  return { tally, pointRadius };
}

/** How the rows are spread over the sheet. */
function* survey(cursor: Cursor): Work<{ crowding: Crowding; rows: number; isSolid: boolean }> {
  const crowding = new Crowding(cursor.sheet);
  const totals = { rows: 0, filled: 0, cells: 0, touching: 0 };
  const previous = { x: 0, row: -1, length: 0 };
  yield* cursor.walk(() => {
    const { x, y, row, count, filled } = cursor;
    const length = cursor.across.lengths[cursor.column] as number;
    crowding.add(x, y, filled);
    totals.rows += count;
    totals.filled += filled;
    totals.cells++;
    if (row === previous.row && Math.abs(x - previous.x) <= 0.55 * (length + previous.length)) totals.touching++;
    previous.x = x;
    previous.row = row;
    previous.length = length;
  });
  crowding.smooth();
  const rows = Math.min(totals.rows, MOST_ROWS_COUNTED * totals.filled);
  return { crowding, rows, isSolid: totals.touching > SOLID * totals.cells };
}

/** The radius that every point has at least, in CSS pixels: 3 among 500 rows, 2 among 5,000, and one pixel among 100,000. */
function baseRadius(rows: number, { width, height, ratio }: Sheet): number {
  const rowsInWindow = (rows * WINDOW_AREA * ratio ** 2) / (width * height);
  return clamp(3 - Math.log10(rowsInWindow / 500) * 1.05, SMALLEST_RADIUS, LARGEST_RADIUS);
}

/** The place on the ramp of a lone row. It is strong where lone rows make the picture, and faint beside large crowds. */
function faintestTone(pointRadius: number, rows: UnitScale): number {
  const fewPoints = clamp((pointRadius - 0.6) / 1.1, 0, 1);
  const smallCrowds = clamp(Math.log(10 / rows.invert(0.5)) / Math.log(3), 0, 1);
  return lerp(0.3, 0.58, Math.max(fewPoints, smallCrowds / 2));
}
