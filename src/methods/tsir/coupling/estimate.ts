// Coupling across places, by the negative binomial likelihood of all their TSIR regressions.
import { BetafitError } from "../../../common/errors.ts";
import type { RunContext } from "../../../common/task.ts";
import { normalQuantile } from "../../../numerics/special.ts";
import { mean, median, sum } from "../../../numerics/summaries.ts";
import type { Interval, ParameterEstimate } from "../../result.ts";
import { refuse } from "../../shared/reconstruction/setting.ts";
import { fixedValue } from "../../shared/reconstruction/tables.ts";
import type { CouplingKind } from "../../shared/regression-options.ts";
import { fitTsir, type TsirData } from "../core.ts";
import { linksOf } from "../links.ts";
import { CouplingLikelihood, type Peak, RANGES } from "./likelihood.ts";
import { Network, populationOf } from "./network.ts";
import { type CouplingValues, Receiver } from "./receiver.ts";
import type { CoupledPlace, Coupling } from "./result.ts";

export const EXPONENT_NAMES = ["sizeExponent", "distanceExponent"] as const;

export interface CouplingProblem {
  kind: CouplingKind;
  /** Prepared for a negative binomial regression. */
  places: { name: string; data: TsirData }[];
  /** In km between each two places; null where distance plays no part. */
  distances: number[][] | null;
  /** For gravity, in the order of `EXPONENT_NAMES`; null where it is to be estimated. */
  exponents: (number | null)[];
  /** True where the user fixes the steady import. */
  fixesIota: boolean;
  level: number;
}

export interface CouplingFit {
  coupling: Coupling;
  converged: boolean;
  /** For each place, the infectives from the others in each of its ledger's reports. */
  imports: Float64Array[];
}

/** The search starts where the median place imports this many infectives in a generation. */
const FIRST_IMPORTS = 0.3;
const MOST_ROUNDS = 6;
/** A gain in log likelihood below this is no gain. */
const SETTLED = 0.02;

/** Null where the place's own regression cannot be fitted. Its cases still reach the others. */
function receiverOf(problem: CouplingProblem, network: Network, place: number): Receiver | null {
  const { data } = problem.places[place];
  const { ledger, imports, alpha } = data.links;
  const { values } = network.pressureOn(place, 0, 0);
  const links = linksOf(
    ledger,
    { family: "negbin", set: problem.fixesIota ? { iota: data.setting.iota } : {} },
    {
      imports: values.map((value, t) => imports[t] + Math.exp(RANGES[0][0]) * value),
      alpha,
      susceptibles: data.sbar === null ? undefined : data.reconstruction.at(data.sbar).susceptibles,
    },
  );
  try {
    const receiver = new Receiver(fitTsir({ ...data, links }), network, place);
    receiver.retune([RANGES[0][0], 0, 0]);
    return receiver;
  } catch (error) {
    if (error instanceof BetafitError) return null;
    throw error;
  }
}

/** The coupling and each place's sbar and dispersion barely affect each other, so they take turns. */
async function settle(
  receivers: Receiver[],
  free: number[],
  start: CouplingValues,
  pause: () => Promise<void>,
): Promise<Peak> {
  let values = start;
  for (let round = 1; ; round++) {
    for (const receiver of receivers) receiver.retune(values);
    const likelihood = new CouplingLikelihood(receivers, free, pause);
    const before = likelihood.logLikAt(values);
    const peak = await likelihood.peak(values);
    if (peak.logLik - before < SETTLED) return peak;
    if (round === MOST_ROUNDS) return { ...peak, converged: false };
    values = peak.values;
  }
}

function strengthOf(likelihood: CouplingLikelihood, peak: Peak, [lower, upper]: (number | null)[]): Interval {
  const gain = peak.logLik - likelihood.logLikAt(peak.values.with(0, RANGES[0][0]));
  return {
    estimate: gain < SETTLED ? 0 : Math.exp(peak.values[0]),
    lower: lower === null ? 0 : Math.exp(lower),
    upper: upper === null ? null : Math.exp(upper),
  };
}

function countReturns({ tsir: { links } }: Receiver): number {
  const { rows } = links.ledger;
  return links.used.filter((t) => rows[t].cases === 0 && rows[t + 1].cases !== 0).length;
}

export async function estimateCoupling(problem: CouplingProblem, context: RunContext): Promise<CouplingFit> {
  const { kind, places, distances, level } = problem;
  const sources = places.map(({ data: { links, reconstruction, sbar } }) => {
    const { reporting } = reconstruction.at(sbar ?? 2 * reconstruction.range[0]);
    return { ledger: links.ledger, infections: links.ledger.cases.map((cases, t) => cases / reporting[t]) };
  });
  const network = new Network(sources, distances);
  const receivers: Receiver[] = [];
  for (const place of places.keys()) {
    await context.step({ stage: "Fitting each place alone", done: place, total: places.length });
    const receiver = receiverOf(problem, network, place);
    if (receiver) receivers.push(receiver);
  }
  if (receivers.length === 0) {
    const remedy = "Fit without --coupling to see why; a simpler --beta, such as seasonal, may serve.";
    refuse("too-few-places", "No place has a TSIR regression from which to estimate coupling.", remedy);
  }
  const uncoupledLogLik = sum(receivers.map(({ logLik }) => logLik));

  const progress = { stage: "Estimating the coupling", done: 0, total: 3 };
  const pause = (): Promise<void> => context.step({ ...progress });
  const exponents = kind === "gravity" ? problem.exponents : [0, 0];
  const free = [0, ...[1, 2].filter((index) => exponents[index - 1] === null)];
  const unit = [0, ...exponents.map((exponent) => exponent ?? 1)];
  const start = unit.with(
    0,
    Math.log(FIRST_IMPORTS / median(receivers.map((each) => mean(each.importsAt(unit).values)))),
  );
  const peak = await settle(receivers, free, start, pause);
  const likelihood = new CouplingLikelihood(receivers, free, pause);
  progress.done++;
  const critical = normalQuantile((1 + level) / 2);
  const intervals = await likelihood.intervals(peak, critical);
  const strength = strengthOf(likelihood, peak, intervals[0]);
  const parameters: Record<string, ParameterEstimate> = { strength: { ...strength, fixed: false } };
  for (const [i, name] of kind === "gravity" ? EXPONENT_NAMES.entries() : []) {
    const [estimate, bounds] = [peak.values[i + 1], intervals[free.indexOf(i + 1)]];
    parameters[name] = bounds
      ? { estimate, lower: bounds[0], upper: bounds[1], fixed: false }
      : fixedValue(estimate);
  }
  const imports = places.map((_, place) =>
    network
      .pressureOn(place, peak.values[1], peak.values[2])
      .values.map((value) => strength.estimate * value),
  );

  const rows: CoupledPlace[] = [];
  for (const receiver of receivers) {
    progress.done = 2 + rows.length / receivers.length;
    const alone = new CouplingLikelihood([receiver], [0], pause);
    // From a strength near none the likelihood is too flat to climb.
    const own = await alone.peak(peak.values.with(0, Math.max(peak.values[0], start[0])));
    rows.push({
      name: places[receiver.place].name,
      population: populationOf(receiver.tsir.links.ledger),
      imports: mean(imports[receiver.place]),
      returns: countReturns(receiver),
      strength: strengthOf(alone, own, (await alone.intervals(own, critical))[0]),
    });
  }
  const logLik = sum(receivers.map((receiver) => receiver.logLik));
  return {
    coupling: { kind, level, parameters, logLik, uncoupledLogLik, places: rows },
    converged: peak.converged,
    imports,
  };
}
