import type { Bounds } from "../data/types";
import type { Plane, Ruler } from "./plane";
import type { Camera, Focus } from "./viewport";

/** The view in data units: its centre and zoom, and what follows from them. */
export interface View extends Bounds {
  x: number;
  y: number;
  zoom: number;
  level: number;
}

/** What is left out stays as it is. `x`, `y` and `zoom` win over `level`, which wins over the bounds. */
export type ViewRequest = { [Key in keyof View]?: number | Date };

export function viewOf({ focus, level, viewport }: Camera, plane: Plane): View {
  const { u, v, zoom } = focus;
  const [du, dv] = [viewport.cover[0] / 2 / zoom, viewport.cover[1] / 2 / zoom];
  const bounds = plane.bounds({ left: u - du, right: u + du, top: v - dv, bottom: v + dv });
  return { x: plane.x.value(u), y: plane.y.value(v), zoom, level, ...bounds };
}

export function focusFor(request: ViewRequest, camera: Camera, plane: Plane): Focus {
  const across = fractionRange(plane.x, request.xMin, request.xMax);
  const down = fractionRange(plane.y, request.yMin, request.yMax);
  const [wide, high] = camera.viewport.cover;
  const fitted = across || down ? Math.min(wide / (across?.length ?? 0), high / (down?.length ?? 0)) : undefined;
  const level = finite(request.level);
  const ofLevel = level === undefined ? undefined : camera.viewport.zoomFor(level);
  return camera.viewport.constrain({
    u: fractionOf(plane.x, request.x) ?? across?.middle ?? camera.focus.u,
    v: fractionOf(plane.y, request.y) ?? down?.middle ?? camera.focus.v,
    zoom: finite(request.zoom) ?? ofLevel ?? fitted ?? camera.focus.zoom,
  });
}

type Input = number | Date | undefined;

function finite(input: Input): number | undefined {
  const number = Number(input);
  return Number.isFinite(number) ? number : undefined;
}

function fractionOf(ruler: Ruler, value: Input): number | undefined {
  return finite(ruler.fraction(Number(value)));
}

function fractionRange(ruler: Ruler, from: Input, to: Input): { middle: number; length: number } | undefined {
  const [start, end] = [fractionOf(ruler, from), fractionOf(ruler, to)];
  if (start === undefined || end === undefined) return undefined;
  return { middle: (start + end) / 2, length: Math.abs(end - start) };
}
