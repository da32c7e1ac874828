import { type Api, isRefusal, noticeOf } from "../data/api";
import type { Look } from "../look/look";
import type { LegendKey } from "../marks/style";
import type { Camera } from "../view/camera";
import { Motion, REST_MS } from "../view/motion";
import { prefersReducedMotion } from "../view/navigation";
import type { Plane } from "../view/plane";
import { afterFrame } from "../work";
import { classKeys } from "./keys";
import { type DensityLook, densityLook } from "./look";
import { Painter } from "./painter";
import { recordsIn } from "./patch";
import type { Picture } from "./picture";
import { Sheet } from "./sheet";
import { drawPicture, Slides } from "./slides";

/** A picture reaches this many CSS pixels beyond the view. The next is begun when less than `LEAST_MARGIN` is left. */
const MARGIN = 96;
const LEAST_MARGIN = 32;
/** A picture's memory grows with its pixels, so on a huge screen it has fewer than the screen. */
const MOST_PIXELS = 9_000_000;
/** How long to paint in each frame. A moving view must stay smooth, also while its marks are busy changing. */
const [BUDGET_AT_REST_MS, BUDGET_MOVING_MS, BUDGET_BESIDE_MARKS_MS] = [24, 2, 0.6];
const RETRY_MS = 2000;

interface Job {
  sheet: Sheet;
  control: AbortController;
}

/** Keeps a picture of the density that suits the view. One is painted at a time, while the last stays on show. */
export class Density {
  look: DensityLook;
  /** Whether the picture on show is the one for the view. */
  isComplete = false;
  failure: string | undefined;
  private painter: Painter;
  private readonly slides = new Slides();
  /** Whether the slides are of an earlier filter or theme. */
  private areSlidesStale = false;
  private job: Job | undefined;
  private readonly motion = new Motion();
  private areMarksBusy = false;
  /** When a failed picture may be tried again. */
  private retryAt = 0;
  /** The last sheet that the fetcher refused, which it would refuse again. */
  private refused: Sheet | undefined;
  private timer = 0;

  constructor(
    private readonly api: Api,
    private plotLook: Look,
    private readonly plane: Plane,
    private readonly changed: () => void,
  ) {
    this.look = densityLook(plotLook);
    this.painter = new Painter(api, plotLook.meta, plane, this.look);
  }

  /** The picture on show, unless it is of an earlier filter or theme. */
  get picture(): Picture | undefined {
    return this.areSlidesStale ? undefined : this.slides.newest;
  }

  get isFading(): boolean {
    return this.slides.isFading;
  }

  get legend(): LegendKey[] {
    return this.picture?.legend ?? [...classKeys(this.look), ...this.lastRamps()];
  }

  setLook(look: Look): void {
    this.plotLook = look;
    this.look = densityLook(look);
    this.startAfresh();
  }

  /** The filter has changed. */
  reload(): void {
    this.painter.dispose();
    this.painter = new Painter(this.api, this.plotLook.meta, this.plane, this.look);
    this.startAfresh();
  }

  /** `target` is where the camera is heading. */
  update(camera: Camera, target: Camera, areMarksBusy: boolean): void {
    const now = performance.now();
    this.areMarksBusy = areMarksBusy;
    this.motion.follow(camera);
    const ratio = limitedRatio(camera, devicePixelRatio);
    const needed = Sheet.around(target, ratio, LEAST_MARGIN);
    this.isComplete = this.picture?.sheet.holds(needed) ?? false;
    if (this.isComplete) this.failure = this.refused = undefined;

    // While the view moves, a picture that is a little behind is better than none, so its job runs to its end.
    const isAtRest = !this.motion.isMoving;
    if (this.isComplete || (isAtRest && !this.job?.sheet.holds(needed))) this.cancel();
    if (this.isComplete || this.refused?.holds(needed)) return;
    if (!this.job && now >= this.retryAt) void this.paint(target, Sheet.around(target, ratio, MARGIN));
    if (!this.job?.sheet.holds(needed)) this.wakeIn(Math.max(REST_MS, this.retryAt - now));
  }

