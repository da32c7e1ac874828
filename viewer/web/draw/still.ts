import type { Bounds } from "../data/types";
import type { Camera } from "../view/camera";
import type { Plane } from "../view/plane";

/** A picture of one build's rows. It stands in, and moves with the view, until the next build can be drawn whole. */
export class Still {
  private readonly image = document.createElement("canvas");
  private readonly bounds: Bounds;

  constructor(camera: Camera, plane: Plane, paint: (context: CanvasRenderingContext2D) => void) {
    const { area } = camera.viewport;
    this.image.width = Math.round(area.width * devicePixelRatio);
    this.image.height = Math.round(area.height * devicePixelRatio);
    this.bounds = plane.bounds(camera.region());
    const context = this.image.getContext("2d") as CanvasRenderingContext2D;
    context.scale(devicePixelRatio, devicePixelRatio);
    context.translate(-area.x, -area.y);
    paint(context);
  }

  draw(context: CanvasRenderingContext2D, camera: Camera, plane: Plane): void {
    const { xMin, xMax, yMin, yMax } = this.bounds;
    const [left, right] = [camera.x(plane.x.fraction(xMin)), camera.x(plane.x.fraction(xMax))];
    const [top, bottom] = [camera.y(plane.y.fraction(yMax)), camera.y(plane.y.fraction(yMin))];
    context.drawImage(this.image, left, top, right - left, bottom - top);
  }
}
