// How time and memory change with threads, particles and reports. Each is run once, as each is long.
import { isDeepStrictEqual } from "node:util";
import { runFilter } from "../../src/engines/particles/filter.ts";
import { logMeanExp } from "../../src/engines/particles/log-lik.ts";
import { createSwarm } from "../../src/engines/particles/swarm.ts";
import { bindModel } from "../../src/model/bind.ts";
import { type CommandRun, type Findings, runCommand, timed } from "../measure.ts";
import { dataFile, loadWorkload, modelFile, particleSteps, STEP_FLAGS, STEPS } from "../workloads.ts";

const onWorkload = (name: "seasonal" | "outbreak"): (string | number)[] => [
  ...[dataFile(name), "--model", modelFile(name), ...STEP_FLAGS, "--json"],
];

const withoutTimes = ({ value }: CommandRun): unknown =>
  JSON.parse(value, (key, field) => (key === "seconds" ? undefined : field));

export function benchThreads(): Findings {
  const works = {
    "40 filters of `seasonal`": [
      "loglik",
      ...onWorkload("seasonal"),
      "--particles",
      5000,
      "--replicates",
      40,
    ],
    "12 starts of IF2 on `outbreak`": [
      ...[
        "fit",
        ...onWorkload("outbreak"),
        "--method",
        "if2",
        "--starts",
        12,
        "--iterations",
        250,
        "--particles",
        1000,
      ],
    ],
  };
  const found = Object.entries(works).map(([label, args]) => {
    const [one, two] = [1, 2].map((threads) => runCommand([...args, "--threads", threads]));
    return { label, one, two };
  });
  return {
    title: "Two threads",
    header: ["whole command", "wall s, one thread", "wall s, two threads", "speed-up"],
    rows: found.map(({ label, one, two }) => [
      label,
      ...[one.wallSeconds, two.wallSeconds, one.wallSeconds / two.wallSeconds].map((x) => x.toFixed(2)),
    ]),
    notes: [],
    faults: found
      .filter(({ one, two }) => !isDeepStrictEqual(withoutTimes(one), withoutTimes(two)))
      .map(({ label }) => `The result of ${label} depends on the number of threads.`),
  };
}

/** One year of the workload is enough: a filter's memory does not depend on its length. */
const REPORTS = 26;
const MILLION = 1e6;
const FEW = 5000;

/** The few particles share one swarm and no start-up, so that nothing flatters the million. */
export async function benchMillion(): Promise<Findings> {
  const whole = await loadWorkload("seasonal");
  const model = bindModel(whole.spec, { ...whole.series, rows: whole.series.rows.slice(0, REPORTS) });
  const swarm = createSwarm(model, { ...STEPS, particles: FEW });
  const few = await timed(() =>
    Array.from({ length: MILLION / FEW }, (_, seed) => runFilter(swarm, seed).logLik),
  );
  const many = runCommand([
    "loglik",
    ...onWorkload("seasonal"),
    "--to",
    REPORTS,
    "--particles",
    MILLION,
    "--replicates",
    1,
  ]);
  const cells = (logLik: number, seconds: number): string[] => [
    logLik.toFixed(2),
    ((1e9 * seconds) / particleSteps(model, MILLION)).toFixed(1),
    (seconds / few.seconds).toFixed(2),
  ];
  return {
    title: `A million particles: the first ${REPORTS} reports of \`seasonal\``,
    header: ["filters", "log likelihood", "CPU ns a particle-step", "relative cost", "peak MB"],
    rows: [
      [
        `${MILLION / FEW} of ${FEW}, filtering alone`,
        ...cells(logMeanExp(few.value).estimate, few.seconds),
        "",
      ],
      [
        `1 of ${MILLION}, whole command`,
        ...cells(JSON.parse(many.value).logLik, many.seconds),
        many.peakMegabytes.toFixed(0),
      ],
    ],
    notes: [],
  };
}

/** As many reports as Boston's 21 years of measles. */
const USUAL_REPORTS = 546;

function simulatedSeries(reports: number): string {
  const { value } = runCommand(["simulate", "--model", modelFile("seasonal"), "--until", reports]);
  return value.replace(/^[^,\n]*,([^,]*,[^,]*),.*$/gm, "$1");
}

export function benchLength(): Findings {
  const given = ["--population", 5e6, "--births", 5e6 / 1300, "--period", 26, "--infectious-period", 1];
  const found = [USUAL_REPORTS, 10 * USUAL_REPORTS].map((reports) => ({
    reports,
    ...runCommand(["fit", "-", ...given, "--threads", 1], simulatedSeries(reports)),
  }));
  return {
    title: "Ten times the reports: the default fit of `seasonal`",
    header: ["reports", "CPU s", "relative time", "peak MB", "relative memory"],
    rows: found.map(({ reports, seconds, peakMegabytes }) => [
      String(reports),
      seconds.toFixed(1),
      (seconds / found[0].seconds).toFixed(1),
      peakMegabytes.toFixed(0),
      (peakMegabytes / found[0].peakMegabytes).toFixed(1),
    ]),
    notes: [],
  };
}
