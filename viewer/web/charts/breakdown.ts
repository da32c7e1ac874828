import { rollup, sum } from "d3-array";
import { dimensionsOf } from "../data/dimension";
import type { Sieve } from "../data/sieve";
import type { Dimension, Group, Value } from "../data/types";
import type { Categories } from "../look/categories";
import { KeyLabels } from "../look/keys";
import type { Look } from "../look/look";

/** Where on the plot's ramp the colour of bars is taken, if the plot is not coloured by a dimension. */
const PLAIN_TONE = 0.6;

/** The rows of one key. */
export interface Bar {
  count: number;
  /** Its rows by their colour in the plot. */
  parts: { color: string; count: number }[];
}

const NO_BAR: Bar = { count: 0, parts: [] };

/**
 * What one chart shows: some rows by the keys of one dimension. They pass the conditions on all other dimensions but not
 * its own, so that the chart still shows what else could be chosen.
 */
export class Breakdown {
  readonly labels: KeyLabels;
  private readonly bars: Map<Value, Bar>;

  constructor(
    readonly dimension: Dimension,
    groups: Group[],
    readonly sieve: Sieve,
    readonly look: Look,
    categories: Categories | undefined,
  ) {
    const place = dimensionsOf(look.meta).indexOf(dimension);
    const barOf = (members: Group[]): Bar => {
      const count = sum(members, (group) => group.count);
      const parts = categories?.totals(members, (group) => group.count).map(([{ color }, count]) => ({ color, count }));
      return { count, parts: parts ?? [{ color: look.ramp(PLAIN_TONE), count }] };
    };
    const passing = groups.filter(({ key }) => sieve.keepsGroup(key, dimension));
    this.labels = new KeyLabels(dimension, look.columns);
    this.bars = rollup(passing, barOf, ({ key }) => key[place] ?? null);
  }

  get isFiltered(): boolean {
    return this.sieve.conditionOn(this.dimension) !== undefined;
  }

  bar(key: Value): Bar {
    return this.bars.get(key) ?? NO_BAR;
  }

  keeps(key: Value): boolean {
    return this.sieve.keepsKey(this.dimension, key);
  }
}
