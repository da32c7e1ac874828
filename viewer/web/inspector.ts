import type { ChartParts } from "./chart-parts";
import { Latest } from "./data/latest";
import { MarkDetails } from "./data/mark-details";
import type { Mark, Pair } from "./data/types";
import { type Spot, spotAt } from "./density/spot";
import { footprints } from "./draw/highlight";
import { pick, type Sighting } from "./draw/layer";
import { isSurface } from "./look/modes";
import { Probe } from "./probe";
import { cardContent, placeCard } from "./ui/card";
import { element } from "./ui/dom";
import { clamp } from "./view/plane";
import type { Rect } from "./view/viewport";

const RING_NUMBER_RADIUS = 10;
/** The pointer must stay on a mark this long before its details are asked for. */
const DWELL_MS = 40;
/** The button that lists a mark's rows starts this far from its middle at least, and has a label on a mark this wide. */
const [LEAST_BUTTON_DISTANCE, LABELLED_BUTTON_WIDTH] = [7, 28];

/** The mark or point that the reader points at, its card, and what a click on it does. */
export class Inspector {
  current: Sighting | undefined;
  pointer: Pair | undefined;
  readonly probe: Probe;
  /** The current mark, with all that its card shows. */
  readonly details = new Latest<Mark>(() => this.showCard());

  constructor(private readonly chart: ChartParts) {
    this.probe = new Probe(chart);
  }

  /** The id of the mark whose rows are in the table. */
  private get listed(): string | undefined {
    const { picked } = this.chart.inquiry;
    return picked && "mark" in picked ? picked.mark.id : undefined;
  }

  /** The marks to draw highlighted. */
  highlighted(): Sighting[] {
    const { listed } = this;
    const others = listed && listed !== this.current?.placed.mark.id ? this.chart.sightings() : [];
    return [...others.filter(({ placed }) => placed.mark.id === listed), ...(this.current ? [this.current] : [])];
  }

  markAt(point: Pair): Sighting | undefined {
    const { meta, look } = this.chart;
    if (!this.isOnPlot(point) || (meta.marks.cluster.mode === "points" && meta.density)) return undefined;
    const sighting = pick(this.chart.sightings(), point);
    if (!sighting || !look.hasRings || sighting.placed.mark.count === 1) return sighting;
    // A point that shows through a ring can be pointed at. The ring's number stands for the mark.
    const spot = this.spotAt(point);
    const isOnNumber = Math.hypot(point[0] - sighting.x, point[1] - sighting.y) < RING_NUMBER_RADIUS;
    const isOnPoint = spot && Math.hypot(point[0] - spot.x, point[1] - spot.y) <= spot.radius + 2;
    return isOnPoint && !isOnNumber ? undefined : sighting;
  }

  /** In the points mode any part of the density can be pointed at. Under marks, only its single points can. */
  spotAt(point: Pair): Spot | undefined {
    const { density, navigation, meta } = this.chart;
    if (!navigation || !density?.picture || !density.isComplete || isSurface(meta) || !this.isOnPlot(point))
      return undefined;
    const spot = spotAt(density.picture, navigation.camera, point);
    return spot?.isPoint || meta.marks.cluster.mode === "points" ? spot : undefined;
  }

  pointAt(pointer: Pair | undefined): void {
    this.pointer = pointer;
    if (pointer && this.chart.isAtRest) this.showAt(pointer);
    else this.show(undefined);
  }

  /** Shows the card of whatever is at a point of the canvas. */
  showAt(point: Pair): void {
    const sighting = this.markAt(point);
    const spot = sighting ? undefined : this.spotAt(point);
    if (!spot || this.current) this.show(sighting);
    if (spot) this.probe.show(spot);
  }

  /** The marks have come to rest, perhaps under a pointer that did not move. */
  refresh(): void {
    if (this.pointer) this.pointAt(this.pointer);
  }

  /** Goes through the marks in view, the most important first. */
  step(by: 1 | -1): void {
    const sightings = this.chart.sightings();
    const index = sightings.findIndex(({ placed }) => placed === this.current?.placed);
    this.pointer = undefined;
    this.show(sightings.at(index < 0 ? Math.min(by, 0) : (index + by) % sightings.length));
  }

  /** Shows the card of a mark in view, wherever the pointer is. */
  reveal(id: string): void {
    this.pointer = undefined;
    this.show(this.chart.sightings().find(({ placed }) => placed.mark.id === id));
  }

