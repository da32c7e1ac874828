import { max } from "d3-array";
import { LateRankLists } from "../data/rank-lists";
import type { Tile, TileAddress, Tiles } from "../data/tiles";
import type { Pair } from "../data/types";
import type { Look } from "../look/look";
import { isDensityAlone } from "../look/modes";
import { Camera } from "../view/camera";
import { Motion } from "../view/motion";
import { prefersReducedMotion } from "../view/navigation";
import type { Focus } from "../view/viewport";
import { runUntil, type Work } from "../work";
import type { Brush } from "./brush";
import { Layer } from "./layer";
import { Morph } from "./morph";
import { SpriteBrush } from "./sprite-brush";
import { Sprites } from "./sprites";

/** A view that is stretched this much has many viewports along one axis, so it is fetched in tiles this many long. */
const LONG_TILE = 8;
/** The cells of the grid that are merged into a mark in view can lie this many mark boxes beyond the view. */
const BLOCK_REACH = 2.5;
/** While the view moves, a frame spends this long on the next layer, and on drawing marks and renewing their sprites. */
const [LAYER_BUDGET_MS, SPRITE_BUDGET_MS] = [1.5, 2];

/** Decides which marks are on show. A level stays until the next one covers the whole view, so nothing blinks. */
export class Scene {
  layer: Layer | undefined;
  /** Whether every mark that the view calls for is on show. */
  isComplete = false;
  failure: string | undefined;
  readonly rankLists: LateRankLists;
  private morph: Morph | undefined;
  private next: { level: number; work: Work<Layer> } | undefined;
  private readonly motion = new Motion();
  /** Whether the current frame is one of a moving view, which may cut corners. */
  private isDraft = false;
  private readonly sprites = new Sprites();

  constructor(
    public look: Look,
    private readonly tiles: Tiles,
    private readonly isFiltered: boolean,
    changed: () => void,
  ) {
    this.rankLists = new LateRankLists(tiles, changed);
  }

  /** Whether the next frame will differ, even if the view stays. */
  get isChanging(): boolean {
    return this.morph !== undefined || this.isDraft;
  }

  /** Whether rank lists are yet to come for the marks on show. */
  get lacksRankLists(): boolean {
    return !this.rankLists.hasFailed && this.layer?.tiles.some((tile) => tile.lacksRankLists) === true;
  }

  /** Whether the marks take more of each frame than usual. */
  get isBusy(): boolean {
    return this.morph !== undefined || this.next !== undefined;
  }

  update(camera: Camera, destination: Focus | undefined): void {
    this.motion.follow(camera);
    this.isDraft = this.motion.isMoving && this.layer !== undefined && !isDensityAlone(this.look.meta);
    // A layer that was begun on the way may not be the one for the place where the view has stopped.
    if (!this.isDraft) this.next = undefined;
    const needed = this.inView(camera, camera.level);
    const ahead = destination ? new Camera(camera.viewport, destination) : undefined;
    this.tiles.want([...needed, ...(ahead ? this.inView(ahead, ahead.level) : this.likelyNext(camera))]);
    this.failure = this.tiles.failure(needed);
    this.isComplete = this.tiles.loaded(needed).length === needed.length;

    const before = this.layer;
    const newLevel = this.levelToShow(camera);
    const level = newLevel ?? before?.level;
    if (level === undefined) return;
    const loaded = newLevel === undefined ? [] : this.tiles.loaded(this.inView(camera, level));
    const tiles = loaded.length > 0 ? loaded : (before?.tiles ?? []);
    const spacing = this.look.drawsMarks ? camera.neededSpacing(level) : undefined;
    if (before?.holds(level, tiles, spacing)) {
      this.next = undefined;
      return;
    }
    // Other work on the same level runs to its end, or a view that keeps moving would never get a new layer.
    if (this.next?.level !== level) this.next = { level, work: this.prepare(level, tiles, spacing, camera) };
    const step = runUntil(this.next.work, this.isDraft ? performance.now() + LAYER_BUDGET_MS : Infinity);
    if (step.done) this.show(step.value);
  }

