import type { ChartParts } from "./chart-parts";
import { boundsAround, cornersAround, cornersOf, type Shape } from "./data/shape";
import type { Pair } from "./data/types";
import { drawPen, drawSelection } from "./draw/selection";
import type { Camera } from "./view/camera";
import { distanceToOutline, simplified } from "./view/outline";
import { clamp } from "./view/plane";

/** A smaller shape is a click. */
const LEAST_SHAPE_PIXELS = 4;
/** A lasso takes no corner that is nearer to its last. */
const LEAST_STEP_PIXELS = 2;
/** The pointer can take hold of the outline from this far away. */
const GRIP_PIXELS = 4;
/** Corners are rounded to about this share of a pixel, which keeps them short in a URL. */
const PRECISION = 0.1;

/** A shape that is being drawn. Its corners are places on the plane, so they stay on their rows if the view moves. */
interface Sketch {
  tool: "rectangle" | "lasso";
  corners: Pair[];
  /** For the selection as it is being moved: the place on the plane where it is held, and whether it has left that. */
  grip?: { at: Pair; hasMoved: boolean };
}

/** Draws the selection, and lets the reader move it or draw a new one. */
export class Selector {
  private sketch: Sketch | undefined;
  /** Where the keyboard puts its next corner, on the canvas. */
  private pen: Pair | undefined;

  constructor(private readonly chart: ChartParts) {}

  get isDrawing(): boolean {
    return this.sketch !== undefined;
  }

  isOnOutline(point: Pair): boolean {
    const camera = this.chart.navigation?.camera;
    const corners = this.selectedCorners();
    if (!camera || !corners?.flat().every(Number.isFinite)) return false;
    return (
      distanceToOutline(
        point,
        corners.map(([u, v]) => [camera.x(u), camera.y(v)]),
      ) <= GRIP_PIXELS
    );
  }

  /** Takes hold of the selection, to move it. */
  grab([x, y]: Pair): void {
    const { inquiry, navigation } = this.chart;
    const corners = this.selectedCorners();
    if (!corners || !navigation || !inquiry.selection) return;
    const at: Pair = [navigation.camera.u(x), navigation.camera.v(y)];
    this.sketch = {
      tool: "polygon" in inquiry.selection.shape ? "lasso" : "rectangle",
      corners,
      grip: { at, hasMoved: false },
    };
  }

  /** Without a tool, as in a drag with Shift, it draws a rectangle. */
  begin(point: Pair): void {
    this.sketch = { tool: this.chart.inquiry.controls.tool === "lasso" ? "lasso" : "rectangle", corners: [] };
    this.pen = undefined;
    this.extend(point);
  }

  extend(point: Pair): void {
    const camera = this.chart.navigation?.camera;
    if (!this.sketch || !camera) return;
    const { tool, corners, grip } = this.sketch;
    const [x, y] = withinArea(point, camera);
    if (grip) {
      const [du, dv] = [camera.u(x) - grip.at[0], camera.v(y) - grip.at[1]];
      if (!grip.hasMoved && Math.hypot(du * camera.size[0], dv * camera.size[1]) < LEAST_SHAPE_PIXELS) return;
      const moved = corners.map(([u, v]): Pair => [u + du, v + dv]);
      this.sketch = { tool, corners: moved, grip: { at: [camera.u(x), camera.v(y)], hasMoved: true } };
      this.chart.invalidate();
      return;
    }
    const last = corners.at(-1);
    if (last && Math.hypot(camera.x(last[0]) - x, camera.y(last[1]) - y) < LEAST_STEP_PIXELS && tool === "lasso")
      return;
    corners[tool === "lasso" ? corners.length : Math.min(1, corners.length)] = [camera.u(x), camera.v(y)];
    this.chart.invalidate();
  }

  /** Returns whether a shape was drawn. The tool is then put away, so that the next drag pans again. */
  end(): boolean {
    const { inquiry, navigation } = this.chart;
    const shape = this.sketch && navigation && this.shapeOf(this.sketch, navigation.camera);
    this.cancel();
    if (!shape) return false;
    inquiry.setControls({ tool: "pan" }, "user");
    inquiry.select(shape, "user");
    return true;
  }

  cancel(): void {
    if (this.sketch || this.pen) this.chart.invalidate();
    this.sketch = this.pen = undefined;
  }

  /** The pen appears in the middle of the view. */
  movePen(right: number, down: number): void {
    const camera = this.chart.navigation?.camera;
    if (!camera) return;
    const [x, y] = this.pen ?? camera.viewport.center;
    this.pen = withinArea([x + right, y + down], camera);
    this.chart.invalidate();
  }

  /** Puts a corner where the pen is. A rectangle ends with its second, and a lasso with one that `isLast`. */
  pressPen(isLast: boolean): void {
    this.movePen(0, 0);
    const { pen, sketch } = this;
    if (!pen) return;
    if (sketch) this.extend(pen);
    else this.begin(pen);
    this.pen = pen;
    if (sketch && (isLast || sketch.tool === "rectangle")) this.end();
  }

  draw(context: CanvasRenderingContext2D, camera: Camera): void {
    const { look, inquiry } = this.chart;
    if (inquiry.controls.tool === "pan" && this.pen) this.sketch = this.pen = undefined;
    const { sketch, pen } = this;
    const onCanvas = ([u, v]: Pair): Pair => [camera.x(u), camera.y(v)];
    const drawn = sketch && [...sketch.corners.map(onCanvas), ...(pen ? [pen] : [])];
    let corners = this.selectedCorners()?.map(onCanvas);
    if (drawn && drawn.length > 1) corners = sketch.tool === "lasso" ? drawn : cornersAround(drawn);
    if (corners) drawSelection(context, corners.map(withinReach), camera.viewport.area, look.theme);
    if (pen) drawPen(context, pen, look.theme);
  }

  /** As places on the plane. */
  private selectedCorners(): Pair[] | undefined {
    const { plane, inquiry } = this.chart;
    return (
      inquiry.selection &&
      cornersOf(inquiry.selection.shape).map(([x, y]) => [plane.x.fraction(x), plane.y.fraction(y)])
    );
  }

  private shapeOf({ tool, corners, grip }: Sketch, camera: Camera): Shape | undefined {
    const { plane } = this.chart;
    const path = corners.map(([u, v]): Pair => [camera.x(u), camera.y(v)]);
    const box = boundsAround(path);
    if (grip ? !grip.hasMoved : Math.hypot(box.xMax - box.xMin, box.yMax - box.yMin) < LEAST_SHAPE_PIXELS)
      return undefined;
    const dataX = (u: number): number => plane.x.roundValue(u, PRECISION / camera.size[0]);
    const dataY = (v: number): number => plane.y.roundValue(v, PRECISION / camera.size[1]);
    if (tool === "lasso") {
      const polygon = (grip ? path : simplified(path)).map(([x, y]): Pair => [dataX(camera.u(x)), dataY(camera.v(y))]);
      return polygon.length >= 3 ? { polygon } : undefined;
    }
    return boundsAround(corners.map(([u, v]) => [dataX(u), dataY(v)]));
  }
}

function withinArea([x, y]: Pair, { viewport: { area } }: Camera): Pair {
  return [clamp(x, area.x, area.x + area.width), clamp(y, area.y, area.y + area.height)];
}

/** A page may select from zero on a log axis, which lies endlessly far away. */
function withinReach(corner: Pair): Pair {
  return corner.map((position) => clamp(position, -1e12, 1e12)) as Pair;
}
