import type { ChartParts } from "../chart-parts";
import { type Detail, type Geography, loadedGeography, loadGeography } from "../data/geography";
import type { Pair } from "../data/types";
import type { Look } from "../look/look";
import type { Camera } from "../view/camera";
import { clamp, mercator } from "../view/plane";
import type { Rect } from "../view/viewport";
import { worldArea } from "../view/world";
import { drawCredit } from "./credit";
import { pathOf, type WorldPlace } from "./outlines";

/** From this many pixels to a degree, the corners of the coarser outlines would show. */
const FINER_FROM = 40;
/**
 * The finer outlines are only good to a kilometre or so. They fade out between these pixels to a degree, because close
 * up they would put a town's streets into the sea.
 */
const FADE: Pair = [1200, 2400];
/** A picture reaches this many pixels beyond the view, so that a pan seldom needs a new one. */
const OVERSCAN = 160;
/** While the view zooms, a picture may be shown this many times larger or smaller than it was drawn. */
const MOST_STRETCH = 1.6;
/** A smaller difference in size is only rounding. */
const UNSTRETCHED = 1 + 1e-6;

/** This parallel crosses no land. */
const ANTARCTIC_LATITUDE = -60;

/** The outlines, drawn once for many frames. */
interface Picture {
  canvas: OffscreenCanvas;
  geography: Geography;
  color: string;
  pixelRatio: number;
  /** In CSS pixels. */
  size: Pair;
  place: WorldPlace;
}

/** The land and the borders of countries, for a map whose spec names no base map. */
export class Coastlines {
  private readonly requested = new Map<Detail, Promise<void>>();
  private loading = 0;
  private picture: Picture | undefined;
  /** The pixels to a degree in the last frame. */
  private lastScale = 0;

  constructor(private readonly chart: ChartParts) {}

  get isLoading(): boolean {
    return this.loading > 0;
  }

  /** Fetches the outlines that suit a view, if it shows any. */
  async load(camera: Camera): Promise<void> {
    const place = this.placeIn(camera);
    const detail = detailFor(place);
    if (opacityFor(place) === 0 || loadedGeography(detail)) return;
    if (!this.requested.has(detail)) this.requested.set(detail, this.request(detail));
    await this.requested.get(detail);
  }

  draw(context: CanvasRenderingContext2D, camera: Camera, pixelRatio: number): void {
    void this.load(camera);
    const place = this.placeIn(camera);
    const geography = loadedGeography(detailFor(place)) ?? loadedGeography("50m") ?? loadedGeography("10m");
    if (!geography || opacityFor(place) === 0) {
      this.picture = undefined;
      return;
    }
    const { area } = camera.viewport;
    const color = this.chart.look.theme.text;
    // A page may also zoom by setting the view on every frame, which the chart does not count as moving.
    const isZooming = !this.chart.isAtRest || place.scale[0] !== this.lastScale;
    this.lastScale = place.scale[0];
    const old = this.picture;
    const isAlike = old?.geography === geography && old.color === color && old.pixelRatio === pixelRatio;
    const picture =
      isAlike && serves(old, place, area, isZooming) ? old : paint(geography, color, pixelRatio, place, area);
    this.picture = picture;
    if (stretchOf(picture, place) > UNSTRETCHED) this.chart.invalidate();

    const { x, y, width, height } = frameOf(picture, place);
    const world = worldArea(camera, this.chart.plane, area);
    // On whole device pixels, the lines stay sharp.
    const snap = (position: number): number => Math.round(position * pixelRatio) / pixelRatio;
    context.save();
    context.beginPath();
    context.rect(world.x, world.y, world.width, clamp(this.southernEdge(camera) - world.y, 0, world.height));
    context.clip();
    context.globalAlpha = opacityFor(place);
    context.drawImage(picture.canvas, snap(x), snap(y), width, height);
    context.restore();
  }

  drawCredit(context: CanvasRenderingContext2D, area: Rect, look: Look): void {
    if (this.picture) drawCredit(context, "Natural Earth", area, look);
  }

