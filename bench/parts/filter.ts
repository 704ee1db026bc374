// One particle filter on one thread, beside dust2, pomp and plain JavaScript.
import { formatNumber } from "../../src/common/wording.ts";
import { mean, median } from "../../src/numerics/summaries.ts";
import { builtLibrary, type Findings, interleave, type Setting, type Timed, timed } from "../measure.ts";
import { plainFilter } from "../plain-filter.ts";
import { dataFile, loadWorkload, particleSteps, STEPS, WORKLOADS, type WorkloadName } from "../workloads.ts";

type Filter = (seed: number, particles: number) => Promise<Timed<number>>;

const WARM_UP_PARTICLES = 500;
/** Likelihoods agree if they lie within this many standard errors of each other. */
const ALLOWED_ERRORS = 4;

export async function benchFilter(name: WorkloadName, { peers, rounds }: Setting): Promise<Findings> {
  const [model, { loglik }] = await Promise.all([loadWorkload(name), builtLibrary(), peers.open()]);
  const { versions } = peers;
  const { particles, sd } = WORKLOADS[name];
  const filters = new Map<string, Filter>();
  filters.set("betafit", (seed, size) =>
    timed(async () => {
      const options = { ...STEPS, model: model.spec.file, particles: size, replicates: 1, seed };
      return (await loglik(model.series, options)).logLik;
    }),
  );
  const notes: string[] = [];
  for (const peer of ["dust2", "pomp"] as const) {
    const request = { workload: name, data: dataFile(name), dt: STEPS.dt };
    if (versions[peer] && (peer !== "dust2" || versions.odin2)) {
      filters.set(`${peer} ${versions[peer]}`, (seed, size) =>
        peers.run(peer, { ...request, particles: size, seed }),
      );
    } else
      notes.push(
        `${peer === "dust2" ? "dust2 with odin2" : peer} is not installed in R: the plain filter stands in.`,
      );
  }
  filters.set("plain JavaScript", (seed, size) =>
    timed(() => plainFilter(model, { ...STEPS, particles: size, seed })),
  );

  for (const filter of filters.values()) await filter(1, WARM_UP_PARTICLES);
  const runs = await interleave(
    rounds,
    [...filters.values()].map((filter) => (round: number) => filter(round, particles)),
  );
  const seconds = runs.map((each) => median(each.map((run) => run.seconds)));
  const logLiks = runs.map((each) => mean(each.map((run) => run.value)));
  const labels = [...filters.keys()];
  const allowed = ALLOWED_ERRORS * sd * Math.sqrt(2 / rounds);
  const rivals = [
    ...labels.map((label, i) => [label, logLiks[i]] as const),
    ["the reference", WORKLOADS[name].logLik] as const,
  ];
  const faults = rivals
    .filter(([, logLik]) => !(Math.abs(logLik - logLiks[0]) <= allowed))
    .map(
      ([label, logLik]) =>
        `On ${name}, betafit's log likelihood is ${logLiks[0]}, but ${label} has ${logLik}.`,
    );
  return {
    title: "Particle filter",
    header: ["workload", "filter", "log likelihood", "CPU s", "ns a particle-step", "times betafit's"],
    rows: labels.map((label, i) => [
      i === 0 ? `${name}, ${particles} particles` : "",
      label,
      logLiks[i].toFixed(2),
      seconds[i].toFixed(2),
      formatNumber((1e9 * seconds[i]) / particleSteps(model, particles)),
      (seconds[i] / seconds[0]).toFixed(1),
    ]),
    notes,
    faults,
  };
}
