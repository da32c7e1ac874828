import { least } from "d3-array";
import type { Api } from "./api";
import { byImportance } from "./merge";
import type { Shape } from "./shape";
import type { Mark, Meta, Row, RowPage } from "./types";

/** The fetcher's limit for a page of a selection. */
const MOST_PAGE_ROWS = 100;

/** The rows of one selection, or of one of the fetcher's marks. */
interface Source {
  read(limit: number, cursor: string | undefined, signal: AbortSignal): Promise<RowPage>;
  /** The rows that have arrived and are not in the list yet. */
  waiting: Row[];
  /** No row that is yet to arrive is more important than this one. */
  ceiling: Row;
  /** Undefined before the first page, and null after the last. */
  cursor?: string | null;
}

/** Some rows, the most important first. They are fetched as far as they are asked for. */
export class RowList {
  private readonly rows: Row[] = [];

  private constructor(
    private readonly sources: Source[],
    private readonly meta: Meta,
  ) {}

  static inShape(api: Api, meta: Meta, shape: Shape): RowList {
    const read: Source["read"] = (limit, cursor, signal) => api.topRows(shape, { limit, cursor }, signal);
    return new RowList([{ read, waiting: [], ceiling: {} }], meta);
  }

  /** The fetcher does not know a merged mark, so its list is made of those of its parts. */
  static ofMark(api: Api, meta: Meta, mark: Mark, level: number): RowList {
    const sources = (mark.parts ?? [mark]).map(
      ({ id, row }): Source => ({
        read: (limit, cursor, signal) => api.rows(id, level, { limit, cursor }, signal),
        waiting: [],
        ceiling: row,
      }),
    );
    return new RowList(sources, meta);
  }

  /** Gives fewer rows where the list ends. A call must have ended, or been aborted, before the next is made. */
  async slice(start: number, end: number, signal: AbortSignal): Promise<Row[]> {
    const compare = byImportance(this.meta);
    const headOf = ({ waiting, ceiling }: Source): Row => waiting[0] ?? ceiling;
    while (this.rows.length < end) {
      const open = this.sources.filter(({ waiting, cursor }) => waiting.length > 0 || cursor !== null);
      const best = least(open, (a: Source, b: Source) => compare(headOf(a), headOf(b)));
      if (!best) break;
      const row = best.waiting.shift();
      if (row) this.rows.push(row);
      else await refill(best, Math.min(MOST_PAGE_ROWS, end - this.rows.length), signal);
    }
    return this.rows.slice(start, end);
  }
}

async function refill(source: Source, limit: number, signal: AbortSignal): Promise<void> {
  const { rows, next } = await source.read(limit, source.cursor ?? undefined, signal);
  signal.throwIfAborted();
  source.waiting = rows;
  source.ceiling = rows.at(-1) ?? source.ceiling;
  source.cursor = next;
}
