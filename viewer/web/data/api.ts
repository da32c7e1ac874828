import { dimensionsOf, isGrouping } from "./dimension";
import { type Filter, filterText, isEmpty } from "./filter";
import { parseExactly } from "./json";
import { boundsOf, type Shape, shapeQuery } from "./shape";
import type {
  Aggregates,
  Bounds,
  Group,
  Mark,
  Marks,
  Matches,
  Meta,
  Mode,
  Problem,
  Row,
  RowPage,
  Selection,
} from "./types";

const TIMEOUT_MS = 20_000;

/** Every member of a mark but `topK` and `groups`. */
const LIGHT_MEMBERS = ["id", "x", "y", "count", "splitsAt", "row", "measures", "boundary"];
/** With more groups than this, they are nearly all of a reply of marks. */
const MOST_UNDRAWN_GROUPS = 100;
const MODES_THAT_DRAW_GROUPS: Mode[] = ["pie", "dot", "radar", "custom"];
/** Where a filter has removed a mark's representative, these draw the first row of its rank list. */
const MODES_THAT_DRAW_ROWS: Mode[] = ["text", "radar", "custom"];
const [UNAUTHORIZED, NOT_FOUND, TIMED_OUT, TOO_MANY_REQUESTS] = [401, 404, 408, 429];

export type Query = Record<string, string | number>;

/** Stands in for the browser's `fetch`. The message of what it throws is shown to the reader. */
export type Fetch = (url: URL, options: RequestInit & { signal: AbortSignal }) => Promise<Response>;

export interface PageRequest {
  limit: number;
  /** The last page's `next`. */
  cursor?: string | undefined;
}

export class ApiError extends Error {
  /** `status` is 0 when no reply came. */
  constructor(
    message: string,
    readonly status: number,
    /** The parameter that the fetcher found fault with. */
    readonly parameter?: string,
  ) {
    super(message);
  }

