import { min, minIndex } from "d3-array";
import type { Pair } from "../data/types";
import { clamp } from "./plane";

/** A selection goes into the URL of the page and of requests, so it must stay short. */
const MOST_CORNERS = 100;
/** Leaving out a corner that adds less than this many square pixels makes no visible difference. */
const LEAST_AREA = 2;

/** A closed path with its least telling corners left out, after Visvalingam and Whyatt. */
export function simplified(path: Pair[]): Pair[] {
  const corners = [...path];
  const areaAt = (index: number): number => {
    const at = (offset: number): Pair => corners.at((index + offset) % corners.length) as Pair;
    const [[ax, ay], [bx, by], [cx, cy]] = [at(-1), at(0), at(1)];
    return Math.abs((bx - ax) * (cy - ay) - (cx - ax) * (by - ay)) / 2;
  };
  const areas = corners.map((_, index) => areaAt(index));
  while (corners.length >= 3) {
    const index = minIndex(areas);
    if (corners.length <= MOST_CORNERS && (areas[index] as number) >= LEAST_AREA) break;
    corners.splice(index, 1);
    areas.splice(index, 1);
    for (const neighbour of [index - 1 + corners.length, index]) {
      areas[neighbour % corners.length] = areaAt(neighbour % corners.length);
    }
  }
  return corners;
}

/** How far a point is from the nearest edge of a closed path. */
export function distanceToOutline([x, y]: Pair, corners: Pair[]): number {
  const distances = corners.map(([ax, ay], index) => {
    const [bx, by] = corners.at(index - 1) as Pair;
    const [dx, dy] = [bx - ax, by - ay];
    const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
    return Math.hypot(x - ax - along * dx, y - ay - along * dy);
  });
  return min(distances) ?? Infinity;
}
