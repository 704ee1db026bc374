// One R process that times the other packages on request, so that their runs can alternate with ours.
import { type ChildProcessByStdio, spawn, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { inProject, type Timed } from "./measure.ts";

const PREFIX = "answer ";
/** dust2 takes a quarter of a minute to compile a model, and keeps it here. */
const CACHE = inProject("node_modules/.cache/betafit-bench");

export class Peers {
  /** Of each package that is installed. */
  versions: Partial<Record<"dust2" | "odin2" | "pomp" | "tsiR", string>> = {};
  private session?: { child: ChildProcessByStdio<Writable, Readable, null>; lines: AsyncIterator<string> };

  /** Without R, or its package jsonlite, there are no peers. */
  async open(): Promise<void> {
    if (this.session || spawnSync("Rscript", ["-e", "library(jsonlite)"]).status !== 0) return;
    mkdirSync(CACHE, { recursive: true });
    const child = spawn("Rscript", ["serve.R"], {
      cwd: inProject("bench/peers"),
      env: { ...process.env, DUST_WORKDIR_ROOT: CACHE, OMP_NUM_THREADS: "1" },
      stdio: ["pipe", "pipe", "inherit"],
    });
    // If R stops, the missing answer says so.
    child.stdin.on("error", () => {});
    this.session = { child, lines: createInterface(child.stdout)[Symbol.asyncIterator]() };
    this.versions = await this.answer();
  }

  private async answer<Answer>(): Promise<Answer> {
    for (;;) {
      const line = await this.session?.lines.next();
      if (!line || line.done) throw new Error("R has stopped: see its message above.");
      if (!line.value.startsWith(PREFIX)) continue;
      const answer = JSON.parse(line.value.slice(PREFIX.length));
      if (answer.error) throw new Error(`R says: ${answer.error}`);
      return answer;
    }
  }

  /** The jobs and their settings are in peers/serve.R. */
  run(job: "dust2" | "pomp" | "mif2" | "tsiR", settings: object): Promise<Timed<number>> {
    this.session?.child.stdin.write(`${JSON.stringify({ job, ...settings })}\n`);
    return this.answer();
  }

  close(): void {
    this.session?.child.stdin.end();
  }
}
