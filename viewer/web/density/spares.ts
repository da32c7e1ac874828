import type { Sheet } from "./sheet";

/** Sheets of one view differ by a few pixels, so things are made a little larger than the first of them needs. */
const SLACK_PIXELS = 16;
const MOST_SPARES = 8;

/**
 * Large things that one picture leaves to the next. Fresh memory of a screen's size costs half a frame, and collecting
 * it several. Spares are held weakly, so a plot that is left alone gives their memory back.
 */
class Spares<Thing extends object> {
  private things: WeakRef<Thing>[] = [];

  take(fits: (thing: Thing) => boolean): Thing | undefined {
    const found = this.things.map((each) => each.deref()).find((thing) => thing && fits(thing));
    this.things = this.things.filter((each) => each.deref() && each.deref() !== found);
    return found;
  }

  give(thing: Thing): void {
    this.things = [new WeakRef(thing), ...this.things].slice(0, MOST_SPARES);
  }
}

const buffers = new Spares<ArrayBufferLike>();
const images = new Spares<CanvasRenderingContext2D>();

/** A zero for each pixel of a sheet. */
export function blankField({ width, height }: Sheet): Float32Array {
  const spare = buffers.take(({ byteLength }) => byteLength >= width * height * Float32Array.BYTES_PER_ELEMENT);
  if (spare) return new Float32Array(spare, 0, width * height).fill(0);
  return new Float32Array((width + SLACK_PIXELS) * (height + SLACK_PIXELS)).subarray(0, width * height);
}

/** Nothing may use the field afterwards. */
export function recycleField(field: Float32Array): void {
  buffers.give(field.buffer);
}

/** A transparent canvas with a sheet in its top left corner. It may be larger than the sheet. */
export function blankImage({ width, height }: Sheet, { willReadFrequently = false } = {}): CanvasRenderingContext2D {
  const spare = images.take((context) => {
    const isSameKind = Boolean(context.getContextAttributes().willReadFrequently) === willReadFrequently;
    return isSameKind && context.canvas.width >= width && context.canvas.height >= height;
  });
  spare?.reset();
  if (spare) return spare;
  const size = { width: width + SLACK_PIXELS, height: height + SLACK_PIXELS };
  const canvas = Object.assign(document.createElement("canvas"), size);
  return canvas.getContext("2d", { willReadFrequently }) as CanvasRenderingContext2D;
}

/** Nothing may use the image afterwards. */
export function recycleImage(image: HTMLCanvasElement): void {
  images.give(image.getContext("2d") as CanvasRenderingContext2D);
}
