// One particle filter on one thread, beside dust2, pomp and plain JavaScript.
import { formatNumber } from "../../src/common/wording.ts";
import type { Model } from "../../src/model/model.ts";
import { mean, median } from "../../src/numerics/summaries.ts";
import { builtLibrary, type Findings, interleave, type Setting, type Timed, timed } from "../measure.ts";
import type { Peers } from "../peers.ts";
import { plainFilter } from "../plain-filter.ts";
import { dataFile, loadWorkload, particleSteps, STEPS, WORKLOADS, type WorkloadName } from "../workloads.ts";

interface Filter {
  label: string;
  particles: number;
  /** Gives the log likelihood. */
  run(seed: number, particles: number): Promise<Timed<number>>;
}

const WARM_UP_PARTICLES = 500;
/** The plain filter is slow, so it gets this share of the particles. */
const PLAIN_SHARE = 1 / 4;
/** Likelihoods agree if they lie within this many standard errors of each other. */
const ALLOWED_ERRORS = 4;
const PEER_PACKAGES = { dust2: ["dust2", "odin2"], pomp: ["pomp"] } as const;

const isInstalled = ({ versions }: Peers, peer: "dust2" | "pomp"): boolean =>
  PEER_PACKAGES[peer].every((name) => versions[name]);

async function filtersOf(name: WorkloadName, model: Model, peers: Peers): Promise<Filter[]> {
  const { loglik } = await builtLibrary();
  const usual = WORKLOADS[name].particles;
  const own: Filter["run"] = (seed, particles) => {
    const options = { ...STEPS, model: model.spec.file, particles, replicates: 1, seed };
    return timed(async () => (await loglik(model.series, options)).logLik);
  };
  const plain: Filter["run"] = (seed, particles) =>
    timed(() => plainFilter(model, { ...STEPS, particles, seed }));
  const request = { workload: name, data: dataFile(name), dt: STEPS.dt };
  const ofPeer = (peer: "dust2" | "pomp"): Filter => ({
    label: `${peer} ${peers.versions[peer]}`,
    particles: usual,
    run: (seed, particles) => peers.run(peer, { ...request, particles, seed }),
  });
  return [
    { label: "betafit", particles: usual, run: own },
    ...(["dust2", "pomp"] as const).filter((peer) => isInstalled(peers, peer)).map(ofPeer),
    { label: "plain JavaScript", particles: PLAIN_SHARE * usual, run: plain },
  ];
}

export async function benchFilter(name: WorkloadName, { peers, rounds }: Setting): Promise<Findings> {
  const [model] = await Promise.all([loadWorkload(name), peers.open()]);
  const filters = await filtersOf(name, model, peers);
  const workload = WORKLOADS[name];
  // No compiling is timed: the peers' is over before their first step, but V8's follows use.
  for (const filter of filters)
    await filter.run(0, filter === filters[0] ? filter.particles : WARM_UP_PARTICLES);
  const runs = await interleave(
    rounds,
    filters.map(
      ({ run, particles }) =>
        (round: number) =>
          run(round, particles),
    ),
  );
  const found = filters.map(({ label, particles }, i) => {
    const seconds = median(runs[i].map((run) => run.seconds));
    const cost = (1e9 * seconds) / particleSteps(model, particles);
    return { label, particles, seconds, cost, logLik: mean(runs[i].map((run) => run.value)) };
  });

  const [own] = found;
  const allowedFor = (particles: number): number =>
    ALLOWED_ERRORS * workload.sd * Math.sqrt((1 + own.particles / particles) / rounds);
  return {
    title: "Particle filter",
    header: [
      "workload",
      "filter",
      "particles",
      "log likelihood",
      "CPU s",
      "ns a particle-step",
      "times betafit's",
    ],
    rows: found.map(({ label, particles, logLik, seconds, cost }, i) => [
      i === 0 ? `\`${name}\`` : "",
      label,
      String(particles),
      logLik.toFixed(2),
      seconds.toFixed(2),
      formatNumber(cost),
      (cost / own.cost).toFixed(1),
    ]),
    notes: (["dust2", "pomp"] as const)
      .filter((peer) => !isInstalled(peers, peer))
      .map(
        (peer) => `R lacks ${PEER_PACKAGES[peer].join(" or ")}, so the plain filter stands in for ${peer}.`,
      ),
    faults: [...found, { label: "the reference", ...workload }]
      .filter(({ logLik, particles }) => !(Math.abs(logLik - own.logLik) <= allowedFor(particles)))
      .map(
        ({ label, logLik }) =>
          `On ${name}, betafit's log likelihood is ${own.logLik}, but ${label} has ${logLik}.`,
      ),
  };
}
