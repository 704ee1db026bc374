// How the fit predicts the counts when it is simulated.
import type { RunContext } from "../../common/task.ts";
import { solveBanded } from "../../numerics/banded.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { scalarMinimum } from "../../numerics/scalar-minimum.ts";
import { mean, quantiles } from "../../numerics/summaries.ts";
import type { FitRequest } from "../method.ts";
import { refit } from "../shared/reconstruction/sbar-fit.ts";
import type { TsirFit } from "./core.ts";
import type { SimulatedRow, TsirDetails, TsirSimulation } from "./details.ts";
import { type Course, mapOf, type TsirMap } from "./map.ts";
import { drawOf, type Launch, NO_NOISE, restartsIn, simulateForward, simulateStepAhead } from "./simulate.ts";

const RUNS = 200;
const FORWARD_ALPHAS = { low: 0.8, high: 1, points: 21, tolerance: 1e-3 };

/** The root mean square difference between simulated reports and the counts. */
function misfit({ links, best }: TsirFit, path: Float64Array): number {
  const { rows } = links.ledger;
  let [total, count] = [0, 0];
  for (let t = 0; t < rows.length; t++) {
    const { cases } = rows[t];
    if (cases === null) continue;
    const error = path[t] * best.state.reporting[t] - cases;
    total += error * error;
    count++;
  }
  return Math.sqrt(total / count);
}

/** By least squares. The surface is rugged where the map is chaotic, so both searches scan first. */
function fittedLaunch(tsir: TsirFit, map: TsirMap, course: Course, observed: Launch): Launch {
  const swing = tsir.reconstruction.range[0] * tsir.links.ledger.rows[0].population;
  const reach = tsir.setting.firstSusceptibles === null ? Math.min(swing, 0.9 * observed.susceptibles) : 0;
  let [best, least] = [observed, misfit(tsir, simulateForward(map, course, observed, NO_NOISE))];
  const atSusceptibles = (shift: number): number => {
    const error = (logFactor: number): number => {
      const infections = observed.infections * Math.exp(logFactor);
      const launch = { ...observed, susceptibles: observed.susceptibles + shift, infections };
      const value = misfit(tsir, simulateForward(map, course, launch, NO_NOISE));
      if (value < least) [best, least] = [launch, value];
      return value;
    };
    return error(scalarMinimum(error, -5, 3, { points: 17, tolerance: 0.01 }));
  };
  if (reach > 0) scalarMinimum(atSusceptibles, -reach, reach, { points: 21, tolerance: reach / 500 });
  else atSusceptibles(0);
  return best;
}

export function launchOf(tsir: TsirFit, map: TsirMap, course: Course, { options }: FitRequest): Launch {
  const counts = tsir.links.ledger.rows.map(({ cases }) => cases);
  const first = counts.findIndex((count) => count !== null && count > 0);
  const observed = {
    first,
    susceptibles: course.susceptibles[first],
    infections: course.infections[first],
    restarts: options.restart === undefined ? new Set<number>() : restartsIn(counts, first, options.restart),
  };
  return options.fitInitial ? fittedLaunch(tsir, map, course, observed) : observed;
}

function squaredCorrelation({ links }: TsirFit, simulated: SimulatedRow[]): number | null {
  const { rows } = links.ledger;
  const counted = [...rows.keys()].filter((t) => t > 0 && rows[t].cases !== null);
  const [xs, ys] = [counted.map((t) => rows[t].cases ?? 0), counted.map((t) => simulated[t].estimate)];
  const [meanX, meanY] = [mean(xs), mean(ys)];
  let [xx, xy, yy] = [0, 0, 0];
  for (let i = 0; i < xs.length; i++) {
    xx += (xs[i] - meanX) ** 2;
    xy += (xs[i] - meanX) * (ys[i] - meanY);
    yy += (ys[i] - meanY) ** 2;
  }
  return xx > 0 && yy > 0 ? (xy * xy) / (xx * yy) : null;
}

export async function simulations(
  tsir: TsirFit,
  { map, course, launch }: { map: TsirMap; course: Course; launch: Launch },
  { options, level, seed }: FitRequest,
  context: RunContext,
): Promise<TsirSimulation> {
  const { process = "deterministic", fitInitial = false } = options;
  const { rows } = tsir.links.ledger;
  const draw = drawOf(process, new Random(deriveSeed(seed, "tsir")));
  const runs = process === "deterministic" ? 1 : RUNS;
  const [forwardPaths, aheadPaths]: Float64Array[][] = [[], []];
  for (let run = 0; run < runs; run++) {
    if (runs > 1) await context.step({ stage: "Simulating the fit", done: run, total: runs });
    forwardPaths.push(simulateForward(map, course, launch, draw));
    aheadPaths.push(simulateStepAhead(map, course, draw));
  }
  const summarise = (paths: Float64Array[]): SimulatedRow[] =>
    rows.map(({ end }, t) => {
      const reports = paths.map((path) => path[t] * tsir.best.state.reporting[t]);
      const [lower, upper] = runs > 1 ? quantiles(reports, [(1 - level) / 2, (1 + level) / 2]) : [null, null];
      return { time: end, estimate: mean(reports), lower, upper };
    });
  const [forward, stepAhead] = [summarise(forwardPaths), summarise(aheadPaths)];
  const { first, susceptibles, infections, restarts } = launch;
  return {
    process,
    initial: { time: rows[first].end, susceptibles, infections, fitted: fitInitial },
    restarts: [...restarts].map((t) => rows[t].end),
    forward,
    stepAhead,
    forwardR2: squaredCorrelation(tsir, forward),
    stepAheadR2: squaredCorrelation(tsir, stepAhead),
  };
}

/** Beta is refitted at each alpha. Null where alpha is given. */
export function forwardAlpha(
  tsir: TsirFit,
  map: TsirMap,
  course: Course,
  launch: Launch,
): TsirDetails["forwardAlpha"] {
  const { links, problem, best } = tsir;
  if (links.alpha !== null) return null;
  const { coefficients, factor } = best.fit;
  const column = problem.basis.size;
  const covariances = solveBanded(factor, new Float64Array(coefficients.length).with(column, 1));
  const errorOf = (tried: TsirMap): number => misfit(tsir, simulateForward(tried, course, launch, NO_NOISE));
  const error = (alpha: number): number => {
    const held = problem.withAlpha(alpha);
    const shift = (alpha - map.alpha) / covariances[column];
    const start = coefficients
      .map((value, j) => value + shift * covariances[j])
      .filter((_, j) => j !== column);
    const near = { ...best, fit: { ...best.fit, coefficients: start } };
    // In a normal regression that start is the answer.
    const fit = links.family === "normal" ? near : refit(held, best.state, near);
    return fit ? errorOf(mapOf(held, fit, map.supply)) : Infinity;
  };
  const { low, high, ...search } = FORWARD_ALPHAS;
  const lowest = Math.min(low, map.alpha);
  const found = scalarMinimum(error, lowest, Math.max(high, map.alpha), search);
  const [least, regressionRmse] = [error(found), errorOf(map)];
  const [alpha, rmse] = least < regressionRmse ? [found, least] : [map.alpha, regressionRmse];
  return { alpha, rmse, regressionRmse, atLimit: alpha < lowest + 2 * search.tolerance };
}
