import { parseExactly } from "./json";
import type { Bounds, Mark, RowPage } from "./types";

const TIMEOUT_MS = 20_000;

export class ApiError extends Error {
  /** `status` is 0 when no reply came. */
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** One fetcher. */
export class Api {
  private readonly base: URL;

  constructor(source: string) {
    this.base = new URL(source, document.baseURI);
    this.base.pathname = this.base.pathname.replace(/\/?(index\.html)?$/, "/");
  }

  url(path: string, query: Record<string, string | number> = {}): URL {
    const url = new URL(`v1/${path}`, this.base);
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
    return url;
  }

  /** Unparsed, so that a poll can tell cheaply that nothing changed. */
  metaText(signal: AbortSignal): Promise<string> {
    return this.get(this.url("meta"), signal);
  }

  async marks(level: number, window: Bounds, signal: AbortSignal): Promise<{ build: string; marks: Mark[] }> {
    const text = await this.get(this.url("marks", { level, ...window, parents: "true" }), signal);
    return parseExactly(text) as { build: string; marks: Mark[] };
  }

  async rows(id: string, limit: number, cursor: string | undefined, signal: AbortSignal): Promise<RowPage> {
    const url = this.url(`marks/${encodeURIComponent(id)}/rows`, cursor ? { limit, cursor } : { limit });
    return parseExactly(await this.get(url, signal)) as RowPage;
  }

  private async get(url: URL, signal: AbortSignal): Promise<string> {
    let response: Response;
    let text: string;
    try {
      const limited = AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]);
      response = await fetch(url, { signal: limited, cache: "no-cache" });
      text = await response.text();
    } catch {
      const hint = url.origin === location.origin ? "" : ` Is it running, with --allow-origin ${location.origin}?`;
      throw new ApiError(`Cannot reach the server at ${url.host}.${hint}`, 0);
    }
    if (response.ok) return text;
    throw new ApiError(problemDetail(text) ?? `The server answered ${response.status}.`, response.status);
  }
}

function problemDetail(text: string): string | undefined {
  try {
    const problem = JSON.parse(text) as { detail?: string; title?: string };
    return problem.detail ?? problem.title;
  } catch {
    return undefined;
  }
}
