// What a TSIR fit says beyond its estimates.
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { saturatedLogLik } from "../../numerics/regression-families.ts";
import { mean } from "../../numerics/summaries.ts";
import type { SmootherName } from "../../numerics/trend-smoothers.ts";
import type { Interval } from "../result.ts";
import { rowValue } from "../shared/reconstruction/basis.ts";
import {
  compareSmoothers,
  freeBetaWarnings,
  type SmootherRow,
  unidentifiedSbar,
} from "../shared/reconstruction/findings.ts";
import { missedSeasonWarnings } from "../shared/reconstruction/missed-season.ts";
import { reconstruct } from "../shared/reconstruction/reconstruct.ts";
import { refit, type SbarFit, searchSbar } from "../shared/reconstruction/sbar-fit.ts";
import { fitTsir, type TsirFit } from "./core.ts";
import type { LyapunovExponents, TsirDetails } from "./details.ts";
import { meanBetaOf, meanPopulation } from "./estimates.ts";
import type { PlausibleFits } from "./intervals.ts";
import { exponentsAlong, globalExponent } from "./lyapunov.ts";
import type { Course, TsirMap } from "./map.ts";
import type { Launch } from "./simulate.ts";

const CURVE_POINTS = 60;
/** A map with constant beta is given a cycle of this many generations, which sets how long it is run. */
const NOMINAL_CYCLE = 26;
/** Outside these, alpha speaks of noise in the counts more than of mixing. */
const USUAL_ALPHAS = [0.8, 1.1];
const MANY_ZEROS = 0.25;
/** A larger share of the newborn dying susceptible is too large to leave out unremarked. */
const NOTABLE_DEATHS = 0.15;

export function smootherRows(tsir: TsirFit): SmootherRow[] {
  const { links, problem, best, sbar } = tsir;
  const { rows, cases, options } = links.ledger;
  const refitWith = (smoother: SmootherName): SbarFit | null => {
    const other = reconstruct(rows, cases, { ...options, smoother });
    return sbar === null ? searchSbar(problem, other, best, 4) : refit(problem, other.at(sbar), best);
  };
  return compareSmoothers(links.ledger, best, refitWith, (fit) => meanBetaOf(tsir, fit));
}

export function regressionSummary(
  { links: { family }, best }: TsirFit,
  df: number,
): TsirDetails["regression"] {
  const { response } = best.regression;
  const { deviance, size } = best.fit;
  const scale = family === "normal" ? deviance / response.length : 1;
  const logLik =
    family === "quasipoisson" || scale === 0
      ? null
      : saturatedLogLik(family, response, { scale, size }) - deviance / (2 * scale);
  return {
    family,
    links: response.length,
    deviance,
    logLik,
    aic: logLik === null ? null : 2 * (df - logLik),
  };
}

/** The observed shares are scaled to the mean of beta, so that only their dependence on incidence is left. */
export function infectionProbabilities(
  tsir: TsirFit,
  map: TsirMap,
  course: Course,
): TsirDetails["infection"] {
  const { problem, links, best } = tsir;
  const contact = mean(map.contact);
  const observed = links.used.map((t) => ({
    incidence: course.infections[t] + map.imports[t],
    probability: (course.infections[t + 1] / course.susceptibles[t]) * (contact / map.contact[t]),
  }));
  const meanIncidence = problem.incidenceOf(best.state).typical;
  const powerLaw = (incidence: number): number => contact * incidence ** map.alpha;
  const logEscape = Math.log1p(-Math.min(1 - 1e-12, powerLaw(meanIncidence)));
  const most = observed.reduce((high, { incidence }) => Math.max(high, incidence), 0);
  const least = observed.reduce((low, { incidence }) => Math.min(low, incidence || low), most);
  const curves = Array.from({ length: CURVE_POINTS }, (_, i) => {
    const incidence = least + (most - least) * (i / (CURVE_POINTS - 1)) ** 2;
    return {
      incidence,
      powerLaw: powerLaw(incidence),
      hazard: -Math.expm1((logEscape * incidence) / meanIncidence),
    };
  });
  return { meanIncidence, observed, curves };
}

