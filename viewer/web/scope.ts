import type { ChartParts } from "./chart-parts";
import type { Shape } from "./data/shape";
import { plural } from "./look/format";
import { clamp } from "./view/plane";

/** The view must rest this long before its rows are asked for. */
const VIEW_REST_MS = 120;

/** The part of the plot that the charts or the table are about. */
export interface Scope {
  kind: "selection" | "view" | "spot";
  shape: Shape;
  /** Whether it is known to hold every row. */
  isWhole: boolean;
  /** The same for as long as the scope is. */
  identity: unknown;
}

/** The selection, or else the view. Undefined while there is neither. */
export function scopeOf({ inquiry: { selection }, navigation, plane }: ChartParts): Scope | undefined {
  if (selection) return { kind: "selection", shape: selection.shape, isWhole: false, identity: selection };
  if (!navigation) return undefined;
  const region = navigation.finalCamera.region();
  const [left = 0, right = 1, top = 0, bottom = 1] = [region.left, region.right, region.top, region.bottom].map(
    (edge) => clamp(edge, 0, 1),
  );
  const shape = plane.bounds({ left, right, top, bottom });
  const isWhole = right - left === 1 && bottom - top === 1;
  return { kind: "view", shape, isWhole, identity: isWhole ? "whole" : Object.values(shape).join() };
}

export function delayFor({ kind, isWhole }: Scope): number {
  return kind === "view" && !isWhole ? VIEW_REST_MS : 0;
}

export function headingOf({ kind }: Scope, count: number): string {
  return plural(count, "row") + { selection: " selected", view: " in view", spot: "" }[kind];
}
