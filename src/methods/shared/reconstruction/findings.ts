// What both regression methods report about their reconstruction.
import { InputError } from "../../../common/errors.ts";
import type { Warning } from "../../../common/warning.ts";
import { formatNumber } from "../../../common/wording.ts";
import { describeReport } from "../../../data/series.ts";
import { logLikGain } from "../../../numerics/reml.ts";
import { mean, sum } from "../../../numerics/summaries.ts";
import type { SmootherName } from "../../../numerics/trend-smoothers.ts";
import { SMOOTHER_NAMES } from "../regression-options.ts";
import type { Basis } from "./basis.ts";
import { knownSbar, type Ledger } from "./ledger.ts";
import { cumulate, type Reconstructed, type Reconstruction, reconstruct } from "./reconstruct.ts";
import type { SbarFit } from "./sbar-fit.ts";
import { OTHER_METHODS, refuse, type Setting } from "./setting.ts";

/** What the fit would have been with one smoother. */
export interface SmootherRow {
  smoother: SmootherName;
  meanReporting: number;
  sbar: number;
  meanBeta: number;
  /** The log likelihood of the regression, less that with the smoother in use. */
  gain: number;
  /** At evenly spaced reports, enough to draw it. */
  reporting: { time: number; estimate: number }[];
}

/** `details.reconstruction`. */
export interface ReconstructionDetails {
  /** Null where rho was given. */
  smoother: SmootherName | null;
  /** At the end of each report. `deviation` is Z, the susceptibles less their mean level. */
  rows: {
    time: number;
    cumulativeCases: number;
    cumulativeBirths: number;
    deviation: number;
    reporting: number;
  }[];
  /** Without those that give no fit. */
  smoothers: SmootherRow[];
}

/** Smoothers whose mean betas differ by a larger factor are warned of. */
const DISAGREEMENT = 1.25;
/** A smoother whose log likelihood is higher by this much is named as the better. */
const CLEAR_GAIN = 10;
const POPULATION_CHANGE = 1.5;
const REPORTING_POINTS = 80;

