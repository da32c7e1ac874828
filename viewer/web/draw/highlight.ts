import { regionOf } from "../data/grid";
import { boundsAround } from "../data/shape";
import type { Pair } from "../data/types";
import { isDensityAlone, isSurface } from "../look/modes";
import { TURN } from "../marks/style";
import type { Camera } from "../view/camera";
import type { Plane } from "../view/plane";
import type { Rect } from "../view/viewport";
import type { Brush } from "./brush";
import type { Sighting } from "./layer";

const HALO = 3;

function outlineOf({ placed }: Sighting, camera: Camera, plane: Plane): Pair[] {
  return (placed.mark.boundary ?? []).map(([x, y]) => [camera.x(plane.x.fraction(x)), camera.y(plane.y.fraction(y))]);
}

/** The corners of the cell whose rows a mark of the grid counts. */
function cellOf({ placed, level }: Sighting, camera: Camera): Pair[] {
  const region = regionOf(placed, level, camera.viewport.meta);
  if (!region) return [];
  return [
    [camera.x(region.left), camera.y(region.top)],
    [camera.x(region.right), camera.y(region.bottom)],
  ];
}

function boxAround(points: Pair[]): Rect {
  const { xMin, xMax, yMin, yMax } = boundsAround(points);
  return { x: xMin, y: yMin, width: xMax - xMin, height: yMax - yMin };
}

/** The box around a mark and its boundary, then the box around the mark alone. */
export function footprints(sighting: Sighting, camera: Camera, plane: Plane): Rect[] {
  const { x, y, glyph, scale } = sighting;
  const corners = [-0.5, 0.5].map((side): Pair => [x + side * glyph.width * scale, y + side * glyph.height * scale]);
  return [
    boxAround([...corners, ...outlineOf(sighting, camera, plane), ...cellOf(sighting, camera)]),
    boxAround(corners),
  ];
}

/** Draws a mark's boundary and cell, and the mark over them with a halo. */
export function drawHighlight(brush: Brush, sighting: Sighting, plane: Plane): void {
  const { context, camera, look } = brush;
  const { x, y, glyph, scale } = sighting;
  const isOnSurface = isSurface(look.meta) || isDensityAlone(look.meta);
  const outline = new Path2D();
  for (const point of outlineOf(sighting, camera, plane)) outline.lineTo(...point);
  outline.closePath();

  context.lineJoin = "round";
  context.globalAlpha = 0.1;
  context.fillStyle = look.theme.text;
  context.fill(outline);
  context.globalAlpha = 0.75;
  context.lineWidth = 1.25;
  context.strokeStyle = look.theme.text;
  context.stroke(outline);
  const cell = boxAround(cellOf(sighting, camera));
  context.globalAlpha = 0.4;
  context.strokeRect(cell.x, cell.y, cell.width, cell.height);

  const halo = new Path2D();
  const [width, height] = [glyph.width * scale + 2 * HALO, glyph.height * scale + 2 * HALO];
  if (glyph.round) halo.arc(x, y, isOnSurface ? 4 : width / 2, 0, TURN);
  else halo.roundRect(x - width / 2, y - height / 2, width, height, 7);
  // A ring is open so that the density shows through it.
  context.globalAlpha = isOnSurface ? 1 : look.hasRings ? 0.15 : 0.7;
  context.fillStyle = look.theme.background;
  context.fill(halo);
  context.globalAlpha = 1;
  context.lineWidth = 1.5;
  context.stroke(halo);
  brush.glyph(sighting, 1);
}
