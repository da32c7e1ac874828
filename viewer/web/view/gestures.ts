import { mean } from "d3-array";
import { pointer, pointers, select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { Pair } from "../data/types";
import type { AxisName, Viewport } from "./viewport";

/** Dragging this far along an axis doubles its zoom. */
const PIXELS_PER_DOUBLING = 100;

/** One step of a gesture: what lay at `from` on the canvas moves to `to`, and each axis is magnified around it. */
export interface Step {
  from: Pair;
  to: Pair;
  factors: Pair;
}

export interface GestureListener {
  viewport(): Viewport;
  /** Whether zooming by these factors would change the view. */
  canZoom(factors: Pair): boolean;
  stepped(step: Step): void;
  ended(): void;
}

/** The factors that zoom one axis, or both if none is named. */
export function factorsAlong(axis: AxisName | undefined, factor: number): Pair {
  return [axis === "y" ? 1 : factor, axis === "x" ? 1 : factor];
}

/**
 * Turns the wheel, drags and pinches into steps, until the returned function is called. d3-zoom recognizes them, but its
 * transform has one scale for both axes, so only the change of that transform is used.
 */
export function bindGestures(element: HTMLElement, listener: GestureListener): () => void {
  const selection = select(element);
  let previous = zoomIdentity;
  let start: Pair = [0, 0];

  /** With a selection tool, a drag over the marks draws a shape, as it always does with Shift. Two fingers still zoom. */
  const isSelecting = (event: Event): boolean => {
    const [only, second] = pointers(event, element);
    return "tool" in element.dataset && !!only && !second && !listener.viewport().axisAt(only);
  };

  const accepts = (event: MouseEvent): boolean => {
    if (!(event instanceof WheelEvent)) return !(event.ctrlKey || event.shiftKey || event.button || isSelecting(event));
    // A wheel that has nothing to zoom is left to scroll the page, unless it has been zooming until now.
    const axis = listener.viewport().axisAt(pointer(event, element));
    return previous !== zoomIdentity || listener.canZoom(factorsAlong(axis, event.deltaY < 0 ? 2 : 0.5));
  };

  const zoomed = ({ transform, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>): void => {
    const to = middleOfPointers(sourceEvent, element);
    const from = previous.apply(transform.invert(to));
    const factor = transform.k / previous.k;
    previous = transform;
    if (sourceEvent instanceof WheelEvent) start = to;
    const axis = listener.viewport().axisAt(start);
    if (axis) {
      const outward = axis === "x" ? to[0] - from[0] : from[1] - to[1];
      const factors = factorsAlong(axis, factor * 2 ** (outward / PIXELS_PER_DOUBLING));
      listener.stepped({ from: start, to: start, factors });
    } else {
      listener.stepped({ from, to, factors: [factor, factor] });
    }
  };

  const behavior = zoom<HTMLElement, unknown>()
    .clickDistance(4)
    .filter(accepts)
    .on("start", ({ sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
      start = middleOfPointers(sourceEvent, element);
    })
    .on("zoom", zoomed)
    .on("end", () => {
      previous = zoomIdentity;
      selection.property("__zoom", zoomIdentity);
      listener.ended();
    });
  selection.property("__zoom", zoomIdentity).call(behavior).on("dblclick.zoom", null);

  return () => {
    behavior.on("start zoom end", null);
    selection.on(".zoom", null);
  };
}

function middleOfPointers(event: Event, element: HTMLElement): Pair {
  const points = pointers(event, element);
  return [mean(points, ([x]) => x) ?? 0, mean(points, ([, y]) => y) ?? 0];
}
