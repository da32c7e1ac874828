import type { ChartParts } from "./chart-parts";
import type { Api } from "./data/api";
import { dimensionsOf } from "./data/dimension";
import { isEmpty } from "./data/filter";
import { Sieve } from "./data/sieve";
import { Tiles } from "./data/tiles";
import type { Meta, Pair, Row } from "./data/types";
import { Density, type DensityDrawing } from "./density/density";
import { Axes } from "./draw/axes";
import { BaseMap } from "./draw/base-map";
import { Brush } from "./draw/brush";
import { Coastlines } from "./draw/coastlines";
import { drawHighlight } from "./draw/highlight";
import type { Sighting } from "./draw/layer";
import { Scene } from "./draw/scene";
import { drawRing } from "./draw/selection";
import { exportRatio, snapshot } from "./draw/snapshot";
import { Still } from "./draw/still";
import { type Emit, type VisibleMark, visibleMark } from "./events";
import { bindInput } from "./input";
import type { Inquiry } from "./inquiry";
import { Inspector } from "./inspector";
import type { Categories } from "./look/categories";
import type { Look } from "./look/look";
import { lacksDensity } from "./look/modes";
import { markNeeds, styleOf, tileMargin } from "./marks/modes";
import type { LegendKey } from "./marks/style";
import { Selector } from "./selector";
import { type Status, statusOf } from "./status";
import { Legend } from "./ui/legend";
import type { Shell } from "./ui/shell";
import type { Camera } from "./view/camera";
import { type Cause, Navigation } from "./view/navigation";
import { hidesFarRows, openingView } from "./view/opening";
import { Plane } from "./view/plane";
import { focusFor, type View, type ViewRequest, viewOf } from "./view/view";
import { HOME, Viewport } from "./view/viewport";
import { isMap } from "./view/world";

const LEAST_AREA_PIXELS = 16;
const ROW_RING_RADIUS = 7;
const NO_DENSITY_KEY: LegendKey = { kind: "note", title: "No density", text: "To see every row: ssv build --rebuild" };

export interface ChartOwner {
  api: Api;
  shell: Shell;
  emit: Emit;
  inquiry: Inquiry;
  report(status: Status): void;
  outdated(): void;
}

/** What a chart takes over from the one before it, to carry on where that ended. */
export interface Handover {
  requests: ViewRequest[];
  still?: Still | undefined;
  pointer?: Pair | undefined;
}

/** One build on the canvas. A new build gets a new chart. */
export class Chart implements ChartParts {
  readonly api: Api;
  readonly shell: Shell;
  readonly emit: Emit;
  readonly inquiry: Inquiry;
  readonly meta: Meta;
  sieve: Sieve;
  categories: Categories | undefined;
  readonly plane: Plane;
  readonly inspector = new Inspector(this);
  readonly selector = new Selector(this);
  navigation: Navigation | undefined;
  readonly density: Density | undefined;
  private readonly coastlines: Coastlines | undefined;
  private readonly legend: Legend;
  private axes: Axes;
  private scene: Scene;
  private readonly baseMap: BaseMap | undefined;
  private readonly lifetime = new AbortController();
  /** Views asked for while the element had no size. */
  private pending: ViewRequest[];
  /** The views that this chart began with, for as long as it has not been moved from them. */
  private inherited: ViewRequest[] | undefined;
  private still: Still | undefined;
  private pointedRow: Row | undefined;
  private isBlank: boolean;
  private hasRoom = false;
  private frame = 0;

  constructor(
    private readonly owner: ChartOwner,
    public look: Look,
    { requests, still, pointer }: Handover,
  ) {
    this.api = owner.api;
    this.shell = owner.shell;
    this.emit = owner.emit;
    this.inquiry = owner.inquiry;
    this.meta = look.meta;
    this.sieve = new Sieve(this.inquiry.filter, this.meta);
    this.still = still;
    this.isBlank = !still;
    this.inspector.pointer = pointer;
    this.legend = new Legend(
      (content) => this.shell.setLegend(content),
      (filter) => this.inquiry.setFilter(filter, "user"),
    );
    this.plane = new Plane(this.meta);
    this.pending = requests.length > 0 || !this.meta.opening ? requests : [openingView(this.meta, this.plane)];
    this.inherited = [...requests];
    this.axes = new Axes(look, this.plane);
    this.scene = this.newScene();
    this.density = look.showsDensity ? new Density(this.api, look, this.plane, () => this.invalidate()) : undefined;
    const { baseMap, coastlines = true } = this.meta.config;
    this.baseMap = baseMap && new BaseMap(baseMap, this.plane, () => this.invalidate());
    this.coastlines = isMap(this.meta) && coastlines && !baseMap ? new Coastlines(this) : undefined;
    this.categories = this.categoriesShown();
    if (!still) this.showLegend(undefined, this.density);
    this.shell.setTotal(this.meta, this.sieve);
    bindInput(this, this.lifetime.signal);
  }

