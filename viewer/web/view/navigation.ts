import { type Selection, select } from "d3-selection";
import "d3-transition";
import { type D3ZoomEvent, type ZoomBehavior, type ZoomTransform, zoom, zoomIdentity } from "d3-zoom";
import { clamp } from "./plane";
import { Camera, type Focus, type Viewport } from "./viewport";

export type Cause = "user" | "api";

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export function prefersReducedMotion(): boolean {
  return reducedMotion.matches;
}

export interface NavigationListener {
  moved(cause: Cause): void;
  landed(): void;
}

/** Moves the camera by wheel, drag, pinch and double click, and on request. */
export class Navigation {
  camera: Camera;
  /** Where the animation under way ends. */
  destination: Focus | undefined;
  /** Who asked for the move under way; undefined when it is a gesture. */
  private cause: Cause | undefined;
  private isGesturing = false;
  private readonly selection: Selection<HTMLElement, unknown, null, undefined>;
  private readonly behavior: ZoomBehavior<HTMLElement, unknown>;

  constructor(
    element: HTMLElement,
    private viewport: Viewport,
    focus: Focus,
    private readonly listener: NavigationListener,
  ) {
    this.camera = new Camera(viewport, viewport.constrain(focus));
    this.selection = select(element);
    this.behavior = zoom<HTMLElement, unknown>()
      .clickDistance(4)
      // As d3 has it, but a drag with Shift selects.
      .filter((event: MouseEvent) => event.type === "wheel" || !(event.ctrlKey || event.shiftKey || event.button))
      .constrain((transform) => this.transformOf(this.viewport.constrain(this.focusOf(transform))));
    this.selection.call(this.behavior).on("dblclick.zoom", null);
    this.resize(viewport);
    this.behavior.on("zoom", ({ transform }: D3ZoomEvent<HTMLElement, unknown>) => {
      this.camera = new Camera(this.viewport, this.viewport.constrain(this.focusOf(transform)));
      this.isGesturing ||= this.cause === undefined;
      listener.moved(this.cause ?? "user");
    });
    this.behavior.on("end", () => {
      this.isGesturing = false;
      listener.landed();
    });
  }

  get isMoving(): boolean {
    return this.isGesturing || this.destination !== undefined;
  }

  resize(viewport: Viewport): void {
    const focus = this.destination ?? this.camera.focus;
    // A legend that wraps can shrink the area. If that changed the level, the legend would change back, forever.
    const zoom = Math.max(focus.zoom, viewport.zoomFor(this.viewport.levelAt(focus.zoom)));
    const { x, y, width, height } = viewport.area;
    this.viewport = viewport;
    this.behavior.scaleExtent([1, viewport.maxZoom]).extent([
      [x, y],
      [x + width, y + height],
    ]);
    this.moveTo({ ...focus, zoom }, false, "api");
  }

  moveTo(focus: Focus, animate: boolean, cause: Cause): void {
    const destination = this.viewport.constrain(focus);
    const transform = this.transformOf(destination);
    this.selection.interrupt();
    this.cause = cause;
    if (!animate || prefersReducedMotion()) {
      this.selection.call(this.behavior.transform, transform);
      if (!this.destination) this.cause = undefined;
      return;
    }
    const doublings = Math.abs(Math.log2(destination.zoom / this.camera.focus.zoom));
    this.destination = destination;
    this.selection
      .transition()
      .duration(clamp(250 + 180 * doublings, 250, 1200))
      .call(this.behavior.transform, transform)
      .on("end.landing interrupt.landing cancel.landing", () => {
        if (this.destination === destination) [this.destination, this.cause] = [undefined, undefined];
        this.listener.landed();
      });
  }

  /** Keeps a point of the canvas in place. Repeated presses add up, even in mid-flight. */
  zoomBy(factor: number, [x, y] = this.viewport.center): void {
    const from = new Camera(this.viewport, this.destination ?? this.camera.focus);
    const zoom = clamp(from.focus.zoom * factor, 1, this.viewport.maxZoom);
    const shift = 1 - from.focus.zoom / zoom;
    const u = from.focus.u + (shift * (x - this.viewport.center[0])) / from.size[0];
    const v = from.focus.v + (shift * (y - this.viewport.center[1])) / from.size[1];
    this.moveTo({ u, v, zoom }, true, "user");
  }

  /** By fractions of the view. */
  panBy(right: number, down: number): void {
    const { u, v, zoom } = this.destination ?? this.camera.focus;
    this.moveTo({ u: u + right / zoom, v: v + down / zoom, zoom }, false, "user");
  }

  dispose(): void {
    this.behavior.on("zoom end", null);
    this.selection.interrupt().on(".zoom", null);
  }

  private focusOf(transform: ZoomTransform): Focus {
    const { center, span } = this.viewport;
    const [x, y] = transform.invert(center);
    return { u: x / span[0], v: y / span[1], zoom: transform.k };
  }

  private transformOf({ u, v, zoom }: Focus): ZoomTransform {
    const { center, span } = this.viewport;
    return zoomIdentity.translate(center[0] - u * span[0] * zoom, center[1] - v * span[1] * zoom).scale(zoom);
  }
}
