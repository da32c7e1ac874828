import { clamp, type Plane, type Region } from "../view/plane";
import { type Api, isRefusal, noticeOf } from "./api";
import { isEmpty } from "./filter";
import { keepsRepresentative } from "./representative";
import type { Sieve } from "./sieve";
import type { Mark, Meta, Pair } from "./types";

const PARALLEL_REQUESTS = 4;
const RETRY_MS = 2000;
const CACHED_MARKS = 100_000;
/** What a tile weighs besides its marks, so that empty tiles and their rasters are bounded too. */
const TILE_OVERHEAD_MARKS = 500;

export interface PlacedMark {
  mark: Mark;
  u: number;
  v: number;
  /** The cells of the grid that the mark stands for, where they were merged for lack of room. */
  block?: Region;
}

/** A level is cut into tiles, most often of one viewport each. */
export interface TileAddress {
  key: string;
  level: number;
  shape: Pair;
  column: number;
  row: number;
  region: Region;
}

export interface Tile extends TileAddress {
  /** The marks whose centres are on the tile. Every mark is on exactly one. */
  marks: PlacedMark[];
  /** Those and the marks within the margin around the tile. */
  nearby: PlacedMark[];
  /** Whether the plot has rank lists, and the marks have come without theirs. */
  lacksRankLists: boolean;
}

export interface TileListener {
  changed(): void;
  /** A reply came from another build. */
  outdated(): void;
}

function indexAt(fraction: number, tiles: number): number {
  return clamp(Math.floor(fraction * tiles), 0, Math.ceil(tiles) - 1);
}

/** Fetches and caches the tiles of one build and filter. A reply only ever fills its own tile, so none can be stale. */
export class Tiles {
  /** Least recently wanted first. */
  private readonly cache = new Map<string, Tile>();
  private readonly requests = new Map<string, AbortController>();
  /** A tile is not asked for while it is `waiting`. One that was refused waits for as long as it is wanted. */
  private readonly failures = new Map<string, { message: string | undefined; waiting: boolean }>();
  private wanted: TileAddress[] = [];

  /** `margin` is how far beyond a tile its marks are needed, in pixels of its level. */
  constructor(
    private readonly api: Api,
    private readonly meta: Meta,
    private readonly sieve: Sieve,
    private readonly plane: Plane,
    private readonly margin: number,
    private readonly listener: TileListener,
  ) {}

  /** `shape` is the width and height of a tile in viewports. */
  covering(level: number, region: Region, shape: Pair): TileAddress[] {
    const [columns, rows] = this.tilesAlong(level, shape);
    const addresses: TileAddress[] = [];
    for (let row = indexAt(region.top, rows); row <= indexAt(region.bottom, rows); row++) {
      for (let column = indexAt(region.left, columns); column <= indexAt(region.right, columns); column++) {
        const [left, right] = [column / columns, (column + 1) / columns];
        const [top, bottom] = [row / rows, (row + 1) / rows];
        const key = `${level}/${shape}/${column}/${row}`;
        addresses.push({ key, level, shape, column, row, region: { left, right, top, bottom } });
      }
    }
    return addresses;
  }

  loaded(addresses: TileAddress[]): Tile[] {
    return addresses.flatMap(({ key }) => this.cache.get(key) ?? []);
  }

  failure(addresses: TileAddress[]): string | undefined {
    return addresses.map(({ key }) => this.failures.get(key)?.message).find(Boolean);
  }

  /** Names the tiles to have, the most urgent first, and cancels the requests for any others. */
  want(addresses: TileAddress[]): void {
    this.wanted = addresses;
    const keys = new Set(addresses.map(({ key }) => key));
    for (const [key, request] of this.requests) {
      if (keys.has(key)) continue;
      request.abort();
      this.requests.delete(key);
    }
    for (const key of this.failures.keys()) if (!keys.has(key)) this.failures.delete(key);
    for (const tile of this.loaded(addresses)) {
      this.cache.delete(tile.key);
      this.cache.set(tile.key, tile);
    }
    this.startRequests();
  }

