// What a mark's card shows, but which would make every view slow if all marks came with it.
import type { Api } from "./api";
import { mergedRankList } from "./merge";
import { RowList } from "./row-list";
import { boundsAround } from "./shape";
import type { Group, Mark, Meta, Row } from "./types";

/** The best rows of a mark that are known without asking. Under a filter, its representative need not pass. */
export function knownRows(mark: Mark, meta: Meta): Row[] {
  // The parts of a merged mark may have got their lists after they were merged.
  const ranked = mark.topK ?? (mark.parts && mergedRankList(mark.parts, meta));
  if (ranked?.length) return ranked;
  return mark.isRowRemoved ? [] : [mark.row];
}

/** Fetches the best rows of one mark, and its groups, where it came without them. */
export class MarkDetails {
  constructor(
    private readonly source: { api: Api; meta: Meta },
    private readonly mark: Mark,
    private readonly level: number,
  ) {}

  get areKnown(): boolean {
    return !this.lacksRows && !this.source.api.leavesOutGroups;
  }

  /** The mark as far as it is known, with its best rows as `topK`. */
  get known(): Mark {
    return { ...this.mark, topK: knownRows(this.mark, this.source.meta) };
  }

  async load(signal: AbortSignal): Promise<Mark> {
    const { api, meta } = this.source;
    const [topK, groups] = await Promise.all([
      this.lacksRows
        ? RowList.ofMark(api, meta, this.mark, this.level).slice(0, this.wantedRows, signal)
        : this.known.topK,
      this.groups(signal),
    ]);
    return { ...this.mark, topK, groups };
  }

  /** A key is repeated if several parts of a merged mark have it. */
  async groups(signal: AbortSignal): Promise<Group[] | undefined> {
    const { mark, source } = this;
    if (!source.api.leavesOutGroups) return mark.groups;
    const parts = mark.parts ?? [mark];
    const nearby = await source.api.markGroups(this.level, boundsAround(parts.map(({ x, y }) => [x, y])), signal);
    return nearby.flatMap(({ id, groups = [] }) => (parts.some((part) => part.id === id) ? groups : []));
  }

  private get wantedRows(): number {
    return Math.min(this.mark.count, this.source.meta.marks.hover?.rankList?.topK ?? 1);
  }

  private get lacksRows(): boolean {
    return !this.source.api.isOutdated && knownRows(this.mark, this.source.meta).length < this.wantedRows;
  }
}
