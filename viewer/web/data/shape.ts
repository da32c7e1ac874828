import { extent } from "d3-array";
import { type Coordinate, numberOf } from "../view/coordinate";
import type { Bounds, Pair } from "./types";

/** The last corner is joined to the first. */
export interface Polygon {
  polygon: Pair[];
}

/** What a selection is drawn as, in data units. */
export type Shape = Bounds | Polygon;

/** A shape whose times may also be `Date`s or text. */
export type ShapeRequest = Record<keyof Bounds, Coordinate> | { polygon: [Coordinate, Coordinate][] };

export function shapeOf(request: ShapeRequest): Shape {
  if ("polygon" in request) return { polygon: request.polygon.map(([x, y]) => [numberOf(x), numberOf(y)]) };
  const { xMin, xMax, yMin, yMax } = request;
  return { xMin: numberOf(xMin), xMax: numberOf(xMax), yMin: numberOf(yMin), yMax: numberOf(yMax) };
}

export function cornersOf(shape: Shape): Pair[] {
  if ("polygon" in shape) return shape.polygon;
  const { xMin, xMax, yMin, yMax } = shape;
  return [
    [xMin, yMin],
    [xMax, yMin],
    [xMax, yMax],
    [xMin, yMax],
  ];
}

export function boundsOf(shape: Shape): Bounds {
  return "polygon" in shape ? boundsAround(shape.polygon) : shape;
}

export function boundsAround(points: Pair[]): Bounds {
  const [xMin = 0, xMax = 0] = extent(points, ([x]) => x);
  const [yMin = 0, yMax = 0] = extent(points, ([, y]) => y);
  return { xMin, xMax, yMin, yMax };
}

/** The four corners of the smallest rectangle that holds some points. */
export function cornersAround(points: Pair[]): Pair[] {
  return cornersOf(boundsAround(points));
}

/** The parameters that name a shape in a request. */
export function shapeQuery(shape: Shape): Record<string, string | number> {
  return "polygon" in shape ? { polygon: shape.polygon.flat().join() } : { ...shape };
}
