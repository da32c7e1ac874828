import type { ChartParts } from "../chart-parts";
import { areSame } from "../data/latest";
import type { PickedMark } from "../inquiry";

/** A mark's counts hold for one build and filter. After a change of either, this picks the mark in the old one's place. */
export class MarkFollower {
  private picked: PickedMark | undefined;
  /** The build and the filter that the picked mark is of. */
  private origin: unknown[] | undefined;

  /** The picked mark, if it is of an earlier build or filter. */
  outdatedPick({ inquiry, meta }: ChartParts): PickedMark | undefined {
    const { picked, filter } = inquiry;
    if (!picked || !("mark" in picked)) return undefined;
    if (picked !== this.picked) [this.picked, this.origin] = [picked, [meta, filter]];
    return areSame(this.origin, [meta, filter]) ? undefined : picked;
  }

  /** All marks in view must have loaded. If none stands in the old one's place, nothing is picked any more. */
  renew(picked: PickedMark, chart: ChartParts): void {
    const { x, y } = picked.mark;
    const successor = chart
      .sightings()
      .find(({ placed: { mark }, level }) => level === picked.level && mark.x === x && mark.y === y);
    this.origin = [chart.meta, chart.inquiry.filter];
    if (successor) picked.mark = successor.placed.mark;
    else chart.inquiry.pick(undefined, "api");
  }
}