  /** Mercator makes Antarctica the largest thing on a tall screen, so it is left out unless there are rows on it. */
  private southernEdge(camera: Camera): number {
    const { meta, plane } = this.chart;
    const southernmost = meta.fields.find(({ name }) => name === meta.yAxis.field)?.min ?? -90;
    return southernmost > ANTARCTIC_LATITUDE ? camera.y(plane.y.fraction(ANTARCTIC_LATITUDE)) : Infinity;
  }

  private async request(detail: Detail): Promise<void> {
    this.loading++;
    await loadGeography(detail, this.chart.api);
    this.loading--;
    this.chart.invalidate();
  }

  private placeIn(camera: Camera): WorldPlace {
    const { plane } = this.chart;
    const x = (longitude: number): number => camera.x(plane.x.fraction(longitude));
    const y = (southward: number): number => camera.y(plane.y.fraction(mercator.bend(-southward)));
    return { origin: [x(0), y(0)], scale: [x(1) - x(0), y(1) - y(0)] };
  }
}

/** Whether a picture covers the view, and is sharp enough for it. */
function serves(picture: Picture, place: WorldPlace, area: Rect, isZooming: boolean): boolean {
  const { x, y, width, height } = frameOf(picture, place);
  const covers = x <= area.x && y <= area.y && x + width >= area.x + area.width && y + height >= area.y + area.height;
  return covers && stretchOf(picture, place) <= (isZooming ? MOST_STRETCH : UNSTRETCHED);
}

function stretchOf(picture: Picture, { scale }: WorldPlace): number {
  return Math.max(scale[0] / picture.place.scale[0], picture.place.scale[0] / scale[0]);
}

function detailFor({ scale }: WorldPlace): Detail {
  return scale[0] < FINER_FROM ? "50m" : "10m";
}

function opacityFor({ scale }: WorldPlace): number {
  return clamp((FADE[1] - scale[0]) / (FADE[1] - FADE[0]), 0, 1);
}

/** Where a picture belongs on a canvas that has the world at `place`. */
function frameOf(picture: Picture, { origin, scale }: WorldPlace): Rect {
  const [across, down] = [scale[0] / picture.place.scale[0], scale[1] / picture.place.scale[1]];
  const [x, y] = [origin[0] - picture.place.origin[0] * across, origin[1] - picture.place.origin[1] * down];
  return { x, y, width: picture.size[0] * across, height: picture.size[1] * down };
}

/** Faint shades of the text's colour suit any theme, and leave all stronger colours to the data. */
function paint(geography: Geography, color: string, pixelRatio: number, inView: WorldPlace, area: Rect): Picture {
  const pixels = (length: number): number => Math.ceil((length + 2 * OVERSCAN) * pixelRatio);
  const canvas = new OffscreenCanvas(pixels(area.width), pixels(area.height));
  const size: Pair = [canvas.width / pixelRatio, canvas.height / pixelRatio];
  const origin: Pair = [inView.origin[0] - area.x + OVERSCAN, inView.origin[1] - area.y + OVERSCAN];
  const place = { origin, scale: inView.scale };
  const land = pathOf(geography.land, place, size);

  const context = canvas.getContext("2d") as OffscreenCanvasRenderingContext2D;
  context.scale(pixelRatio, pixelRatio);
  context.fillStyle = context.strokeStyle = color;
  // Browsers draw lines of up to one device pixel many times faster than wider ones.
  context.lineWidth = 1 / Math.max(1, pixelRatio);
  const boost = Math.sqrt(Math.max(1, pixelRatio));
  context.globalAlpha = 0.045;
  context.fill(land, "evenodd");
  context.globalAlpha = 0.2 * boost;
  context.stroke(land);
  context.globalAlpha = 0.15 * boost;
  context.stroke(pathOf(geography.borders, place, size));
  return { canvas, geography, color, pixelRatio, size, place };
}