  /** Gives the marks of a tile the rank lists that they came without. */
  async addRankLists(tile: Tile, signal: AbortSignal): Promise<void> {
    const reply = await this.api.rankLists(tile.level, this.plane.bounds(this.window(tile)), signal);
    if (reply.build !== this.meta.build) return this.listener.outdated();
    const lists = new Map(reply.marks.map(({ id, topK }) => [id, topK]));
    for (const { mark } of tile.marks) mark.topK = lists.get(mark.id);
    tile.lacksRankLists = false;
  }

  /** How many tiles go across the plane and down it. The numbers need not be whole. */
  private tilesAlong(level: number, [width, height]: Pair): Pair {
    const viewports = this.meta.zoomFactor ** level;
    return [viewports / width, viewports / height];
  }

  private startRequests(): void {
    for (const address of this.wanted) {
      if (this.requests.size >= PARALLEL_REQUESTS) return;
      const { key } = address;
      if (!this.cache.has(key) && !this.requests.has(key) && !this.failures.get(key)?.waiting) void this.load(address);
    }
  }

  private async load(address: TileAddress): Promise<void> {
    const request = new AbortController();
    this.requests.set(address.key, request);
    try {
      const reply = await this.api.marks(address.level, this.plane.bounds(this.window(address)), request.signal);
      if (request.signal.aborted) return;
      if (reply.build === this.meta.build) {
        this.store(address, reply.marks);
      } else {
        this.retryLater(address, undefined);
        this.listener.outdated();
      }
    } catch (error) {
      if (request.signal.aborted) return;
      if (isRefusal(error)) this.failures.set(address.key, { message: noticeOf(error), waiting: true });
      else this.retryLater(address, noticeOf(error));
    }
    this.requests.delete(address.key);
    this.startRequests();
    this.listener.changed();
  }

  private window({ region, level }: TileAddress): Region {
    const across = this.meta.zoomFactor ** level;
    const [du, dv] = [this.margin / (this.meta.width * across), this.margin / (this.meta.height * across)];
    return {
      left: Math.max(0, region.left - du),
      right: Math.min(1, region.right + du),
      top: Math.max(0, region.top - dv),
      bottom: Math.min(1, region.bottom + dv),
    };
  }

  private retryLater({ key }: TileAddress, message: string | undefined): void {
    const failure = { message, waiting: true };
    this.failures.set(key, failure);
    setTimeout(() => {
      failure.waiting = false;
      this.startRequests();
    }, RETRY_MS);
  }

  private store(address: TileAddress, reply: Mark[]): void {
    const { key, level, shape, column, row } = address;
    const [columns, rows] = this.tilesAlong(level, shape);
    if (!isEmpty(this.sieve.filter)) {
      for (const mark of reply) if (!keepsRepresentative(mark, this.sieve, this.meta)) mark.isRowRemoved = true;
    }
    const nearby = reply.map((mark) => ({ mark, u: this.plane.x.fraction(mark.x), v: this.plane.y.fraction(mark.y) }));
    const marks = nearby.filter(({ u, v }) => indexAt(u, columns) === column && indexAt(v, rows) === row);
    const lacksRankLists = Boolean(this.meta.marks.hover?.rankList) && marks.some(({ mark }) => !mark.topK);
    this.cache.set(key, { ...address, marks, nearby, lacksRankLists });
    this.failures.delete(key);
    this.evict();
  }

  private evict(): void {
    const weight = (tile: Tile): number => tile.nearby.length + TILE_OVERHEAD_MARKS;
    let total = [...this.cache.values()].reduce((sum, tile) => sum + weight(tile), 0);
    for (const tile of this.cache.values()) {
      if (total <= CACHED_MARKS) return;
      if (this.wanted.some(({ key }) => key === tile.key)) continue;
      this.cache.delete(tile.key);
      total -= weight(tile);
    }
  }
}
