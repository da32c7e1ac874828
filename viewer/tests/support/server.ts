import { type ChildProcessWithoutNullStreams, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";

export type CsvRow = Record<string, string | number>;

function program(): string {
  const path = process.env.SSV_BIN;
  if (!path) throw new Error("Set SSV_BIN to the absolute path of the ssv program.");
  return path;
}

function csv(rows: CsvRow[]): string {
  const cell = (value: string | number): string =>
    /[",\n]/.test(String(value)) ? `"${String(value).replaceAll('"', '""')}"` : String(value);
  return [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)].map((line) => `${line.map(cell)}\n`).join("");
}

/** Waits until an `ssv serve` that has just been started has a build, and gives its address. */
export async function readyUrl(child: ChildProcessWithoutNullStreams): Promise<string> {
  const closed = once(child, "close");
  let [url, log] = ["", ""];
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  for await (const line of createInterface(child.stdout)) {
    url = line.match(/http:\S+$/)?.[0] ?? "";
    if (url) break;
  }
  while (url && child.exitCode === null) {
    if ((await fetch(`${url}/readyz`)).ok) return url;
    await sleep(100);
  }
  await closed;
  throw new Error(`ssv serve ended:\n${log}`);
}

/** A real `ssv serve`, with its store in a folder of its own. */
export class Server {
  url = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "ssv-viewer-"));
  private readonly store = ["--store", join(this.folder, "plot.ssv")];
  private end = async (): Promise<void> => undefined;

  private arrivals = 0;

  constructor() {
    mkdirSync(join(this.folder, "arrivals"));
  }

  /** Adds a file to the folder `arrivals`, whole or not at all. */
  add(rows: CsvRow[]): void {
    writeFileSync(join(this.folder, "unfinished"), csv(rows));
    renameSync(join(this.folder, "unfinished"), join(this.folder, "arrivals", `part-${++this.arrivals}.csv`));
  }

  /** Writes a spec, which reads `rows` unless it has a data section. Returns its path. */
  write(spec: object, rows: CsvRow[] = []): string {
    const resource = {
      apiVersion: "scatterplot.dev/v1alpha1",
      kind: "ScalableScatterplot",
      metadata: { name: "plot" },
    };
    const path = join(this.folder, "plot.yaml");
    writeFileSync(path, JSON.stringify({ ...resource, spec: { data: { files: ["rows.csv"] }, ...spec } }));
    writeFileSync(join(this.folder, "rows.csv"), csv(rows));
    return path;
  }

  async start(specPath: string, ...options: string[]): Promise<this> {
    const child = spawn(program(), ["serve", specPath, ...this.store, "--listen", "127.0.0.1:0", ...options]);
    const closed = once(child, "close");
    this.end = async () => {
      child.kill("SIGKILL");
      await closed;
    };
    this.url = await readyUrl(child);
    return this;
  }

  async publish(specPath: string): Promise<void> {
    await promisify(execFile)(program(), ["build", specPath, ...this.store]);
  }

  async stop(): Promise<void> {
    await this.end();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
