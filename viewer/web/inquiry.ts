import { type Filter, filterText } from "./data/filter";
import type { Shape } from "./data/shape";
import type { Bounds, Mark } from "./data/types";
import type { Emit } from "./events";
import type { Cause } from "./view/navigation";

export const TOOLS = ["pan", "rectangle", "lasso"] as const;
export type Tool = (typeof TOOLS)[number];

/** The state of the buttons around a plot. */
export interface Controls {
  /** Whether the panel of charts is unfolded. */
  charts: boolean;
  /** Whether the table of rows is open. */
  table: boolean;
  /** What a drag over the plot does. */
  tool: Tool;
  /** The name of the dimension that is being played through. */
  playing: string | null;
}

export interface PickedMark {
  mark: Mark;
  level: number;
}

/** A mark or a spot of the density whose rows the reader has asked for. */
export type Picked = PickedMark | { spot: Bounds };

export interface InquiryListener {
  filtered(): void;
  colored(): void;
  /** The selection, what is picked, or the controls have changed. */
  changed(cause: Cause): void;
}

/** What the reader or the page has asked of a plot. It holds names and values alone, so it outlasts a build. */
export class Inquiry {
  filter: Filter = {};
  colorBy: string | null = null;
  selection: { shape: Shape; cause: Cause } | undefined;
  picked: Picked | undefined;
  private tool: Tool = "pan";
  private playing: string | null = null;
  /** Undefined until someone folds or unfolds them. Until then, the room decides. */
  private wantsCharts: boolean | undefined;
  private hasRoomForCharts = false;
  private listsView = false;
  private listsSelection = false;

  constructor(
    private readonly emit: Emit,
    private readonly listener: InquiryListener,
  ) {}

  get controls(): Controls {
    return {
      charts: this.wantsCharts ?? this.hasRoomForCharts,
      table: this.picked !== undefined || (this.selection ? this.listsSelection : this.listsView),
      tool: this.tool,
      playing: this.playing,
    };
  }

  setFilter(filter: Filter, cause: Cause): void {
    if (filterText(filter) === filterText(this.filter)) return;
    this.filter = filter;
    this.listener.filtered();
    this.emit("ssv-filter", { filter: structuredClone(filter), cause });
  }

  setColorBy(colorBy: string | null, cause: Cause): void {
    if (colorBy === this.colorBy) return;
    this.colorBy = colorBy;
    this.listener.colored();
    this.emit("ssv-color", { colorBy, cause });
  }

  /** The event for a shape fires later, when its rows have been counted. */
  select(shape: Shape | undefined, cause: Cause): void {
    if (!shape && !this.selection) return;
    this.change(cause, () => {
      this.selection = shape && { shape, cause };
      this.listsSelection = true;
      if (shape) this.picked = undefined;
    });
    if (!shape) this.emit("ssv-select", { selection: null, cause });
  }

  pick(picked: Picked | undefined, cause: Cause): void {
    if (picked === this.picked) return;
    this.change(cause, () => {
      this.picked = picked;
    });
  }

  setControls({ charts, table, tool, playing }: Partial<Controls>, cause: Cause): void {
    this.change(cause, () => {
      this.wantsCharts = charts ?? this.wantsCharts;
      this.tool = tool ?? this.tool;
      if (playing !== undefined) this.playing = playing;
      if (table) this[this.selection ? "listsSelection" : "listsView"] = true;
      if (table === false) {
        this.listsSelection = this.listsView = false;
        this.picked = undefined;
      }
    });
  }

  setRoomForCharts(hasRoom: boolean): void {
    if (hasRoom === this.hasRoomForCharts) return;
    this.change("api", () => {
      this.hasRoomForCharts = hasRoom;
    });
  }

  /** Forgets all that names the rows or dimensions of one plot. */
  reset(): void {
    this.filter = {};
    this.colorBy = this.playing = null;
    this.picked = undefined;
    this.select(undefined, "api");
  }

  private change(cause: Cause, apply: () => void): void {
    const before = JSON.stringify(this.controls);
    apply();
    const { controls } = this;
    this.listener.changed(cause);
    if (JSON.stringify(controls) !== before) this.emit("ssv-controls", { controls, cause });
  }
}