  dispose(): void {
    this.tiles.want([]);
    this.rankLists.want([]);
    this.sprites.clear();
  }

  /** Unless `isExact`, the marks of a moving view are copied from sprites. */
  draw(brush: Brush, now: number, isExact: boolean): void {
    if (this.morph?.isOver(now)) this.morph = undefined;
    const { layer, morph, sprites } = this;
    if (!layer || isDensityAlone(this.look.meta)) return;
    const drawWith = (used: Brush): void => (morph ? morph.draw(used, layer, now) : used.layer(layer, 1));
    if (this.isDraft && !isExact && !brush.hasSurface(layer.level)) {
      const copier = new SpriteBrush(brush, sprites);
      copier.frame(now + SPRITE_BUDGET_MS, () => drawWith(copier));
    } else {
      sprites.clear();
      drawWith(brush);
    }
  }

  private *prepare(level: number, tiles: Tile[], spacing: Pair | undefined, camera: Camera): Work<Layer> {
    const layer = yield* Layer.of(level, tiles, spacing, this.look, camera);
    if (spacing || this.isFiltered) layer.tier = this.ownTier(layer, this.layer);
    yield* layer.prepareGlyphs(camera, this.look);
    return layer;
  }

  private show(layer: Layer): void {
    const before = this.layer;
    const canMorph = !prefersReducedMotion() && !isDensityAlone(this.look.meta);
    if (before && before.level !== layer.level) this.morph = canMorph ? new Morph(before) : undefined;
    this.layer = layer;
    this.next = undefined;
  }

  /**
   * Merged or filtered marks have other totals than the build recorded for their level, so their scale goes up to the
   * largest that is loaded. While panning it only ever grows, so that sizes do not go back and forth.
   */
  private ownTier(layer: Layer, before: Layer | undefined): Layer["tier"] {
    const largest = max(layer.marks, ({ mark }) => this.look.total.of(mark)) ?? 0;
    const isPan = before?.holds(layer.level, before.tiles, layer.spacing) ?? false;
    const peak = Math.max(Number(largest.toPrecision(2)), (isPan && before?.tier.peak) || 0);
    return { level: layer.level, peak, isFiltered: this.isFiltered };
  }

  /** Undefined when the best there is to show is the layer as it stands. */
  private levelToShow(camera: Camera): number | undefined {
    const shown = this.layer?.level;
    const isLoaded = (level: number): boolean => {
      const addresses = this.inView(camera, level);
      return this.tiles.loaded(addresses).length === addresses.length;
    };
    if (this.isComplete) return camera.level;
    if (shown === undefined || shown > camera.level) return undefined;
    for (let level = camera.level - 1; level > shown; level--) if (isLoaded(level)) return level;
    return shown;
  }

  private inView(camera: Camera, level: number): TileAddress[] {
    const { width, height } = this.look.meta.mark;
    const scale = camera.markScale(level);
    const boxes = this.look.meta.cells && camera.neededSpacing(level) ? BLOCK_REACH : 0.5;
    return this.tiles.covering(level, camera.region(width * scale * boxes, height * scale * boxes), tileShape(camera));
  }

  /** Half a view in every direction, the level above, and the middle of the level below. */
  private likelyNext(camera: Camera): TileAddress[] {
    const { viewport, focus, level } = camera;
    // A stretched view takes many tiles already.
    if (focus.xZoom !== focus.yZoom) return [];
    const around = this.tiles.covering(level, camera.region(viewport.area.width / 2, viewport.area.height / 2), [1, 1]);
    const above = level > 0 ? this.inView(camera, level - 1) : [];
    const closer = new Camera(viewport, camera.closerFocus(viewport.zoomFor(level + 1)));
    return [...around, ...(level + 1 < viewport.meta.levels ? this.inView(closer, level + 1) : []), ...above];
  }
}

function tileShape({ viewport, focus }: Camera): Pair {
  const length = (zoom: number): number => (viewport.leadingZoom(focus) >= zoom * LONG_TILE ? LONG_TILE : 1);
  return [length(focus.xZoom), length(focus.yZoom)];
}
