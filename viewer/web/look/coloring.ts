// Which dimensions colour a plot: the reader's choice, or else what follows from the spec.
import { dimensionsOf, isGrouping, nameOf } from "../data/dimension";
import type { Dimension, Meta } from "../data/types";
import { showsDensity } from "./modes";

/** Whether marks of this mode are coloured by their groups. */
export function colorsMarksByGroup({ marks }: Meta): boolean {
  return marks.cluster.mode === "pie" || marks.cluster.mode === "dot";
}

/** The dimensions that a reader may colour the plot by. */
export function colorChoices(meta: Meta): Dimension[] {
  return colorsMarksByGroup(meta) || showsDensity(meta) ? dimensionsOf(meta) : [];
}

/** The dimension whose keys the spec colours the density by, if it does. */
export function densityDimension(meta: Meta): Dimension | undefined {
  return dimensionsOf(meta).find((each) => nameOf(each) === meta.density?.dimension);
}

/** Marks show the combinations of all dimensions. With a grouping among them, those would be too many to tell apart. */
export function defaultMarkDimensions(meta: Meta): Dimension[] {
  const dimensions = dimensionsOf(meta);
  const [first] = dimensions;
  const hasGrouping = dimensions.some(isGrouping);
  return hasGrouping && first ? [densityDimension(meta) ?? first] : dimensions;
}

/** The dimension that colours all that can be coloured, unless the reader chooses. Undefined if no single one does. */
export function defaultColorBy(meta: Meta): Dimension | undefined {
  const [ofMarks, ...more] = defaultMarkDimensions(meta);
  if (!colorsMarksByGroup(meta)) return densityDimension(meta);
  const hasColorField = meta.marks.cluster.mode === "dot" && meta.marks.cluster.config.colorField !== undefined;
  const densityAgrees = !showsDensity(meta) || densityDimension(meta) === ofMarks;
  return more.length === 0 && !hasColorField && densityAgrees ? ofMarks : undefined;
}