  draw(context: CanvasRenderingContext2D, camera: Camera, ratio: number): void {
    this.slides.draw(context, camera, ratio, performance.now());
  }

  hasRowsIn(camera: Camera): boolean {
    const patch = this.picture?.patch;
    return patch !== undefined && !recordsIn(patch, patch.grid.block(camera.region())).next().done;
  }

  /** The view at the resolution of an exported image, with the legend that is true of it. */
  async exported(camera: Camera, ratio: number): Promise<DensityDrawing> {
    const { look, picture: shown } = this;
    const sheet = Sheet.around(camera, limitedRatio(camera, ratio), LEAST_MARGIN);
    const order = { look, camera, sheet, previous: shown, budget: () => BUDGET_AT_REST_MS };
    // The view's painter would cancel these requests if the view moved meanwhile.
    const painter = new Painter(this.api, this.plotLook.meta, this.plane, look);
    const signal = new AbortController().signal;
    const picture = shown?.sheet.holds(sheet) ? shown : await painter.paint({ ...order, signal });
    return { legend: picture.legend, draw: (context) => drawPicture(context, picture, camera, ratio) };
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.cancel();
    this.painter.dispose();
  }

  /** These keep the legend's height while the next picture is painted, so that the canvas need not be resized. */
  private lastRamps(): LegendKey[] {
    return (
      this.slides.newest?.legend.filter(({ kind }) => kind !== "swatches") ?? [{ kind: "note", title: "", text: "" }]
    );
  }

  private startAfresh(): void {
    this.cancel();
    this.areSlidesStale = true;
    this.isComplete = false;
    this.failure = this.refused = undefined;
    this.retryAt = 0;
  }

  private cancel(): void {
    this.job?.control.abort();
    this.job = undefined;
  }

  private wakeIn(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(this.changed, milliseconds);
  }

  private budget(): number {
    if (!this.motion.isMoving) return BUDGET_AT_REST_MS;
    return this.areMarksBusy ? BUDGET_BESIDE_MARKS_MS : BUDGET_MOVING_MS;
  }

  private async paint(camera: Camera, sheet: Sheet): Promise<void> {
    const control = new AbortController();
    const { signal } = control;
    this.job = { sheet, control };
    try {
      // Starting a view's requests takes milliseconds, which the frame that calls for them need not wait for.
      await afterFrame();
      signal.throwIfAborted();
      const picture = await this.painter.paint({
        look: this.look,
        camera,
        sheet,
        previous: this.picture,
        budget: () => this.budget(),
        signal,
      });
      if (signal.aborted) return;
      this.show(picture);
    } catch (error) {
      if (signal.aborted) return;
      this.fail(error, sheet);
    }
    this.job = undefined;
    this.changed();
  }

  private show(picture: Picture): void {
    const before = this.picture;
    const { rows, measure } = picture.shading;
    const isReshaded = before?.shading.rows !== rows || before?.shading.measure !== measure;
    const fades = isReshaded && before?.sheet.hasSamePixels(picture.sheet) === true;
    if (this.areSlidesStale) this.slides.clear();
    this.areSlidesStale = false;
    this.failure = this.refused = undefined;
    this.slides.add(picture, fades && !prefersReducedMotion());
  }

  private fail(error: unknown, sheet: Sheet): void {
    this.failure = noticeOf(error);
    // The rows of another filter must not pass for those of this one.
    if (this.areSlidesStale) this.slides.clear();
    if (isRefusal(error)) this.refused = sheet;
    else this.retryAt = performance.now() + RETRY_MS;
  }
}

/** What a frame needs of the density. */
export interface DensityDrawing {
  legend: LegendKey[];
  draw(context: CanvasRenderingContext2D, camera: Camera, ratio: number): void;
}

function limitedRatio({ viewport: { area } }: Camera, ratio: number): number {
  return Math.min(ratio, Math.sqrt(MOST_PIXELS / (area.width * area.height)));
}
