import { sort } from "d3-array";
import type { Glyph } from "../marks/style";
import type { Sighting } from "./layer";

/** A sprite whose scale is off by less than this share is copied as it is, which is quickest and stays sharp. */
export const SCALE_TOLERANCE = 0.04;
/** How far a rim may reach beyond a round glyph, and a badge or a label beyond any other. */
const [RIM_REACH, BADGE_REACH] = [2, 12];
/** When a frame has no time left, a mark that is still fainter than this may wait for the next. */
const FAINT = 0.5;
/** The sizes of shared discs differ by this many pixels, and their opacities by this much. */
const [DISC_SIZE_STEP, DISC_OPACITY_STEP] = [0.5, 0.1];
const MOST_DISCS = 4096;

/** What a sprite shows. */
export interface Motif {
  glyph: Glyph;
  /** The pixels of the canvas to one unit of the glyph. */
  magnification: number;
  /** The scale that the glyph is told of. */
  scale: number;
  opacity: number;
}

export interface Sprite {
  motif: Motif;
  image: ImageBitmap;
}

/**
 * Images of the marks on show, which are copied while the view moves: without a GPU, a pie takes twenty times as long to
 * draw as to copy. An outdated sprite stands in until a frame has time to renew it.
 */
export class Sprites {
  private readonly byMark = new Map<string, Sprite>();
  /** What the current frame would have each mark's sprite show. */
  private readonly wanted = new Map<string, Motif>();
  private readonly discs = new Map<string, ImageBitmap>();
  private readonly easel = new OffscreenCanvas(1, 1).getContext("2d") as OffscreenCanvasRenderingContext2D;
  private deadline = 0;

  /** Draws one frame, and then renews sprites until the `deadline`, the most outdated first. */
  frame(deadline: number, draw: () => void): void {
    this.deadline = deadline;
    this.wanted.clear();
    draw();
    const uses = [...this.byMark].map(([key, { image, motif }]) => {
      const wanted = this.wanted.get(key);
      return { key, image, wanted, fault: wanted ? faultOf(motif, wanted) : 0 };
    });
    for (const { key, image, wanted, fault } of sort(uses, (use) => -use.fault)) {
      if (wanted && (fault <= SCALE_TOLERANCE || performance.now() > deadline)) continue;
      image.close();
      if (wanted) this.byMark.set(key, { motif: wanted, image: this.paint(wanted) });
      else this.byMark.delete(key);
    }
  }

  /** Undefined if the mark has no sprite yet, and can wait. */
  ofMark({ placed, level }: Sighting, wanted: Motif, fade: number): Sprite | undefined {
    const key = `${level} ${placed.mark.id}`;
    if (!this.byMark.has(key)) {
      if (fade < FAINT && performance.now() > this.deadline) return undefined;
      this.byMark.set(key, { motif: wanted, image: this.paint(wanted) });
    }
    this.wanted.set(key, wanted);
    return this.byMark.get(key);
  }

  /** A view can have thousands of plain discs, but few different ones, so they share their images. */
  ofDisc(motif: Motif): ImageBitmap {
    const { glyph, magnification, opacity } = motif;
    const size = Math.round((glyph.width * magnification) / DISC_SIZE_STEP);
    const key = `${glyph.discKind} ${size} ${Math.round(opacity / DISC_OPACITY_STEP)}`;
    let image = this.discs.get(key);
    if (!image) {
      if (this.discs.size >= MOST_DISCS) this.clearDiscs();
      image = this.paint(motif);
      this.discs.set(key, image);
    }
    return image;
  }

  clear(): void {
    for (const { image } of this.byMark.values()) image.close();
    this.byMark.clear();
    this.clearDiscs();
  }

  private clearDiscs(): void {
    for (const image of this.discs.values()) image.close();
    this.discs.clear();
  }

  private paint({ glyph, magnification, scale, opacity }: Motif): ImageBitmap {
    const { easel } = this;
    const reach = glyph.discKind ? 0 : glyph.round ? RIM_REACH : BADGE_REACH;
    const half = (length: number): number => Math.max(1, Math.ceil((length / 2 + reach) * magnification));
    const [x, y] = [half(glyph.width), half(glyph.height)];
    // Setting the size also resets what the last glyph left behind.
    Object.assign(easel.canvas, { width: 2 * x, height: 2 * y });
    easel.setTransform(magnification, 0, 0, magnification, x, y);
    easel.globalAlpha = opacity;
    // The two kinds of context draw alike.
    glyph.draw(easel as unknown as CanvasRenderingContext2D, scale);
    return easel.canvas.transferToImageBitmap();
  }
}

/** How far a sprite is from what it should show: the share by which its scale is off, or 1 for another glyph. */
function faultOf(shown: Motif, wanted: Motif): number {
  return wanted.glyph === shown.glyph ? Math.abs(wanted.magnification / shown.magnification - 1) : 1;
}
