import { Latest } from "./latest";
import type { Tile, Tiles } from "./tiles";

/** The view and the filter must stay as they are for this long, so that a brush costs no rank lists on its way. */
const REST_MS = 50;

/**
 * Under a filter, rank lists take the fetcher several times as long as their marks, so most marks come without. A page
 * can still ask for any mark's list, so those on show are fetched after the picture is complete.
 */
export class LateRankLists {
  private readonly request: Latest<unknown>;

  constructor(
    private readonly tiles: Tiles,
    arrived: () => void,
  ) {
    this.request = new Latest(arrived);
  }

  get isLoading(): boolean {
    return this.request.isLoading;
  }

  get hasFailed(): boolean {
    return this.request.failure !== undefined;
  }

  /** Cancels the requests for any other tiles. */
  want(shown: Tile[]): void {
    const lacking = shown.filter((tile) => tile.lacksRankLists);
    const load = (signal: AbortSignal) => Promise.all(lacking.map((tile) => this.tiles.addRankLists(tile, signal)));
    if (lacking.length > 0) this.request.ask(shown, load, REST_MS);
    else this.request.clear();
  }
}