  show(sighting: Sighting | undefined): void {
    this.probe.show(undefined);
    if (sighting?.placed === this.current?.placed) return;
    const { chart } = this;
    this.current = sighting;
    chart.shell.canvas.classList.toggle("pointing", sighting !== undefined);
    this.details.clear();
    if (sighting) this.askForDetails(sighting);
    this.showCard();
    chart.emit("ssv-hover", { mark: sighting ? chart.describe(sighting) : null });
  }

  /** Zooms to where a mark splits, or lists its rows if it never does. */
  open(sighting: Sighting): void {
    const { chart } = this;
    const { navigation } = chart;
    if (!navigation || !chart.emit("ssv-click", { mark: chart.describe(sighting) })) return;
    const { mark } = sighting.placed;
    if (mark.splitsAt === null) {
      this.list(sighting);
      return;
    }
    const { camera } = navigation;
    const zoom = camera.viewport.fullSizeZoom(mark.splitsAt);
    chart.inquiry.pick(undefined, "user");
    navigation.moveTo(camera.closerFocus(zoom, this.whereRowsAre(sighting)), true, "user");
  }

  /** Opens the table on a mark's rows. */
  list({ placed: { mark }, level }: Sighting): void {
    this.chart.inquiry.pick({ mark, level }, "user");
    this.showCard();
    this.chart.shell.stage.querySelector<HTMLElement>(".panel")?.focus({ preventScroll: true });
  }

  /** Closes the card, and the table of a mark or a spot. */
  dismiss(): void {
    this.chart.inquiry.pick(undefined, "user");
    this.pointAt(undefined);
  }

  private askForDetails({ placed: { mark }, level }: Sighting): void {
    const details = new MarkDetails(this.chart, mark, level);
    if (!details.areKnown) this.details.ask([mark], (signal) => details.load(signal), DWELL_MS);
  }

  private showCard(): void {
    const { current, details, chart } = this;
    const { card, canvas, listRows } = chart.shell;
    chart.invalidate();
    card.hidden = listRows.hidden = !current || current.placed.mark.id === this.listed;
    if (!current || card.hidden || !chart.navigation) return;
    const { mark } = current.placed;
    const shown = details.answer ?? new MarkDetails(chart, mark, current.level).known;
    card.replaceChildren(...cardContent(shown, current.level, chart.look));
    if (details.failure) card.append(element("span", {}, details.failure));
    listRows.hidden = mark.splitsAt === null || chart.api.isOutdated;
    const anchors = footprints(current, chart.navigation.camera, chart.plane);
    const button = listRows.hidden ? undefined : this.placeListButton(current);
    placeCard(card, button ? anchors.map((anchor) => around(anchor, button)) : anchors, [
      canvas.clientWidth,
      canvas.clientHeight,
    ]);
  }

  /** The button touches the mark, so that the pointer reaches it without passing over another. */
  private placeListButton({ x, y, glyph, scale }: Sighting): Rect {
    const { listRows, canvas } = this.chart.shell;
    listRows.classList.toggle("labelled", glyph.width * scale >= LABELLED_BUTTON_WIDTH);
    const [width, height] = [listRows.offsetWidth, listRows.offsetHeight];
    const distance = Math.max(LEAST_BUTTON_DISTANCE, (glyph.height * scale) / 2 - 3);
    const left = clamp(x - width / 2, 0, canvas.clientWidth - width);
    const top = y - distance - height >= 0 ? y - distance - height : y + distance;
    listRows.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
    return { x: left, y: top, width, height };
  }

  /** A mark of the grid that splits only far below has all its rows in a small part of its cell. */
  private whereRowsAre({ placed: { mark, u, v }, level }: Sighting): Pair {
    const { meta, plane } = this.chart;
    if (!meta.cells || (mark.splitsAt ?? level) <= level + 1) return [u, v];
    return [plane.x.fraction(Number(mark.row[meta.xAxis.field])), plane.y.fraction(Number(mark.row[meta.yAxis.field]))];
  }

  private isOnPlot([x, y]: Pair): boolean {
    const area = this.chart.navigation?.camera.viewport.area;
    return area !== undefined && x >= area.x && y <= area.height;
  }
}

function around(a: Rect, b: Rect): Rect {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}
