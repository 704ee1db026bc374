// Whole commands, from Node's start to the last line of output, on one thread.
import { median } from "../../src/numerics/summaries.ts";
import { type Findings, inProject, interleave, runCommand, type Setting } from "../measure.ts";
import { dataFile, modelFile } from "../workloads.ts";

const MEASLES = [inProject("examples/simulated-measles.csv"), "--infectious-period", "14d"];
const FLU = [inProject("examples/boarding-school-flu.csv"), "--population", 763, "--model", "sibr"];
const SEASONAL = [dataFile("seasonal"), "--population", 5e6, "--births", 5e6 / 1300, "--period", 26];
const ONE_THREAD = ["--threads", 1];
const setting = (...assignments: string[]): string[] => assignments.flatMap((each) => ["--set", each]);

/** For each part, what its commands do and their arguments. */
const COMMANDS: Readonly<Record<string, Record<string, (string | number)[]>>> = {
  "start-up": { "`--help`": ["--help"], "`data` on the measles example": ["data", MEASLES[0]] },
  gillespie: {
    "Gillespie: 20 years of `seasonal`, 5 million people": [
      ...[
        "simulate",
        "--model",
        modelFile("seasonal"),
        "--engine",
        "gillespie",
        "--until",
        520,
        ...ONE_THREAD,
      ],
    ],
  },
  trajectory: {
    "trajectory matching: boarding school, 3 parameters with profiles": [
      ...["fit", ...FLU, "--observe", "prevalence", "--method", "trajectory", "--intervals", "profile"],
      ...setting("I0=1", "delta=1/3", "k=1000"),
      ...ONE_THREAD,
    ],
  },
  fit: {
    "default fit: `seasonal`, 260 reports": [
      "fit",
      ...SEASONAL,
      ...setting("gamma=1", "mu=1/1300"),
      ...ONE_THREAD,
    ],
    "default fit: the measles example, 313 reports": ["fit", ...MEASLES, ...ONE_THREAD],
    "TSIR: the measles example": ["fit", ...MEASLES, "--method", "tsir", ...ONE_THREAD],
  },
};

export async function benchCommands(part: string, { rounds }: Setting): Promise<Findings> {
  const commands = Object.entries(COMMANDS[part]);
  const runs = await interleave(
    rounds,
    commands.map(
      ([, args]) =>
        () =>
          runCommand(args),
    ),
  );
  return {
    title: "Whole commands",
    header: ["command", "wall s", "CPU s", "peak MB"],
    rows: commands.map(([label], i) => [
      label,
      median(runs[i].map(({ wallSeconds }) => wallSeconds)).toFixed(2),
      median(runs[i].map(({ seconds }) => seconds)).toFixed(2),
      median(runs[i].map(({ peakMegabytes }) => peakMegabytes)).toFixed(0),
    ]),
    notes: [],
  };
}
