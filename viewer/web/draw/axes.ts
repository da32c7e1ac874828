import type { Axis } from "../data/types";
import { authored, type Format } from "../look/format";
import type { Look } from "../look/look";
import type { Camera } from "../view/camera";
import type { Plane, Ruler } from "../view/plane";
import type { Rect } from "../view/viewport";
import { isMap, worldArea, worldEnds } from "../view/world";
import { chooseTicks } from "./ticks";

const LABEL_SIZE = 11;
const LABEL_GAP = 8;
const TITLE_GAP = 6;
/** The y axis's labels have at least this width, so that those of a zoomed view seldom need more. */
const LEAST_LABEL_ROOM = 30;
const BOTTOM_GUTTER = 48;
/** The pixels from one tick to the next, roughly. */
const [X_TICK_DISTANCE, Y_TICK_DISTANCE] = [110, 70];
/** A canvas narrower than this has tight margins. */
const NARROW = 560;

/** The room on the left for the y axis's title, and the room on the right of the marks. */
interface Margins {
  title: number;
  right: number;
}

const WIDE_MARGINS: Margins = { title: 30, right: 16 };
const TIGHT_MARGINS: Margins = { title: 22, right: 6 };

interface Marked {
  ticks: { position: number; label: string }[];
  title: string;
}

function marginsOf(canvasWidth: number): Margins {
  return canvasWidth < NARROW ? TIGHT_MARGINS : WIDE_MARGINS;
}

export class Axes {
  private readonly formats: Map<Axis, Format | undefined>;

  constructor(
    private readonly look: Look,
    private readonly plane: Plane,
  ) {
    const { xAxis, yAxis } = look.meta;
    this.formats = new Map([xAxis, yAxis].map((axis) => [axis, authored(axis.format, axis.scale === "time")]));
  }

  /** The part of a canvas that is left for marks, beside the labels that the y axis has when all of it is in view. */
  plotArea(width: number, height: number): Rect {
    const { look, plane } = this;
    if (look.meta.config.axes === false) return { x: 0, y: 0, width, height };
    const margins = marginsOf(width);
    const plotHeight = height - BOTTOM_GUTTER;
    const up = this.mark(look.meta.yAxis, plane.y, [0, 1], plotHeight / Y_TICK_DISTANCE, (v) => v);
    const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
    const labelRoom = Math.max(LEAST_LABEL_ROOM, Math.min(width / 4, this.widestLabel(ruler, up)));
    const left = Math.ceil(margins.title + labelRoom + LABEL_GAP);
    return { x: left, y: 0, width: width - left - margins.right, height: plotHeight };
  }

  /** Returns the area that marks may cover. Labels that a zoom makes longer take from it rather than move the view. */
  draw(context: CanvasRenderingContext2D, camera: Camera, pixelRatio: number): Rect {
    const { look, plane } = this;
    const { area } = camera.viewport;
    if (look.meta.config.axes === false) return area;
    const { left, right, top, bottom } = camera.region();
    const across = this.mark(look.meta.xAxis, plane.x, [left, right], area.width / X_TICK_DISTANCE, (u) => camera.x(u));
    const up = this.mark(look.meta.yAxis, plane.y, [top, bottom], area.height / Y_TICK_DISTANCE, (v) => camera.y(v));

    const margins = marginsOf(context.canvas.width / pixelRatio);
    const needed = Math.ceil(margins.title + this.widestLabel(context, up) + LABEL_GAP);
    const x = Math.max(area.x, Math.min(area.width / 2, needed));
    const free = { ...area, x, width: area.width - (x - area.x) };
    across.ticks = across.ticks.filter(({ position }) => position >= x);

    const frame = isMap(look.meta) ? worldArea(camera, plane, free) : free;
    this.drawGrid(context, frame, across, up, pixelRatio);
    this.drawLabels(context, frame, across, up, frame.x - free.x, margins);
    return free;
  }

  private widestLabel(context: CanvasRenderingContext2D, { ticks }: Marked): number {
    context.font = this.look.font(LABEL_SIZE);
    return Math.max(0, ...ticks.map(({ label }) => context.measureText(label).width));
  }

  private mark(axis: Axis, ruler: Ruler, ends: number[], count: number, project: (at: number) => number): Marked {
    const column = this.look.columns.get(axis.field);
    const values = ends.map((end) => ruler.value(end));
    // A map may show more than the world, where there is no place to name.
    const [least, most] = worldEnds(this.look.meta, axis);
    const ticks = chooseTicks(axis, column, Math.min(...values), Math.max(...values), Math.max(2, count));
    const own = this.formats.get(axis);
    const title = axis.title ?? column.title;
    return {
      ticks: ticks.values
        .filter((value) => least <= value && value <= most)
        .map((value) => ({ position: project(ruler.fraction(value)), label: (own ?? ticks.format)(value) }))
        .sort((a, b) => a.position - b.position),
      title: ticks.context && !own ? `${title} (${ticks.context})` : title,
    };
  }

  private drawGrid(context: CanvasRenderingContext2D, area: Rect, across: Marked, up: Marked, ratio: number): void {
    const snap = (position: number): number => Math.round(position * ratio) / ratio;
    const line = Math.max(1, Math.floor(ratio)) / ratio;
    context.fillStyle = this.look.theme.grid;
    for (const { position } of across.ticks) context.fillRect(snap(position), area.y, line, area.height);
    for (const { position } of up.ticks) context.fillRect(area.x, snap(position), area.width, line);
    context.fillStyle = this.look.theme.border;
    context.fillRect(area.x, snap(area.y + area.height), area.width, line);
  }

  /** `indent` is how far the y axis is from its usual place. */
  private drawLabels(
    context: CanvasRenderingContext2D,
    area: Rect,
    across: Marked,
    up: Marked,
    indent: number,
    margins: Margins,
  ): void {
    const bottom = area.y + area.height;
    context.font = this.look.font(LABEL_SIZE);
    context.fillStyle = this.look.theme.muted;
    context.textAlign = "center";
    let taken = 0;
    for (const { position, label } of across.ticks) {
      const half = context.measureText(label).width / 2;
      if (position - half < taken || position + half > area.x + area.width + margins.right) continue;
      context.fillText(label, position, bottom + 18);
      taken = position + half + LABEL_GAP;
    }
    context.textAlign = "right";
    for (const { position, label } of up.ticks) {
      if (position > area.y + LABEL_SIZE / 2) context.fillText(label, area.x - LABEL_GAP, position + 4);
    }

    context.font = this.look.font(12, 500);
    context.fillStyle = this.look.theme.text;
    context.textAlign = "center";
    context.fillText(across.title, area.x + area.width / 2, bottom + 38, area.width);
    context.save();
    context.rotate(-Math.PI / 2);
    context.fillText(up.title, -(area.y + area.height / 2), indent + margins.title - TITLE_GAP, area.height);
    context.restore();
  }
}
