import { range, sum } from "d3-array";
import { type Api, ApiError, isRefusal, type Query } from "../data/api";
import type { Region } from "../view/plane";
import { type Cells, unpackCells } from "./cells";
import type { Grid, Span } from "./grid";
import type { Patch } from "./patch";

const TILE_CELLS = 512;
/** The fetcher stores square blocks, so thin tiles side by side would each read the same ones. They are made longer. */
const STRETCHED_TILE_CELLS = 2048;
const CACHED_RECORDS = 6_000_000;
/** What a tile weighs besides its records, so that the number of empty tiles is bounded too. */
const TILE_OVERHEAD_RECORDS = 2000;
const UNPROCESSABLE = 422;

interface Entry {
  reply: Promise<Cells>;
  request: AbortController;
  isPending: boolean;
  weight: number;
}

/** Fetches the density in tiles and caches them, for one build and one filter. */
export class CellStore {
  /** By query, the least recently wanted first. */
  private readonly entries = new Map<string, Entry>();

  /** `contents` are the parameters that say what each cell holds. */
  constructor(
    private readonly api: Api,
    private readonly contents: Query,
  ) {}

  /** The cells of a region. If the fetcher refuses so much work, they come from a coarser grid. */
  async load(grid: Grid, region: Region, signal: AbortSignal): Promise<Patch> {
    signal.throwIfAborted();
    const queries = tilesOf(grid, region);
    const wanted = new Set(queries.map((query) => this.entry(query)));
    this.keepOnly(wanted);
    try {
      return { grid, tiles: await Promise.all([...wanted].map(({ reply }) => reply)) };
    } catch (error) {
      const coarser = isTooMuchWork(error) ? grid.coarser() : undefined;
      if (!coarser) throw error;
      return this.load(coarser, region, signal);
    }
  }

  dispose(): void {
    for (const { request } of this.entries.values()) request.abort();
  }

  private entry(query: Query): Entry {
    const key = Object.values(query).join();
    const entry = this.entries.get(key) ?? this.fetch(query, key);
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry;
  }

  private fetch(query: Query, key: string): Entry {
    const request = new AbortController();
    const reply = this.api.density({ ...query, ...this.contents }, request.signal).then(unpackCells);
    const entry = { reply, request, isPending: true, weight: TILE_OVERHEAD_RECORDS };
    reply.then(
      ({ counts }) => {
        entry.isPending = false;
        entry.weight += counts.length;
      },
      (error: unknown) => {
        entry.isPending = false;
        // A refusal would only be repeated, so it stays in the cache. Anything else may be tried again.
        if (!isRefusal(error) && this.entries.get(key) === entry) this.entries.delete(key);
      },
    );
    return entry;
  }

  /** Cancels the requests for other tiles, and forgets the oldest of those while the cache is too full. */
  private keepOnly(wanted: Set<Entry>): void {
    let weight = sum(this.entries.values(), (entry) => entry.weight);
    for (const [key, entry] of this.entries) {
      if (wanted.has(entry) || (!entry.isPending && weight <= CACHED_RECORDS)) continue;
      entry.request.abort();
      this.entries.delete(key);
      weight -= entry.weight;
    }
  }
}

function isTooMuchWork(error: unknown): boolean {
  return error instanceof ApiError && error.status === UNPROCESSABLE && error.parameter !== "filter";
}

function tilesOf(grid: Grid, region: Region): Query[] {
  const [xZoom, yZoom] = [grid.x.zoom, grid.y.zoom];
  const cut = ({ first, last }: Span, zoom: number, otherZoom: number): Span[] => {
    const cells = zoom > otherZoom + 1 ? STRETCHED_TILE_CELLS : TILE_CELLS;
    const tiles = range(Math.floor(first / cells), Math.floor(last / cells) + 1);
    return tiles.map((tile) => ({ first: tile * cells, last: Math.min((tile + 1) * cells, 2 ** zoom) - 1 }));
  };
  const { columns, rows } = grid.block(region);
  return cut(rows, yZoom, xZoom).flatMap(({ first: yFirst, last: yLast }) =>
    cut(columns, xZoom, yZoom).map(({ first, last }) => ({ xZoom, yZoom, xFirst: first, xLast: last, yFirst, yLast })),
  );
}
