import type { Camera } from "./camera";

/** The view is at rest when it has not moved for this long. */
export const REST_MS = 70;

/** Tells from the cameras of the frames whether the view moves, be it by a gesture, an animation or a page's script. */
export class Motion {
  private camera: Camera | undefined;
  private movedAt = Number.NEGATIVE_INFINITY;

  get isMoving(): boolean {
    return performance.now() < this.movedAt + REST_MS;
  }

  follow(camera: Camera): void {
    if (this.camera && camera !== this.camera) this.movedAt = performance.now();
    this.camera = camera;
  }
}