  get isAtRest(): boolean {
    return !this.scene.isChanging && !this.navigation?.isMoving;
  }

  get hasAllMarks(): boolean {
    return this.scene.isComplete;
  }

  /** Whether the reader is in the middle of a move that a new chart would cut short. */
  get isHandled(): boolean {
    return this.navigation?.isMoving === true || this.selector.isDrawing || this.shell.canvas.matches(":active");
  }

  setLook(look: Look): void {
    const isRecolored = look.colorBy !== this.look.colorBy;
    this.look = this.scene.look = look;
    this.axes = new Axes(look, this.plane);
    this.density?.setLook(look);
    if (isRecolored) this.density?.reload();
    this.categories = this.categoriesShown();
    this.inspector.show(undefined);
    this.invalidate();
  }

  /** The filter has changed. */
  reload(): void {
    this.sieve = new Sieve(this.inquiry.filter, this.meta);
    this.scene.dispose();
    this.scene = this.newScene();
    this.density?.reload();
    this.inspector.show(undefined);
    this.shell.setTotal(this.meta, this.sieve);
    this.invalidate();
  }

  resize(): void {
    const { clientWidth, clientHeight } = this.shell.stage;
    const area = this.axes.plotArea(clientWidth, clientHeight);
    this.hasRoom = Math.min(area.width, area.height) >= LEAST_AREA_PIXELS;
    if (this.hasRoom) {
      const viewport = new Viewport(this.meta, area, markNeeds(this.look));
      const listener = { moved: (cause: Cause) => this.moved(cause), landed: () => this.invalidate() };
      if (this.navigation) this.navigation.resize(viewport);
      else this.navigation = new Navigation(this.shell.canvas, viewport, HOME, listener);
      for (const request of this.pending.splice(0)) this.moveTo(request, false);
    }
    this.invalidate();
  }

  view(): View | undefined {
    return this.navigation && viewOf(this.navigation.camera, this.plane);
  }

  setView(request: ViewRequest, animate: boolean): void {
    this.inherited = undefined;
    if (this.hasRoom) this.moveTo(request, animate);
    else this.pending.push(request);
  }

  sightings(): Sighting[] {
    return (this.navigation && this.scene.layer?.sightings(this.navigation.camera, this.look)) ?? [];
  }

  describe(sighting: Sighting): VisibleMark {
    return visibleMark(sighting, this.shell.header.offsetHeight, this);
  }

  pointOut(row: Row | undefined): void {
    if (row !== this.pointedRow) this.invalidate();
    this.pointedRow = row;
  }

  async toPng(): Promise<Blob> {
    const camera = this.navigation?.camera;
    if (!camera) throw new Error("There is no plot to export.");
    await this.coastlines?.load(camera);
    const density = await this.density?.exported(camera, exportRatio());
    // The image's pixels are smaller than the screen's and hold fewer rows, so it needs a legend of its own.
    this.showLegend(camera, density);
    const image = snapshot(this.shell, this.look.theme, (context, ratio) =>
      this.paint(context, camera, ratio, density),
    );
    this.showLegend(camera, this.density);
    return image;
  }

  invalidate(): void {
    if (!this.lifetime.signal.aborted) this.frame ||= requestAnimationFrame(() => this.render());
  }

  dispose(): Handover {
    const handover = { requests: this.lastingViews(), still: this.takeStill(), pointer: this.inspector.pointer };
    this.inspector.pointAt(undefined);
    this.lifetime.abort();
    cancelAnimationFrame(this.frame);
    this.navigation?.dispose();
    this.density?.dispose();
    this.scene.dispose();
    return handover;
  }

  private lastingViews(): ViewRequest[] {
    const view = this.view();
    // A build without rows has no extent to hold the view, so the next gets the one from before.
    if (this.meta.rows === 0 && this.inherited) return this.inherited;
    if (!view) return this.pending;
    // An axis that shows its whole extent goes on doing so, even if the next build's extent is larger.
    const { xMin, xMax, yMin, yMax, xZoom, yZoom } = view;
    return [{ ...(xZoom > 1 && { xMin, xMax }), ...(yZoom > 1 && { yMin, yMax }) }, ...this.pending];
  }

  private takeStill(): Still | undefined {
    const camera = this.hasRoom ? this.navigation?.camera : undefined;
    if (this.still || !camera || this.isBlank) return this.still;
    return new Still(camera, this.plane, (context) => this.paintRows(context, camera, devicePixelRatio, this.density));
  }

  private moveTo(request: ViewRequest, animate: boolean): void {
    const { navigation } = this;
    navigation?.moveTo(focusFor(request, navigation.finalCamera, this.plane), animate, "api");
  }

  private newScene(): Scene {
    const listener = { changed: () => this.invalidate(), outdated: this.owner.outdated };
    const tiles = new Tiles(this.api, this.meta, this.sieve, this.plane, tileMargin(this.meta), listener);
    return new Scene(this.look, tiles, !isEmpty(this.api.filter), listener.changed);
  }

