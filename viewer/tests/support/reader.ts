import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { readyUrl } from "./server";

/** Where the tutorials say that the plot is. */
export const WRITTEN_URL = "http://127.0.0.1:8080";

/** Types a tutorial's `sh` blocks one by one, as its reader would. Only the server's address is changed. */
export class Reader {
  readonly text: string;
  readonly blocksLeft: string[];
  /** The address of the server that was started last. */
  url = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "ssv-tutorial-"));
  private stopServer = async (): Promise<void> => undefined;

  constructor(tutorial: string) {
    this.text = readFileSync(`../docs/tutorials/${tutorial}.md`, "utf8");
    this.blocksLeft = [...this.text.matchAll(/^```sh\n(.*?)\n```$/gms)].map(([, block = ""]) => block);
    this.write("cwd", this.folder);
  }

  /** Runs the next block, and gives what it printed. */
  async run(): Promise<string> {
    return (await promisify(execFile)("bash", this.shellArguments(this.nextBlock()), { cwd: this.folder })).stdout;
  }

  /** Stops the last server, and runs the next block, which must end by starting one. */
  async serve(): Promise<void> {
    await this.stopServer();
    const block = this.nextBlock().replace(/ --listen \S+/, "");
    const shell = spawn("bash", this.shellArguments(`${block} --listen 127.0.0.1:0`), { cwd: this.folder });
    const closed = once(shell, "close");
    this.stopServer = async () => {
      shell.kill("SIGKILL");
      await closed;
    };
    this.url = await readyUrl(shell);
  }

  write(file: string, content: string | Uint8Array): void {
    mkdirSync(dirname(join(this.folder, file)), { recursive: true });
    writeFileSync(join(this.folder, file), content);
  }

  read(file: string): string {
    return readFileSync(join(this.folder, file), "utf8");
  }

  async leave(): Promise<void> {
    await this.stopServer();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private nextBlock(): string {
    const block = this.blocksLeft.shift();
    if (block === undefined) throw new Error("The tutorial has no more commands.");
    return block.replaceAll(WRITTEN_URL, this.url);
  }

  /** Each block gets a new shell, so the file `cwd` carries the working folder from one to the next. */
  private shellArguments(block: string): string[] {
    const setUp = `record=$PWD/cwd; cd "$(<cwd)"; ssv() { pwd >"$record"; exec "$SSV_BIN" "$@"; }`;
    return ["-euc", `${setUp}\n${block}`];
  }
}
