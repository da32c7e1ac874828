// A filter leaves each mark where it is, also when it removes the mark's representative. Nothing may then show that row.
import { dimensionsOf, nameOf, representativeKey } from "./dimension";
import type { Sieve } from "./sieve";
import type { Mark, Meta, Row } from "./types";

/** Whether a mark's representative is among its counted rows. The fetcher's groups settle that, if they have come. */
export function keepsRepresentative(mark: Mark, sieve: Sieve, meta: Meta): boolean {
  if (!mark.groups) return sieve.keepsRow(mark.row);
  const own = representativeKey(mark, dimensionsOf(meta).map(nameOf));
  return mark.groups.some(({ key }) => own.every((value, index) => value === key[index]));
}

/** Whether a mark stands for the row that it shows, and no other. */
export function isLoneRow(mark: Mark): boolean {
  return mark.count === 1 && !mark.isRowRemoved;
}

/** The most important of a mark's counted rows. Undefined if that is not the representative, and no list names it. */
export function bestRow(mark: Mark): Row | undefined {
  return mark.isRowRemoved ? mark.topK?.[0] : mark.row;
}