  /** Whether the same request may succeed later. */
  get mayPass(): boolean {
    return [0, UNAUTHORIZED, TIMED_OUT, TOO_MANY_REQUESTS].includes(this.status) || this.status >= 500;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a part of the picture is not worth asking for again. A fetcher that lacks a build may yet catch up. */
export function isRefusal(error: unknown): boolean {
  return error instanceof ApiError && !error.mayPass && error.status !== NOT_FOUND;
}

/** What the reader is told when a part of the picture has not come. */
export function noticeOf(error: unknown): string {
  return isRefusal(error) ? messageOf(error) : `${messageOf(error)} Trying again…`;
}

/** One fetcher. */
export class Api {
  /** Applies to marks, the density, rows and selections. */
  filter: Filter = {};
  /** Awaited before a request fails in a way that a new build would explain, so that the new build is shown instead. */
  checkBuild = async (): Promise<void> => undefined;
  /** Whether the fetcher is too old for ranges, polygons, suggestions, and rows other than a deepest mark's. */
  isOutdated = false;
  /** Whether marks come without their groups, because there are many and only a card needs them. */
  leavesOutGroups = false;
  private readonly base: URL;
  /** Whether marks come with their rank lists under a filter too, where those are most of the fetcher's work. */
  private needsRankLists = true;
  /** The viewer draws one world, so a window beyond its edge must not bring in the rows of the other side. */
  private asDrawn: Query = {};

  /** `token` is asked for at each request, so that it can be renewed. */
  constructor(
    source: string,
    private readonly token: () => string | null,
    private readonly ownFetch?: Fetch,
  ) {
    this.base = new URL(source, document.baseURI);
    this.base.pathname = this.base.pathname.replace(/\/?(index\.html)?$/, "/");
  }

  /** One script may serve plots from older fetchers too. Those have no `density` in `meta`, and would refuse `wrap`. */
  adaptTo(meta: Meta): void {
    this.isOutdated = !("density" in meta);
    this.asDrawn = this.isOutdated ? {} : { wrap: "false" };
    const { mode } = meta.marks.cluster;
    this.needsRankLists = this.isOutdated || MODES_THAT_DRAW_ROWS.includes(mode);
    const hasManyGroups = dimensionsOf(meta).some(isGrouping) && meta.groups.length > MOST_UNDRAWN_GROUPS;
    this.leavesOutGroups = hasManyGroups && !MODES_THAT_DRAW_GROUPS.includes(mode);
  }

  /** Whether the browser can reach the fetcher by itself, as it must to follow a link. */
  get isDirect(): boolean {
    return !this.ownFetch;
  }

  /** The exports of a script that the fetcher makes. */
  async module(path: string): Promise<object> {
    // A browser never fetches one module URL twice, and the source may have been edited.
    if (this.isDirect) return import(this.link(path, { _: Date.now() }).href);
    const source = await this.file(`v1/${path}`);
    const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    return import(url).finally(() => URL.revokeObjectURL(url));
  }

  /** For what the browser fetches by itself, which can carry no header. */
  private link(path: string, query: Query): URL {
    const token = this.token();
    return this.url(path, token ? { ...query, access_token: token } : query);
  }

  private filtered(query: Query): Query {
    return isEmpty(this.filter) ? query : { ...query, filter: filterText(this.filter) };
  }

  private url(path: string, query: Query = {}): URL {
    const url = new URL(`v1/${path}`, this.base);
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
    return url;
  }

  /** Unparsed, so that a poll can tell cheaply that nothing changed. */
  metaText(signal: AbortSignal): Promise<string> {
    return this.request(this.url("meta"), signal, (response) => response.text());
  }

  async marks(level: number, window: Bounds, signal: AbortSignal): Promise<Marks> {
    const [topK, groups] = [this.needsRankLists || isEmpty(this.filter), !this.leavesOutGroups];
    const members = [...LIGHT_MEMBERS, ...(topK ? ["topK"] : []), ...(groups ? ["groups"] : [])];
    const trimmed: Query = topK && groups ? {} : { fields: members.join() };
    const query = { level, ...window, ...this.asDrawn, ...trimmed, parents: "true" };
    return parseExactly(await this.get(this.url("marks", this.filtered(query)), signal)) as Marks;
  }

  async markGroups(level: number, window: Bounds, signal: AbortSignal): Promise<Pick<Mark, "id" | "groups">[]> {
    return (await this.trimmedMarks("id,groups,measures", level, window, signal)).marks;
  }

  /** The marks have only their `id` and `topK`. */
  rankLists(level: number, window: Bounds, signal: AbortSignal): Promise<Marks> {
    return this.trimmedMarks("id,topK", level, window, signal);
  }

  private async trimmedMarks(fields: string, level: number, window: Bounds, signal: AbortSignal): Promise<Marks> {
    const query = { level, ...window, ...this.asDrawn, fields };
    return parseExactly(await this.get(this.url("marks", this.filtered(query)), signal)) as Marks;
  }

  /** The most important row of each mark of the top level, whatever the filter. */
  async topLevelRows(signal: AbortSignal): Promise<Row[]> {
    const { marks } = JSON.parse(await this.get(this.url("marks", { level: 0, fields: "row" }), signal)) as Marks;
    return marks.map(({ row }) => row);
  }

  /** A file that the fetcher serves beside the viewer. */
  file(name: string): Promise<string> {
    return this.request(new URL(name, this.base), new AbortController().signal, (response) => response.text());
  }

  density(query: Query, signal: AbortSignal): Promise<ArrayBuffer> {
    const url = this.url("density", this.filtered({ ...query, format: "packed" }));
    return this.ofBuild(this.request(url, signal, (response) => response.arrayBuffer()));
  }

  /** The most important rows in a shape. */
  async topRows(shape: Shape, page: PageRequest, signal: AbortSignal): Promise<RowPage> {
    const url = this.url("selection/top", this.filtered({ ...this.within(shape), ...pageQuery(page) }));
    return parseExactly(await this.get(url, signal)) as RowPage;
  }

  /** The most important rows of a mark. */
  async rows(id: string, level: number, page: PageRequest, signal: AbortSignal): Promise<RowPage> {
    const query = { ...(!this.isOutdated && { level }), ...pageQuery(page) };
    const url = this.url(`marks/${encodeURIComponent(id)}/rows`, this.filtered(query));
    return parseExactly(await this.get(url, signal)) as RowPage;
  }

  /** The rows with exactly this key, whatever the filter. */
  async find(key: string, signal: AbortSignal): Promise<Matches> {
    return parseExactly(await this.get(this.url("find", { key }), signal)) as Matches;
  }

  /** The rows that pass the filter and whose key starts with a text. */
  async suggest(start: string, signal: AbortSignal): Promise<Matches> {
    return parseExactly(await this.get(this.url("find", this.filtered({ q: start })), signal)) as Matches;
  }

  async selection(shape: Shape, signal: AbortSignal): Promise<Selection> {
    const text = await this.get(this.url("selection", this.filtered(this.within(shape))), signal);
    return { ...(parseExactly(text) as Selection), ...("polygon" in shape && shape), bounds: boundsOf(shape) };
  }

  /** The same without measures. */
  async selectionCounts(shape: Shape, signal: AbortSignal): Promise<Aggregates> {
    const query = this.filtered({ ...this.within(shape), fields: "count,groups" });
    return parseExactly(await this.get(this.url("selection", query), signal)) as Aggregates;
  }

  /** The groups that have rows in a shape, whatever the filter. */
  async groups(shape: Shape, signal: AbortSignal): Promise<Group[]> {
    // Without measures, the fetcher counts several times as quickly.
    const query = { ...this.within(shape), ...(!this.isOutdated && { fields: "count,groups" }) };
    const text = await this.get(this.url("selection", query), signal);
    return (parseExactly(text) as Selection).groups ?? [];
  }

  downloadUrl(shape: Shape): URL {
    return this.link("selection/rows", this.filtered(this.within(shape)));
  }

  private within(shape: Shape): Query {
    return { ...shapeQuery(shape), ...this.asDrawn };
  }

  private get(url: URL, signal: AbortSignal): Promise<string> {
    return this.ofBuild(this.request(url, signal, (response) => response.text()));
  }

  /** A new build may lack the level, mark or dimension that a request names. */
  private async ofBuild<Body>(reply: Promise<Body>): Promise<Body> {
    try {
      return await reply;
    } catch (error) {
      if (error instanceof ApiError && [NOT_FOUND, 422].includes(error.status)) await this.checkBuild();
      throw error;
    }
  }

  private async request<Body>(
    url: URL,
    signal: AbortSignal,
    read: (response: Response) => Promise<Body>,
  ): Promise<Body> {
    let response: Response;
    let text: string;
    try {
      const limited = AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]);
      const token = this.token();
      const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
      // A reply that names its build never changes, so it needs no second look.
      const cache = url.searchParams.has("build") ? "default" : "no-cache";
      response = await (this.ownFetch ?? fetch)(url, { signal: limited, cache, headers });
      if (response.ok) return await read(response);
      text = await response.text();
    } catch (error) {
      if (this.ownFetch) throw new ApiError(messageOf(error), 0);
      const hint = url.origin === location.origin ? "" : ` Is it running, with --allow-origin ${location.origin}?`;
      throw new ApiError(`Cannot reach the server at ${url.host}.${hint}`, 0);
    }
    if (response.status === UNAUTHORIZED) throw new ApiError("This plot needs a valid access token.", response.status);
    const { detail, title, parameter } = problemIn(text);
    const reason = detail ?? title ?? `The server answered ${response.status}.`;
    throw new ApiError(reason, response.status, parameter);
  }
}

function pageQuery({ limit, cursor }: PageRequest): Query {
  return cursor ? { limit, cursor } : { limit };
}

function problemIn(text: string): Partial<Problem> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
