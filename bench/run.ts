// npm run bench -- [PART…] [--rounds N]. Tables go to standard output, as Markdown; docs/benchmarks.md explains them.
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { suggestName } from "../src/common/wording.ts";
import type { Findings, Setting } from "./measure.ts";
import { benchCommands } from "./parts/commands.ts";
import { benchFilter } from "./parts/filter.ts";
import { benchIf2 } from "./parts/if2.ts";
import { benchLength, benchMillion, benchThreads } from "./parts/scaling.ts";
import { benchTsir } from "./parts/tsir.ts";
import { Peers } from "./peers.ts";

const PARTS = new Map<string, (setting: Setting) => Findings | Promise<Findings>>([
  ["seasonal", (setting) => benchFilter("seasonal", setting)],
  ["outbreak", (setting) => benchFilter("outbreak", setting)],
  ["school", (setting) => benchFilter("school", setting)],
  ["town", (setting) => benchFilter("town", setting)],
  ["if2", benchIf2],
  ["tsir", benchTsir],
  ["start-up", (setting) => benchCommands("start-up", setting)],
  ["gillespie", (setting) => benchCommands("gillespie", setting)],
  ["trajectory", (setting) => benchCommands("trajectory", setting)],
  ["fit", (setting) => benchCommands("fit", setting)],
  ["threads", benchThreads],
  ["million", benchMillion],
  ["length", benchLength],
]);

function readArguments(): { names: string[]; rounds: number } {
  const { positionals, values } = parseArgs({
    allowPositionals: true,
    options: { rounds: { type: "string", default: "3" } },
  });
  const unknown = positionals.find((name) => !PARTS.has(name));
  if (unknown) throw new Error(`There is no part "${unknown}". ${suggestName(unknown, [...PARTS.keys()])}`);
  if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error("--rounds must be a whole number of at least 1.");
  return { names: positionals.length > 0 ? positionals : [...PARTS.keys()], rounds: Number(values.rounds) };
}

function markdown(parts: readonly Findings[]): string {
  const [{ title, header }] = parts;
  const lines = [header, header.map(() => "---"), ...parts.flatMap(({ rows }) => rows)];
  const table = lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
  return [`### ${title}`, table, ...new Set(parts.flatMap(({ notes }) => notes))].join("\n\n");
}

async function main(): Promise<void> {
  const { names, rounds } = readArguments();
  const peers = new Peers();
  const found: Findings[] = [];
  const faults: string[] = [];
  for (const [name, part] of [...PARTS].filter(([each]) => names.includes(each))) {
    console.error(`Timing ${name}`);
    try {
      found.push(await part({ peers, rounds }));
    } catch (error) {
      faults.push(`The part "${name}" failed: ${(error as Error).message}`);
    }
  }
  peers.close();
  console.log(
    `${cpus()[0].model.trim()}, ${cpus().length} cores, Node ${process.versions.node}; medians of ${rounds}.`,
  );
  for (const title of new Set(found.map((part) => part.title))) {
    console.log(`\n${markdown(found.filter((part) => part.title === title))}`);
  }
  faults.push(...found.flatMap((part) => part.faults ?? []));
  for (const fault of faults) console.error(fault);
  if (faults.length > 0) process.exitCode = 1;
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