/** One cycle of the fitted map at the mean births, imports and population; null where beta has no cycle. */
function steadyCycle(tsir: TsirFit, map: TsirMap): TsirMap | null {
  const { basis, basisRows } = tsir.problem;
  const rows =
    basis.cycle?.map(({ row }) => row) ?? (basis.size === 1 ? Array(NOMINAL_CYCLE).fill(basisRows[0]) : null);
  const supply = mean(map.supply);
  if (!rows || !(supply > 0)) return null;
  const unit = tsir.problem.incidenceOf(tsir.best.state).typical ** (1 - map.alpha) / meanPopulation(tsir);
  const contact = new Float64Array(
    rows.map((row) => unit * Math.exp(rowValue(row, tsir.best.fit.coefficients))),
  );
  const steady = (value: number): Float64Array => new Float64Array(rows.length).fill(value);
  return { alpha: map.alpha, contact, supply: steady(supply), imports: steady(mean(map.imports)) };
}

export function lyapunovExponents(
  tsir: TsirFit,
  map: TsirMap,
  course: Course,
  launch: Launch,
  window = 6,
): LyapunovExponents {
  const cycle = steadyCycle(tsir, map);
  const { overall, local } = exponentsAlong(map, course, window);
  const { rows } = tsir.links.ledger;
  return {
    global: cycle && globalExponent(cycle, launch),
    alongData: overall,
    window,
    local: Array.from(local, ([t, exponent]) => ({ time: rows[t].end, exponent })),
  };
}

export function formWarnings(tsir: TsirFit, meanBeta: Interval): Warning[] {
  return missedSeasonWarnings({ ...tsir, ledger: tsir.links.ledger }, meanBeta, (setting) => {
    const other = fitTsir({ ...tsir, setting });
    return { best: other.best, meanBeta: meanBetaOf(other, other.best) };
  });
}

/** The classical model has no deaths, which matters little only where few stay susceptible for long. */
function ignoredDeathWarnings({ setting: { mu }, links: { ledger }, best, step }: TsirFit): Warning[] {
  if (ledger.options.deathRate || mu === 0) return [];
  const share = (mu * step * mean(best.state.susceptibles)) / mean(ledger.rows.map(({ births }) => births));
  if (!(share > NOTABLE_DEATHS)) return [];
  const message = `TSIR takes everyone born to be infected in the end, but with sbar ${formatNumber(best.state.sbar)} many would die susceptible. Rho is then too low, and the level of beta may be too. Give the death rate to allow for them: --set mu=${formatNumber(mu)} is the birth rate.`;
  return [{ code: "deaths-ignored", message }];
}

export function fitWarnings(tsir: TsirFit, { profile }: PlausibleFits, alpha: number): Warning[] {
  const { links, best, problem, sbar } = tsir;
  const warnings = [...freeBetaWarnings(problem.basis, sbar), ...ignoredDeathWarnings(tsir)];
  if (profile?.upperEnd === "bound") warnings.push(unidentifiedSbar("highest"));
  else if (profile?.lowerEnd === "bound") warnings.push(unidentifiedSbar("lowest"));
  if (links.alpha === null && (alpha < USUAL_ALPHAS[0] || alpha > USUAL_ALPHAS[1])) {
    const message = `Alpha is ${formatNumber(alpha)}, far from 1, and beta and sbar move with it. Noisy or sparse counts do this, and so does a change in beta that its form misses. Compare with --set alpha=0.97, or with --method laplace.`;
    warnings.push({ code: "unusual-alpha", message });
  }
  const counts = links.ledger.rows.filter(({ cases }) => cases !== null);
  const zeros = counts.filter(({ cases }) => cases === 0).length;
  if (zeros > MANY_ZEROS * counts.length) {
    const message = `${zeros} of ${counts.length} counts are zero. Where the infection fades out, its return depends on other places, and the series says little of beta.`;
    warnings.push({ code: "many-zeros", message });
  }
  if (!best.fit.converged) {
    warnings.push({
      code: "not-converged",
      message: "The regression did not settle. Try --set alpha=0.97, or a simpler --beta.",
    });
  }
  return warnings;
}
