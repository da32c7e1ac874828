import type { ChartParts } from "./chart-parts";
import type { Scene } from "./draw/scene";
import { isDensityAlone } from "./look/modes";

export type State = "loading" | "ready" | "empty" | "error";

export interface Status {
  state: State;
  message: string;
  /** Whether the picture will stay as it is until something is asked of it. */
  isSettled: boolean;
}

/** `isBlank` says that nothing has been drawn yet, not even for an earlier filter or build. */
export function statusOf(chart: ChartParts, scene: Scene, isFramePending: boolean, isBlank: boolean): Status {
  const { density, isAtRest, look } = chart;
  const isSettled = isAtRest && !isFramePending;
  const isComplete = scene.isComplete && (density?.isComplete ?? true) && !scene.rankLists.isLoading;
  const failure = scene.failure ?? density?.failure;
  const problem = failure ?? look.renderers.problem;
  if (problem) return { state: "error", message: problem, isSettled: isSettled && (isComplete || !!failure) };
  if (!isComplete) return { state: "loading", message: isBlank ? "Loading…" : "", isSettled: false };
  if (!isAtRest || hasRowsInView(chart)) return { state: "ready", message: "", isSettled };
  return { state: "empty", message: whyEmpty(chart), isSettled };
}

function hasRowsInView(chart: ChartParts): boolean {
  const { meta, navigation, density } = chart;
  if (!isDensityAlone(meta) && chart.sightings().length > 0) return true;
  return navigation !== undefined && density?.hasRowsIn(navigation.camera) === true;
}

function whyEmpty({ meta, navigation, density, sieve }: ChartParts): string {
  // Only a plot with updates can have none.
  if (meta.rows === 0) return "Waiting for rows. This plot has none at the moment.";
  if (sieve.rowsKept === 0) return "No rows pass the filter.";
  const focus = navigation?.camera.focus;
  // In a stretched view, the marks that stand for the rows in it may all lie outside, and only a density would tell.
  if (!density && focus?.xZoom !== focus?.yZoom) return "No marks here. Zoom in on the other axis, or zoom out.";
  return sieve.rowsKept < meta.rows ? "No rows here pass the filter." : "No rows here. Pan or zoom out to find some.";
}
