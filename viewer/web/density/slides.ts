import { least } from "d3-array";
import type { Camera } from "../view/camera";
import { clamp, type Region } from "../view/plane";
import type { Rect } from "../view/viewport";
import type { Picture } from "./picture";
import { Sheet } from "./sheet";
import { recycleImage } from "./spares";

const KEPT_PICTURES = 3;
const FADE_MS = 240;
/** Magnified further, a picture is only blocks, so it fades out between these two factors. */
const [SHARP_ENOUGH, TOO_COARSE] = [6, 24];

/**
 * The latest pictures. The newest is moved and scaled with the view until the next is ready, and an older one stands in
 * where it does not reach.
 */
export class Slides {
  /** The newest first. */
  private pictures: Picture[] = [];
  private fade: { from: Picture; start?: number } | undefined;

  get newest(): Picture | undefined {
    return this.pictures[0];
  }

  get isFading(): boolean {
    return this.fade !== undefined;
  }

  /** With `fades`, the picture on show dissolves into the new one. */
  add(picture: Picture, fades: boolean): void {
    const before = this.inUse();
    this.fade = fades && this.newest ? { from: this.newest } : undefined;
    const others = this.pictures.filter(({ sheet }) => !contains(picture.sheet.region, sheet.region));
    // The oldest that is left is the widest view, which stands in best when zooming out.
    const kept = others.length < KEPT_PICTURES ? others : others.toSpliced(-2, 1);
    this.pictures = [picture, ...kept];
    for (const old of before) if (!this.inUse().has(old)) recycleImage(old.image);
  }

  clear(): void {
    this.pictures = [];
    this.fade = undefined;
  }

  draw(context: CanvasRenderingContext2D, camera: Camera, ratio: number, now: number): void {
    const [newest, ...older] = this.pictures;
    if (!newest) return;
    const inView = Sheet.around(camera, ratio, 0).region;
    if (!contains(newest.sheet.region, inView)) {
      const covering = older.filter(({ sheet }) => contains(sheet.region, inView));
      const standIn = least(covering, (picture) => magnification(picture, camera)) ?? older.at(-1);
      if (standIn) drawAround(context, standIn, placeOf(newest, camera, ratio), camera, ratio);
    }
    const progress = this.fadeProgress(now);
    // The two never add up to much less than one of them, so the picture does not dim midway.
    if (this.fade) drawPicture(context, this.fade.from, camera, ratio, 1 - progress ** 2);
    drawPicture(context, newest, camera, ratio, progress);
  }

  private inUse(): Set<Picture> {
    return new Set(this.fade ? [...this.pictures, this.fade.from] : this.pictures);
  }

  private fadeProgress(now: number): number {
    if (!this.fade) return 1;
    this.fade.start ??= now;
    const progress = Math.min(1, (now - this.fade.start) / FADE_MS);
    if (progress === 1) this.fade = undefined;
    return progress;
  }
}

export function drawPicture(
  context: CanvasRenderingContext2D,
  picture: Picture,
  camera: Camera,
  ratio: number,
  fade = 1,
): void {
  const scale = magnification(picture, camera);
  const sharpness = clamp((TOO_COARSE - scale) / (TOO_COARSE - SHARP_ENOUGH), 0, 1);
  if (sharpness === 0) return;
  const { x, y, width, height } = placeOf(picture, camera, ratio);
  context.save();
  context.globalAlpha = picture.opacity * fade * sharpness;
  // Smoothing takes most of a frame without a GPU, and a scaled picture only shows while the view moves.
  context.imageSmoothingEnabled = false;
  context.drawImage(picture.image, 0, 0, picture.sheet.width, picture.sheet.height, x, y, width, height);
  context.restore();
}

function drawAround(
  context: CanvasRenderingContext2D,
  picture: Picture,
  hole: Rect,
  camera: Camera,
  ratio: number,
): void {
  const { area } = camera.viewport;
  const snap = (position: number): number => Math.round(position * ratio) / ratio;
  const [right, bottom] = [snap(area.x + area.width), snap(area.y + area.height)];
  const [x, endX] = [hole.x, hole.x + hole.width].map((at) => clamp(snap(at), 0, right)) as [number, number];
  const [y, endY] = [hole.y, hole.y + hole.height].map((at) => clamp(snap(at), 0, bottom)) as [number, number];
  // Four plain rectangles are much quicker to clip to than one with a hole.
  for (const [left, top, width, height] of [
    [0, 0, right, y],
    [0, endY, right, bottom - endY],
    [0, y, x, endY - y],
    [endX, y, right - endX, endY - y],
  ] as const) {
    if (width <= 0 || height <= 0) continue;
    context.save();
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    drawPicture(context, picture, camera, ratio);
    context.restore();
  }
}

/** Where a picture lies on the canvas. Its corner is put on a whole pixel, so that at its own zoom it stays sharp. */
function placeOf({ sheet }: Picture, camera: Camera, ratio: number): Rect {
  const snap = (position: number): number => Math.round(position * ratio) / ratio;
  return {
    x: snap(camera.x(sheet.left / sheet.size[0])),
    y: snap(camera.y(sheet.top / sheet.size[1])),
    width: (sheet.width * camera.size[0]) / sheet.size[0],
    height: (sheet.height * camera.size[1]) / sheet.size[1],
  };
}

function magnification({ sheet }: Picture, { size }: Camera): number {
  return sheet.ratio * Math.max(size[0] / sheet.size[0], size[1] / sheet.size[1]);
}

function contains(outer: Region, inner: Region): boolean {
  // Sheets end on whole pixels, so two of the same region differ a little.
  const [du, dv] = [(inner.right - inner.left) / 100, (inner.bottom - inner.top) / 100];
  const holdsColumns = outer.left <= inner.left + du && inner.right - du <= outer.right;
  return holdsColumns && outer.top <= inner.top + dv && inner.bottom - dv <= outer.bottom;
}