  private moved(cause: Cause): void {
    const view = this.view();
    if (cause === "user") this.inherited = undefined;
    this.inspector.show(undefined);
    this.invalidate();
    if (view) this.emit("ssv-view", { view, cause });
  }

  private render(): void {
    this.frame = 0;
    const { navigation, scene, shell, density } = this;
    if (!navigation || !this.hasRoom) {
      this.owner.report({ state: "loading", message: "", isSettled: true });
      return;
    }
    const { camera, destination } = navigation;
    const before = scene.layer;
    scene.update(camera, destination);
    density?.update(camera, navigation.finalCamera, scene.isBusy);
    if (scene.layer?.level !== before?.level || (scene.layer !== before && scene.layer?.spacing))
      this.inspector.show(undefined);
    const failure = scene.failure ?? density?.failure;
    if (failure || (scene.isComplete && (!density || density.picture))) this.still = undefined;
    // Until there are marks, the picture of the previous filter stays.
    if (this.still || scene.layer || scene.failure) {
      const context = this.clearCanvas();
      this.paint(context, camera, devicePixelRatio, density, this.inspector.highlighted());
      this.drawPointers(context, camera);
      this.isBlank = false;
    }

    if (!this.still) this.showLegend(camera, density);
    shell.farRows.hidden = !hidesFarRows(this.meta, this.plane, camera);
    shell.setLevel(camera.level, this.meta.levels);
    shell.zoomOut.ariaDisabled = shell.reset.ariaDisabled = String(!navigation.canZoom([0.5, 0.5]));
    shell.zoomIn.ariaDisabled = String(!navigation.canZoom([2, 2]));
    const isDrawn = scene.isComplete && (density?.isComplete ?? true) && !navigation.isMoving;
    scene.rankLists.want((isDrawn && scene.layer?.tiles) || []);
    if (scene.isChanging || density?.isFading) this.invalidate();
    // A mark that has come to lie under the pointer is announced to the page, which may read its rank list.
    else if (!this.still && !scene.lacksRankLists) this.inspector.refresh();
    const isPending = this.frame !== 0 || this.coastlines?.isLoading === true || this.inspector.details.isLoading;
    this.owner.report(statusOf(this, scene, isPending, this.isBlank));
  }

  private drawPointers(context: CanvasRenderingContext2D, camera: Camera): void {
    const { pointedRow, plane, meta } = this;
    this.inspector.probe.draw(context);
    if (!pointedRow) return;
    const x = camera.x(plane.x.fraction(Number(pointedRow[meta.xAxis.field])));
    const y = camera.y(plane.y.fraction(Number(pointedRow[meta.yAxis.field])));
    drawRing(context, [x, y], ROW_RING_RADIUS, this.look.theme);
  }

  private clearCanvas(): CanvasRenderingContext2D {
    const { canvas } = this.shell;
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }

  private paint(
    context: CanvasRenderingContext2D,
    camera: Camera,
    pixelRatio: number,
    density: DensityDrawing | undefined,
    highlighted: Sighting[] = [],
  ): void {
    const area = this.axes.draw(context, camera, pixelRatio);
    context.beginPath();
    context.rect(area.x, area.y, area.width, area.height);
    context.clip();
    (this.baseMap ?? this.coastlines)?.draw(context, camera, pixelRatio);
    if (this.still) this.still.draw(context, camera, this.plane);
    else this.paintRows(context, camera, pixelRatio, density);
    this.selector.draw(context, camera);
    const brush = new Brush(context, camera, this.look);
    for (const sighting of highlighted) drawHighlight(brush, sighting, this.plane);
    (this.baseMap ?? this.coastlines)?.drawCredit(context, area, this.look);
  }

  private paintRows(
    context: CanvasRenderingContext2D,
    camera: Camera,
    pixelRatio: number,
    density: DensityDrawing | undefined,
  ): void {
    density?.draw(context, camera, pixelRatio);
    this.scene.draw(new Brush(context, camera, this.look), performance.now(), context.canvas !== this.shell.canvas);
  }

  private categoriesShown(): Categories | undefined {
    const keys = [...styleOf(this.look, { level: 0 }).legend, ...(this.density?.legend ?? [])];
    const all = keys.flatMap((key) => (key.kind === "swatches" ? [key.categories] : []));
    return all.find(({ dimensions }) => dimensions.every((each) => dimensionsOf(this.meta).includes(each)));
  }

  private showLegend(camera: Camera | undefined, density: DensityDrawing | undefined): void {
    const level = this.scene.layer?.level ?? camera?.level ?? 0;
    const markScale = camera?.markScale(level) ?? 1;
    const densityKeys = density?.legend ?? (lacksDensity(this.meta) ? [NO_DENSITY_KEY] : []);
    const keys = [...styleOf(this.look, this.scene.layer?.tier ?? { level }).legend, ...densityKeys];
    // A new legend may resize the canvas, so the picture is not settled until one more frame has passed.
    if (this.legend.show(keys, this.look, markScale, this.sieve)) this.invalidate();
  }
}
