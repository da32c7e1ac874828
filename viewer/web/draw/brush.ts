import type { Look } from "../look/look";
import { styleOf } from "../marks/modes";
import type { Glyph } from "../marks/style";
import type { Camera } from "../view/camera";
import type { Layer, Sighting } from "./layer";

/** Draws marks for one frame. */
export class Brush {
  /** From CSS pixels to the canvas's. It is a plain object, because reading a `DOMMatrix` for each mark is slow. */
  protected readonly base: { ratio: number; left: number; top: number };

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly camera: Camera,
    readonly look: Look,
  ) {
    const { a: ratio, e: left, f: top } = context.getTransform();
    this.base = { ratio, left, top };
  }

  hasSurface(level: number): boolean {
    return styleOf(this.look, { level }).surface !== undefined;
  }

  layer(layer: Layer, opacity: number): void {
    if (this.hasSurface(layer.level)) this.surface(layer, opacity);
    else for (const sighting of layer.sightings(this.camera, this.look).reverse()) this.glyph(sighting, opacity);
  }

  glyph({ glyph, x, y, scale }: Sighting, opacity: number): void {
    const { context } = this;
    const { ratio, left, top } = this.base;
    context.globalAlpha = opacity * this.opacityOf(glyph);
    context.setTransform(ratio * scale, 0, 0, ratio * scale, left + x * ratio, top + y * ratio);
    glyph.draw(context, scale);
    context.setTransform(ratio, 0, 0, ratio, left, top);
  }

  protected opacityOf(glyph: Glyph): number {
    return (this.look.config.opacity ?? 1) * (glyph.opacity ?? 1);
  }

  private surface(layer: Layer, opacity: number): void {
    const { context, camera, look } = this;
    const { area } = camera.viewport;
    // Tiles are cut at whole device pixels, where clipping leaves no half-covered line between them.
    const snap = (position: number): number => Math.round(position * this.base.ratio) / this.base.ratio;
    for (const tile of layer.tiles) {
      if (tile.nearby.length === 0) continue;
      const { left, right, top, bottom } = tile.region;
      const [x, y] = [camera.x(left), camera.y(top)];
      const [endX, endY] = [camera.x(right), camera.y(bottom)];
      if (endX < area.x || x > area.x + area.width || endY < area.y || y > area.y + area.height) continue;
      context.save();
      context.globalAlpha = opacity * (look.config.opacity ?? 1);
      context.beginPath();
      context.rect(snap(x), snap(y), snap(endX) - snap(x), snap(endY) - snap(y));
      context.clip();
      styleOf(look, layer.tier).surface?.(context, tile, { x, y, width: endX - x, height: endY - y });
      context.restore();
    }
  }
}
