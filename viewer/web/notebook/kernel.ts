import type { Fetch } from "../data/api";
import type { Model, ReplyListener } from "./model";

const NO_ANSWER = "The kernel does not answer. It may be busy, or have been restarted.";
const META = "v1/meta";

/** A `fetch` whose requests the kernel makes. It works until `lifetime` ends. */
export function fetchThroughKernel(model: Model, lifetime: AbortSignal): Fetch {
  const waiting = new Map<string, ReplyListener>();
  const received: ReplyListener = (reply, buffers) => waiting.get(reply.id)?.(reply, buffers);
  model.on("msg:custom", received);
  lifetime.addEventListener("abort", () => model.off("msg:custom", received));

  const ask = (path: string, signal: AbortSignal): Promise<Response> =>
    new Promise((resolve, reject) => {
      signal.throwIfAborted();
      // Every view of the widget, in every tab, hears every reply.
      const id = crypto.getRandomValues(new Uint32Array(3)).join("-");
      const cancel = (): void => {
        waiting.delete(id);
        reject(new Error(NO_ANSWER));
        model.send({ kind: "cancel", id });
      };
      signal.addEventListener("abort", cancel);
      waiting.set(id, (reply, [body]) => {
        waiting.delete(id);
        signal.removeEventListener("abort", cancel);
        if ("error" in reply) reject(new Error(reply.error));
        else resolve(new Response(body?.byteLength ? body : null, { status: reply.status }));
      });
      model.send({ kind: "get", id, path });
    });

  // The viewer polls for changes. Where there can be none, that would only keep an idle kernel from resting.
  let lastingMeta: string | undefined;
  return async (url, { signal }) => {
    const path = url.pathname.slice(1) + url.search;
    if (path === META && lastingMeta) return new Response(lastingMeta);
    const response = await ask(path, signal);
    if (path === META && response.ok && !model.get("is_live")) lastingMeta = await response.clone().text();
    return response;
  };
}
