import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

export interface Site {
  url: string;
  stop(): void;
}

/** Serves files from an origin of their own, as a dashboard would. The page is at the empty path. */
export async function startSite(files: Record<string, string>): Promise<Site> {
  const server = createServer((request, response) => {
    const path = request.url?.slice(1) ?? "";
    response.writeHead(path in files ? 200 : 404, { "content-type": path === "" ? "text/html" : "text/javascript" });
    response.end(files[path]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => server.close().closeAllConnections(),
  };
}

/** The files of examples/embedding, pointed at two running fetchers. */
export function linkedExample(byDistance: string, byDate: string): Record<string, string> {
  const read = (name: string): string => readFileSync(`../examples/embedding/${name}`, "utf8");
  const page = read("index.html").replace(/http:\/\/127\.0\.0\.1:808([01])/g, (_, last) =>
    last === "0" ? byDistance : byDate,
  );
  return { "": page, "linked.js": read("linked.js") };
}
