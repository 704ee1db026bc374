// Beta, raw and converted to the continuous-time rate, and the other parameters.
import { FitError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import type { SparseRow } from "../../numerics/bspline.ts";
import { mean } from "../../numerics/summaries.ts";
import type { Interval, MethodResult, ParameterEstimate, SeasonalRow, TimedEstimate } from "../result.ts";
import { rowValue } from "../shared/reconstruction/basis.ts";
import type { SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import { OTHER_METHODS } from "../shared/reconstruction/setting.ts";
import {
  fixedValue,
  knownParameters,
  mapInterval,
  meanBetaAndR0,
  pointValue,
  transmissionRow,
  varyingReporting,
} from "../shared/reconstruction/tables.ts";
import type { TsirFit } from "./core.ts";
import type { Bounded, PlausibleFits } from "./intervals.ts";

export interface TsirEstimates
  extends Pick<MethodResult, "parameters" | "derived" | "transmission" | "varying"> {
  seasonalBeta?: SeasonalRow[];
  susceptibles: TimedEstimate[];
  rawBeta: Interval[];
}

export function meanPopulation({ links }: TsirFit): number {
  return mean(links.ledger.rows.map(({ population }) => population));
}

/** From the basis's value to the rate whose hazard infects the same share of susceptibles at mean incidence. */
function converter(tsir: TsirFit, { state }: SbarFit): (value: number) => number {
  const share = tsir.problem.incidenceOf(state).typical / meanPopulation(tsir);
  return (value) => -Math.log1p(-Math.min(1, Math.exp(value) * share)) / (share * tsir.step);
}

/** Over one cycle where beta is periodic, else over the reports. */
function representativeRows({ problem }: TsirFit): SparseRow[] {
  const { basis, basisRows } = problem;
  return basis.cycle?.map(({ row }) => row) ?? (basis.size === 1 ? basisRows.slice(0, 1) : basisRows);
}

export function meanBetaOf(tsir: TsirFit, fit: SbarFit): number {
  const convert = converter(tsir, fit);
  return mean(representativeRows(tsir).map((row) => convert(rowValue(row, fit.fit.coefficients))));
}

function meanBetaInterval(tsir: TsirFit, plausible: PlausibleFits): Interval {
  const rows = representativeRows(tsir);
  const average = {
    indices: rows.flatMap(({ indices }) => indices),
    weights: rows.flatMap(({ weights }) => weights.map((weight) => weight / rows.length)),
  };
  const geometric = plausible.union(plausible.ranges(average, converter(tsir, tsir.best)));
  const ratio = meanBetaOf(tsir, tsir.best) / geometric.estimate;
  return mapInterval(geometric, (value) => value * ratio);
}

function rawBetaIntervals(tsir: TsirFit, plausible: PlausibleFits): Interval[] {
  const { problem, best, links } = tsir;
  const logTypical = Math.log(problem.incidenceOf(best.state).typical);
  const shift = (1 - (links.alpha ?? 0)) * logTypical;
  return representativeRows(tsir).map(({ indices, weights }) => {
    const row =
      links.alpha === null
        ? { indices: [...indices, problem.basis.size], weights: [...weights, -logTypical] }
        : { indices, weights };
    return plausible.union(plausible.ranges(row, (value) => Math.exp(value + shift)));
  });
}

function parametersOf(tsir: TsirFit, plausible: PlausibleFits): Record<string, ParameterEstimate> {
  const { setting, problem, links, best, sbar } = tsir;
  const estimated = (interval: Interval): ParameterEstimate => ({ ...interval, fixed: false });
  const coefficient = (index: number, rising?: (value: number) => number): ParameterEstimate =>
    estimated(plausible.union(plausible.ranges({ indices: [index], weights: [1] }, rising)));
  const { scale } = plausible.spread;
  const dispersions: Record<string, Record<string, number>> = {
    normal: { sd: Math.sqrt(scale) },
    quasipoisson: { phi: scale },
    negbin: { k: best.fit.size },
  };
  const dispersion = Object.entries(dispersions[links.family] ?? {});
  return {
    alpha: links.alpha === null ? coefficient(problem.basis.size) : fixedValue(links.alpha),
    sbar: sbar === null ? estimated(plausible.ofState((state) => state.sbar)) : fixedValue(sbar),
    rho: setting.rho === null ? estimated(pointValue(mean(best.state.reporting))) : fixedValue(setting.rho),
    ...(setting.iota > 0 && { iota: fixedValue(setting.iota) }),
    ...(links.estimatesIota && { iota: coefficient(best.fit.coefficients.length - 1, Math.exp) }),
    ...Object.fromEntries(dispersion.map(([name, value]) => [name, estimated(pointValue(value))])),
    ...knownParameters(setting),
  };
}

function checkConvertible(tsir: TsirFit, betas: number[]): void {
  if (betas.every(Number.isFinite)) return;
  const { problem, best } = tsir;
  throw new FitError({
    code: "not-convertible",
    problem: `At mean incidence (${formatNumber(problem.incidenceOf(best.state).typical)}), the fit with alpha ${formatNumber(problem.alphaOf(best.fit.coefficients))} and sbar ${formatNumber(best.state.sbar)} infects more than all of the susceptibles, which no rate does.`,
    remedy: `Fix sbar or alpha with --set, use a simpler --beta, or use ${OTHER_METHODS}.`,
  });
}

export function tsirEstimates(tsir: TsirFit, plausible: PlausibleFits): TsirEstimates {
  const { setting, problem, best } = tsir;
  const { rows, offset } = tsir.links.ledger;
  const convert = converter(tsir, best);
  const known = new Map<SparseRow, Bounded[]>();
  const betaRanges = (row: SparseRow): Bounded[] => {
    const ranges = known.get(row) ?? plausible.ranges(row, convert);
    known.set(row, ranges);
    return ranges;
  };
  const transmission = setting.rows.map(({ end, population }, i) => {
    const t = i - offset;
    const ranges = betaRanges(problem.basisRows[t] ?? problem.basis.at(end));
    const effective =
      best.state.susceptibles[t] > 0
        ? plausible.union(ranges, (state) => state.susceptibles[t] / population)
        : null;
    return transmissionRow(setting, end, plausible.union(ranges), effective);
  });
  checkConvertible(
    tsir,
    transmission.map(({ beta }) => beta),
  );
  const meanBeta = meanBetaInterval(tsir, plausible);
  const times = rows.map(({ end }) => end);
  return {
    parameters: {
      ...(problem.basis.size === 1 && { beta: { ...meanBeta, fixed: false } }),
      ...parametersOf(tsir, plausible),
    },
    derived: meanBetaAndR0(setting, meanBeta),
    transmission,
    varying: varyingReporting(times, best.state),
    seasonalBeta: problem.basis.cycle?.map(({ season, row }) => ({
      season,
      ...plausible.union(betaRanges(row)),
    })),
    susceptibles: times.map((time, t) => ({ time, ...plausible.ofState((state) => state.susceptibles[t]) })),
    rawBeta: rawBetaIntervals(tsir, plausible),
  };
}
