import { max } from "d3-array";
import { isCycle, keysOf, nameOf } from "../data/dimension";
import type { Filter } from "../data/filter";
import { grouped } from "../look/format";
import { element, iconButton, setIcon, setText } from "../ui/dom";
import { BarButton } from "./bar-button";
import type { Breakdown } from "./breakdown";
import { afterDrag, afterKey, type Drag, gripAt, stepsOf } from "./brushing";
import { type ChartActions, Figure } from "./figure";
import { drawHistogram, SlotScale } from "./histogram-picture";
import { RangeMenus } from "./range-menus";
import { Slots, type Span } from "./slots";

/** A shorter drag is a click. */
const LEAST_DRAG_PIXELS = 3;
const KEYS = "Arrow keys move the range, and with Shift its end. Space plays, and Escape clears.";

/** The rows of bins or periods, with a brush that filters by a range of them. */
export class Histogram extends Figure {
  private readonly track = element("canvas", {
    class: "track",
    tabindex: "0",
    role: "slider",
    "aria-description": KEYS,
  });
  private readonly readout = element("span", { class: "readout hint" });
  private readonly playButton = iconButton("play", "Play");
  private readonly menus = new RangeMenus((span) => this.choose(span));
  private readonly missing = new BarButton(null, () => this.toggleMissing());
  private slots: Slots;
  private brush: Span | undefined;
  private hovered: number | undefined;
  private drag: Drag | undefined;
  private isPlaying = false;

  constructor(breakdown: Breakdown, actions: ChartActions) {
    super(breakdown, actions);
    const { track } = this;
    this.slots = new Slots(breakdown.look.meta, breakdown.dimension);
    this.clearButton.before(this.readout);
    this.heading.append(this.playButton);
    this.element.append(track, this.menus.element, this.missing.element);
    this.playButton.addEventListener("click", () => this.togglePlay());
    track.addEventListener("keydown", (event) => this.press(event));
    track.addEventListener("pointerdown", (event) => this.grab(event));
    track.addEventListener("pointermove", (event) => this.move(event));
    track.addEventListener("pointerup", (event) => this.release(event));
    track.addEventListener("pointerleave", () => this.hover(undefined));
    track.addEventListener("lostpointercapture", () => {
      this.drag = undefined;
    });
  }

  override show(breakdown: Breakdown, playing: string | null): void {
    const { dimension, look, labels, sieve } = breakdown;
    super.show(breakdown, playing);
    if (dimension !== this.slots.dimension) {
      this.slots = new Slots(look.meta, dimension);
      this.hovered = undefined;
    }
    const { slots, track } = this;
    this.brush = slots.brushOf(sieve);
    this.isPlaying = playing === nameOf(dimension);
    setIcon(
      this.playButton,
      this.isPlaying ? "pause" : "play",
      this.isPlaying ? "Pause" : `Play through ${labels.title}`,
    );
    this.playButton.hidden = slots.length < 2;
    this.menus.show(this.brush, slots, labels);
    this.missing.element.hidden = !keysOf(look.meta, dimension).includes(null);
    this.missing.show(breakdown, max([...slots.keys, null], (key) => breakdown.bar(key).count) ?? 0);
    track.ariaLabel = labels.title;
    track.ariaValueMax = String(slots.length - 1);
    track.ariaValueNow = String(this.brush?.first ?? 0);
    track.ariaValueText = sieve.conditionOn(dimension) ? labels.ofCondition(sieve) : "All";
    this.draw();
  }

  protected override clear(): void {
    this.pause();
    super.clear();
  }

  private get scale(): SlotScale {
    return new SlotScale(this.track.clientWidth, this.slots.length);
  }

  private draw(): void {
    const { breakdown, slots, brush, hovered } = this;
    const key = hovered === undefined ? undefined : slots.key(hovered);
    const idle = slots.skipsGaps ? "Empty bins are left out" : "";
    setText(
      this.readout,
      key === undefined ? idle : `${breakdown.labels.of(key)} · ${grouped(breakdown.bar(key).count)}`,
    );
    drawHistogram(this.track, { breakdown, slots, brush, hovered });
  }

  private hover(slot: number | undefined): void {
    if (slot === this.hovered || this.slots.length === 0) return;
    this.hovered = slot;
    this.draw();
  }

  private grab(event: PointerEvent): void {
    if (event.button !== 0 || this.slots.length === 0) return;
    this.track.setPointerCapture(event.pointerId);
    this.drag = {
      grip: gripAt(event, this.brush, this.scale),
      from: event.offsetX,
      brush: this.brush,
      hasMoved: false,
    };
  }

  private move(event: PointerEvent): void {
    const { drag, scale } = this;
    this.hover(scale.slotAt(event.offsetX));
    if (!drag) {
      this.track.dataset.grip = gripAt(event, this.brush, scale);
      return;
    }
    drag.hasMoved ||= Math.abs(event.offsetX - drag.from) >= LEAST_DRAG_PIXELS;
    if (!drag.hasMoved) return;
    this.pause();
    this.actions.preview(this.filterOf(afterDrag(drag, event.offsetX, this.slots, scale)));
  }

  private release({ offsetX, shiftKey }: PointerEvent): void {
    const { drag, scale, slots, brush } = this;
    if (!drag) return;
    const { sieve, dimension } = this.breakdown;
    const slot = scale.slotAt(offsetX);
    if (drag.hasMoved) this.choose(afterDrag(drag, offsetX, slots, scale));
    // No range can hold the hours around midnight, but a list can.
    else if (shiftKey && isCycle(dimension)) this.actions.filter(sieve.toggled(dimension, [slots.key(slot)]));
    else if (brush?.first === slot && brush.last === slot) this.clear();
    else this.choose({ first: slot, last: slot });
  }

  private press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey || this.slots.length === 0) return;
    const steps = stepsOf(event.key, this.brush, this.slots);
    if (steps !== undefined) this.step(event, steps);
    else if (event.key === " ") this.togglePlay();
    else if (["Escape", "Delete", "Backspace"].includes(event.key) && this.breakdown.isFiltered) this.clear();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  private step(event: KeyboardEvent, steps: number): void {
    const { slots, brush } = this;
    const { sieve, dimension } = this.breakdown;
    const chosen = slots.chosenBy(sieve);
    if (brush || chosen.length === 0) {
      this.choose(afterKey(event, steps, brush, slots));
      return;
    }
    const keys = slots.movedApart(chosen, steps).map((slot) => slots.key(slot));
    this.actions.filter(sieve.with(dimension, sieve.keepsKey(dimension, null) ? [...keys, null] : keys));
  }

  private choose(span: Span): void {
    this.pause();
    this.actions.filter(this.filterOf(span));
  }

  private filterOf(span: Span): Filter {
    return this.breakdown.sieve.with(this.breakdown.dimension, this.slots.rangeOf(span));
  }

  private toggleMissing(): void {
    const { breakdown } = this;
    this.pause();
    const wasChosen = breakdown.isFiltered && breakdown.keeps(null);
    this.actions.filter(breakdown.sieve.with(breakdown.dimension, wasChosen ? undefined : [null]));
  }

  private togglePlay(): void {
    this.actions.play(this.isPlaying ? null : nameOf(this.breakdown.dimension));
  }

  private pause(): void {
    if (this.isPlaying) this.actions.play(null);
  }
}
