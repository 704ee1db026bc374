// Iterated filtering on the outbreak, beside pomp's mif2 with the same iterations and particles.
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import { climbByFiltering, scheduleOf } from "../../src/methods/shared/particle-fit/iterated-filter.ts";
import { problemAt } from "../../src/methods/shared/particle-fit/problem.ts";
import { toPoint, toValues } from "../../src/methods/shared/posterior.ts";
import { startingValues } from "../../src/model/inputs.ts";
import { mean, median } from "../../src/numerics/summaries.ts";
import { type Findings, interleave, runCommand, type Setting, type Timed, timed } from "../measure.ts";
import { dataFile, loadWorkload, modelFile, STEP_FLAGS, STEPS } from "../workloads.ts";

/** Gives the estimate of beta. */
type Search = (seed: number) => Timed<number> | Promise<Timed<number>>;

const ITERATIONS = 250;
const PARTICLES = 1000;
const BEST_BETA = 1.93;
/** A single run of IF2 ends about this near the maximum. */
const ALLOWED_MISS = 0.05;

function wholeCommand(seed: number): Timed<number> {
  const { value, seconds } = runCommand([
    ...["fit", dataFile("outbreak"), "--model", modelFile("outbreak"), ...STEP_FLAGS, "--method", "if2"],
    ...["--iterations", ITERATIONS, "--particles", PARTICLES, "--starts", 1, "--warm-start", "off"],
    ...["--seed", seed, "--threads", 1, "--json"],
  ]);
  return { value: JSON.parse(value).parameters.beta.estimate, seconds };
}

export async function benchIf2({ peers, rounds }: Setting): Promise<Findings> {
  const [model] = await Promise.all([loadWorkload("outbreak"), peers.open()]);
  const start = Array.from(toPoint(model, startingValues(model)));
  const beta = model.parameters.findIndex(({ name }) => name === "beta");
  const climb = async (seed: number): Promise<number> => {
    const effort = { phases: scheduleOf(ITERATIONS, "cold"), particles: PARTICLES };
    const input = { problem: problemAt(model, start, STEPS), start, held: [], tilts: [], seed, ...effort };
    return toValues(model, (await climbByFiltering(input, QUIET_CONTEXT)).point)[beta];
  };
  const searches = new Map<string, Search>([
    ["betafit: the iterations", (seed) => timed(() => climb(seed))],
    ["betafit: the whole command, with intervals and diagnostics", wholeCommand],
  ]);
  const { pomp } = peers.versions;
  if (pomp) {
    const request = { workload: "outbreak", data: dataFile("outbreak"), dt: STEPS.dt, particles: PARTICLES };
    searches.set(`pomp ${pomp}: mif2`, (seed) =>
      peers.run("mif2", { ...request, iterations: ITERATIONS, seed }),
    );
  }

  const runs = await interleave(rounds, [...searches.values()]);
  const found = [...searches.keys()].map((label, i) => ({
    label,
    estimate: mean(runs[i].map(({ value }) => value)),
    seconds: median(runs[i].map(({ seconds }) => seconds)),
  }));
  return {
    title: `IF2 on the outbreak: ${ITERATIONS} iterations of ${PARTICLES} particles`,
    header: ["search", "beta", "CPU s", "times betafit's"],
    rows: found.map(({ label, estimate, seconds }) => [
      label,
      estimate.toFixed(3),
      seconds.toFixed(2),
      (seconds / found[0].seconds).toFixed(1),
    ]),
    notes: pomp ? [] : ["pomp is not installed in R, so there is no comparison."],
    faults: found
      .filter(({ estimate }) => !(Math.abs(estimate - BEST_BETA) <= ALLOWED_MISS))
      .map(({ label, estimate }) => `IF2 (${label}) ended at beta = ${estimate}, not ${BEST_BETA}.`),
  };
}
