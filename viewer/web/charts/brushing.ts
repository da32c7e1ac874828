// How the pointer and the keyboard move a histogram's brush.
import { clamp } from "../view/plane";
import type { SlotScale } from "./histogram-picture";
import { type Slots, type Span, spanBetween } from "./slots";

/** A handle can be gripped this many pixels outside the brush. */
const [MOUSE_REACH, FINGER_REACH] = [6, 14];
/** It can be gripped from inside too, as long as that leaves most of the brush for moving it. */
const INNER_SHARE = 0.15;

/** The part of a brush that a drag takes hold of. Outside the brush, it draws a new one. */
export type Grip = "first" | "last" | "whole" | "new";

export function gripAt({ offsetX: x, pointerType }: PointerEvent, brush: Span | undefined, scale: SlotScale): Grip {
  if (!brush) return "new";
  const [left, right] = [scale.x(brush.first), scale.x(brush.last + 1)];
  const outer = pointerType === "touch" ? FINGER_REACH : MOUSE_REACH;
  const inner = Math.min(outer, (right - left) * INNER_SHARE);
  if (x < left - outer || x > right + outer) return "new";
  if (x < left + inner) return "first";
  return x > right - inner ? "last" : "whole";
}

export interface Drag {
  grip: Grip;
  /** Where on the canvas it began, and the brush at that time. */
  from: number;
  brush: Span | undefined;
  hasMoved: boolean;
}

export function afterDrag({ grip, from, brush }: Drag, to: number, slots: Slots, scale: SlotScale): Span {
  if (!brush || grip === "new") return spanBetween(scale.slotAt(from), scale.slotAt(to));
  const steps = Math.round((to - from) / scale.step);
  if (grip === "whole") return slots.moved(brush, steps);
  return spanBetween(brush[grip === "first" ? "last" : "first"], clamp(brush[grip] + steps, 0, slots.length - 1));
}

/** How far a key moves what is chosen. Undefined for a key that does not. */
export function stepsOf(key: string, brush: Span | undefined, { length }: Slots): number | undefined {
  const page = Math.max(brush ? brush.last - brush.first + 1 : 1, Math.ceil(length / 10));
  return { ArrowLeft: -1, ArrowRight: 1, PageUp: -page, PageDown: page, Home: -length, End: length }[key];
}

export function afterKey({ key, shiftKey }: KeyboardEvent, steps: number, brush: Span | undefined, slots: Slots): Span {
  if (!brush)
    return key === "ArrowLeft" || key === "End" ? spanBetween(slots.length - 1, slots.length - 1) : spanBetween(0, 0);
  if (!shiftKey) return slots.moved(brush, steps);
  return { first: brush.first, last: clamp(brush.last + steps, brush.first, slots.length - 1) };
}
