import { Brush } from "./brush";
import type { Sighting } from "./layer";
import { SCALE_TOLERANCE, type Sprites } from "./sprites";

/** A mark that is this near to gone is left out, and one this near to whole is copied without blending. */
const UNNOTICED_FADE = 0.08;

/** Draws the marks of a moving view by copying their sprites to whole pixels. */
export class SpriteBrush extends Brush {
  constructor(
    { context, camera, look }: Brush,
    private readonly sprites: Sprites,
  ) {
    super(context, camera, look);
  }

  /** Glyphs can only be drawn within `draw`. Sprites are renewed with the time that is left until the `deadline`. */
  frame(deadline: number, draw: () => void): void {
    const { context } = this;
    context.save();
    context.resetTransform();
    // Smoothing would take four times as long, and a sprite is only scaled while its mark changes fast.
    context.imageSmoothingEnabled = false;
    this.sprites.frame(deadline, draw);
    context.restore();
  }

  override glyph(sighting: Sighting, fade: number): void {
    if (fade < UNNOTICED_FADE) return;
    const { glyph, level } = sighting;
    const scale = glyph.discKind ? sighting.scale : this.camera.markScale(level);
    // Other than a disc, a mark that grows or shrinks in a morph keeps the sprite of its level.
    const motif = { glyph, scale, magnification: scale * this.base.ratio, opacity: this.opacityOf(glyph) };
    if (glyph.discKind) {
      this.copy(this.sprites.ofDisc(motif), sighting, 1, fade);
      return;
    }
    const sprite = this.sprites.ofMark(sighting, motif, fade);
    if (sprite) this.copy(sprite.image, sighting, sighting.scale / sprite.motif.scale, fade);
  }

  private copy(image: ImageBitmap, { x, y }: Sighting, enlargement: number, fade: number): void {
    const { ratio, left, top } = this.base;
    const factor = Math.abs(enlargement - 1) > SCALE_TOLERANCE ? enlargement : 1;
    const [width, height] = [Math.round(image.width * factor), Math.round(image.height * factor)];
    const corner = [Math.round(left + x * ratio - width / 2), Math.round(top + y * ratio - height / 2)] as const;
    this.context.globalAlpha = fade > 1 - UNNOTICED_FADE ? 1 : fade;
    this.context.drawImage(image, ...corner, width, height);
  }
}