/** The fit under each smoother, where reporting is estimated. */
export function compareSmoothers(
  { rows, options }: Ledger,
  best: SbarFit,
  refitWith: (smoother: SmootherName) => SbarFit | null,
  meanBetaOf: (fit: SbarFit) => number,
): SmootherRow[] {
  if (options.rho) return [];
  const count = Math.min(REPORTING_POINTS, rows.length);
  const shown = Array.from({ length: count }, (_, i) => Math.round((i * (rows.length - 1)) / (count - 1)));
  return SMOOTHER_NAMES.flatMap((smoother) => {
    try {
      const other = smoother === options.smoother ? best : refitWith(smoother);
      const meanBeta = other ? meanBetaOf(other) : Number.NaN;
      if (!other || !Number.isFinite(meanBeta)) return [];
      return {
        smoother,
        meanReporting: mean(other.state.reporting),
        sbar: other.state.sbar,
        meanBeta,
        gain: logLikGain(best.regression, best.fit, other.fit),
        reporting: shown.map((t) => ({ time: rows[t].end, estimate: other.state.reporting[t] })),
      };
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
}

export function reconstructionDetails(
  { rows, cases, options }: Ledger,
  { recruits }: Reconstruction,
  { deviations, reporting }: Reconstructed,
  smoothers: SmootherRow[],
): ReconstructionDetails {
  const [caseTotals, birthTotals] = [cumulate(cases), cumulate(recruits)];
  return {
    smoother: options.rho ? null : options.smoother,
    rows: rows.map(({ end }, i) => ({
      time: end,
      cumulativeCases: caseTotals[i],
      cumulativeBirths: birthTotals[i],
      deviation: deviations[i],
      reporting: reporting[i],
    })),
    smoothers,
  };
}

/** Refuses a given sbar or start that leaves no susceptibles for most of the series, and warns of less. */
function checkSusceptibles(
  setting: Setting,
  { rows }: Ledger,
  reconstruction: Reconstruction,
  sbar: number | null,
): Warning[] {
  if (sbar === null) return [];
  const { susceptibles } = reconstruction.at(sbar);
  const exhausted = rows.filter((_, i) => !(susceptibles[i] > 0));
  const remedy =
    setting.sbar === null
      ? "The cases, divided by rho, outnumber those who could be infected: check --set rho=, --population and --births."
      : `They stay positive where sbar is above ${formatNumber(reconstruction.range[0])}.`;
  if (exhausted.length === 0) {
    if (rows.every(({ population }, i) => susceptibles[i] <= 1.001 * population)) return [];
    const message =
      "The reconstructed susceptibles outnumber the population. Check sbar, rho and the births.";
    return [{ code: "too-many-susceptibles", message }];
  }
  const problem = `The reconstructed susceptibles are negative in ${exhausted.length} of ${rows.length} reports, first in ${describeReport(exhausted[0])}.`;
  if (exhausted.length > rows.length / 2) refuse("negative-susceptibles", problem, remedy);
  const message = `${problem} Those reports are left out, and beta is not to be trusted. ${remedy}`;
  return [{ code: "negative-susceptibles", message }];
}

/** `sbar` is null where it is to be profiled. The warnings are all those from before the regression. */
export function reconstructLedger(
  setting: Setting,
  ledger: Ledger,
): { reconstruction: Reconstruction; sbar: number | null; warnings: Warning[] } {
  const reconstruction = reconstruct(ledger.rows, ledger.cases, ledger.options);
  const sbar = knownSbar(setting, reconstruction, ledger.cases[0]);
  const doubts = checkSusceptibles(setting, ledger, reconstruction, sbar);
  return { reconstruction, sbar, warnings: [...setting.warnings, ...ledger.warnings, ...doubts] };
}

export function reconstructionWarnings(
  { rows, cases, options }: Ledger,
  reconstruction: Reconstruction,
  { reporting, sbar }: Reconstructed,
  smoothers: SmootherRow[],
): Warning[] {
  const warnings: Warning[] = [];
  const highest = reporting.reduce((most, rate, i) => (rate > reporting[most] ? i : most), 0);
  if (reporting[highest] > 1) {
    warnings.push({
      code: "reporting-above-one",
      message: `The reporting rate reaches ${formatNumber(100 * reporting[highest])}% at ${describeReport(rows[highest])}: there are more cases than births to supply them. Births may be undercounted, susceptibles may move in, or the smoother may bend too freely (--reconstruction).`,
    });
  }
  const supply = sum(reconstruction.recruits) - sbar * sum(reconstruction.deaths);
  const implied = sum(cases) / supply;
  if (options.rho && supply > sbar * rows[0].population && Math.abs(Math.log(implied / options.rho)) > 0.15) {
    warnings.push({
      code: "reporting-mismatch",
      message: `Cases and births suggest a reporting rate near ${formatNumber(implied)}, not the ${formatNumber(options.rho)} given, so the reconstructed susceptibles drift. Leave rho to be estimated, unless that drift is real.`,
    });
  }
  const sizes = rows.map(({ population }) => population).sort((a, b) => a - b);
  const growth = sizes[sizes.length - 1] / sizes[0];
  if (growth > POPULATION_CHANGE && !options.adjustPopulation && !options.rho) {
    warnings.push({
      code: "population-change",
      message: `The population changes by a factor of ${formatNumber(growth)}, but the susceptibles are taken to vary about one number. Give --adjust-population to let them follow it.`,
    });
  }
  const ranked = smoothers.toSorted((a, b) => a.meanBeta - b.meanBeta);
  const [low, high] = [ranked[0], ranked[ranked.length - 1]];
  if (ranked.length > 1 && high.meanBeta > DISAGREEMENT * low.meanBeta) {
    const [better] = smoothers.toSorted((a, b) => b.gain - a.gain);
    const advice =
      better.gain > CLEAR_GAIN
        ? ` The regression fits clearly better with --reconstruction ${better.smoother} (by ${Math.round(better.gain)} in log likelihood).`
        : "";
    warnings.push({
      code: "smoothers-disagree",
      message: `The level of beta depends on the smoother: its mean is ${formatNumber(low.meanBeta)} with ${low.smoother} (sbar ${formatNumber(low.sbar)}) and ${formatNumber(high.meanBeta)} with ${high.smoother} (sbar ${formatNumber(high.sbar)}). The intervals do not include this. Trust the shape of beta more than its level, or give --set sbar=.${advice}`,
    });
  }
  return warnings;
}

/** `sbar` is null where it is profiled. */
export function freeBetaWarnings({ roughness, cycle, form }: Basis, sbar: number | null): Warning[] {
  if (sbar !== null || !roughness || cycle) return [];
  const message = `With the form ${form}, beta can mimic the rise and fall of the susceptibles, from which sbar is estimated. So sbar and the level of beta may be far outside their intervals. Give --set sbar= (about 1/R0), or use a periodic or constant --beta.`;
  return [{ code: "beta-mimics-susceptibles", message }];
}

export function unidentifiedSbar(side: "lowest" | "highest"): Warning {
  const limit = side === "lowest" ? "the susceptibles run out" : "nearly everyone is susceptible";
  return {
    code: "not-identifiable",
    message: `The data do not tell sbar, the mean share susceptible: its interval reaches the value at which ${limit}. The level of beta and R0 are unknown with it. Give --set sbar= (about 1/R0), or use ${OTHER_METHODS}.`,
  };
}
