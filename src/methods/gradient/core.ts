// From a request to the matched gradients.
import type { Warning } from "../../common/warning.ts";
import type { SparseRow } from "../../numerics/bspline.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { median, sum } from "../../numerics/summaries.ts";
import type { FitRequest } from "../method.ts";
import type { FormChoice } from "../result.ts";
import { type Basis, basisOf, candidateForms } from "../shared/reconstruction/basis.ts";
import { reconstructLedger } from "../shared/reconstruction/findings.ts";
import { countedSpan } from "../shared/reconstruction/gaps.ts";
import { type Ledger, openLedger } from "../shared/reconstruction/ledger.ts";
import type { Reconstruction } from "../shared/reconstruction/reconstruct.ts";
import { fitBestForm, type SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import {
  bindWithoutBeta,
  OTHER_METHODS,
  readSetting,
  refuse,
  type Setting,
  type Tally,
} from "../shared/reconstruction/setting.ts";
import { basisRowsOf, logLinkRegression, type Matching, type Sample } from "./matching.ts";
import { type CountFamily, type SmoothCurve, type SmoothedCounts, smoothCounts } from "./smoother.ts";

export interface GradientData {
  setting: Setting;
  ledger: Ledger;
  /** The ledger's reports with the counts as they were observed. */
  reports: Tally[];
  smoothed: SmoothedCounts;
}

export interface GradientFit extends GradientData {
  matching: Matching;
  /** The variance that the smoother gives each report's infection rate. */
  rateVariances: Float64Array;
  reconstruction: Reconstruction;
  /** Null where it is profiled. */
  sbar: number | null;
  sample: Sample;
  basis: Basis;
  basisRows: SparseRow[];
  best: SbarFit;
  form: FormChoice;
  warnings: Warning[];
}

const WEIGHTING_DRAWS = 100;
/** Where the curve is below this many cases a report, its gradient is set by the spline and not by data. */
export const LEAST_MEAN = 1;
const FEWEST_GRADIENTS = 6;

function countFamily({ options: { family = "negbin" } }: FitRequest): CountFamily {
  if (family === "negbin" || family === "poisson" || family === "quasipoisson") return family;
  const remedy = `Use negbin, poisson or quasipoisson (which takes any values that are not negative), or ${OTHER_METHODS}.`;
  return refuse("unsuited-family", `The method gradient has no smoother of the family ${family}.`, remedy);
}

/** The cases that leave S + I during a report, for each one counted. */
export function flowPerCount({ observed, gamma }: Setting, { start, end }: Tally): number {
  return observed === "prevalence" ? gamma * (end - start) : 1;
}

/** `cases` are the flows from which the susceptibles were reconstructed. */
export function sampleOf(
  { setting, ledger }: GradientData,
  curve: SmoothCurve,
  cases: Float64Array,
  { recruits }: Reconstruction,
): Sample {
  const { rows } = ledger;
  // Counts of infectives or removals reconstruct S + I, from which the infectives must be taken.
  const counted = curve.means.map((mean, t) =>
    setting.observed === "incidence"
      ? 0
      : (mean * flowPerCount(setting, rows[t])) / (setting.gamma * (rows[t].end - rows[t].start)),
  );
  return {
    infectionRates: curve.infectionRates,
    sharesOf({ susceptibles, reporting }) {
      const shares = new Float64Array(rows.length);
      for (let t = 0; t < rows.length; t++) {
        shares[t] =
          (susceptibles[t] + (cases[t] / 2 - counted[t]) / reporting[t] - recruits[t] / 2) /
          rows[t].population;
      }
      return shares;
    },
  };
}

function rateVariancesOf(smoothed: SmoothedCounts, seed: number): Float64Array {
  const random = new Random(deriveSeed(seed, "gradient", "weights"));
  const variances = new Float64Array(smoothed.means.length);
  for (let draw = 0; draw < WEIGHTING_DRAWS; draw++) {
    const { infectionRates } = smoothed.redraw(random);
    for (let t = 0; t < variances.length; t++)
      variances[t] += (infectionRates[t] - smoothed.infectionRates[t]) ** 2 / WEIGHTING_DRAWS;
  }
  return variances;
}

function matchingOf(
  { reports, smoothed }: GradientData,
  variances: Float64Array,
  shares: Float64Array | null,
): Matching {
  const used = [...reports.keys()].filter(
    (t) => reports[t].cases !== null && smoothed.means[t] >= LEAST_MEAN && (!shares || shares[t] > 0),
  );
  if (used.length < FEWEST_GRADIENTS) {
    const problem = `The method gradient needs at least ${FEWEST_GRADIENTS} reports at which the smoothed count is ${LEAST_MEAN} or more, and there are ${used.length}.`;
    refuse("too-few-reports", problem, `Use ${OTHER_METHODS}.`);
  }
  // The model misses the gradients too, so that none is as precise as the smoother alone makes it.
  const floor = median(used.map((t) => variances[t]));
  const weights = new Float64Array(used.map((t) => 1 / (variances[t] + floor)));
  const scale = used.length / sum(weights);
  return {
    rows: reports,
    used,
    weights: weights.map((weight) => weight * scale),
    independentShare: smoothed.knots / reports.length,
  };
}

/** The regression, for the best of the forms of beta that the setting allows. */
export function matchForms(given: Omit<GradientFit, "basis" | "basisRows" | "best" | "form">): GradientFit {
  const { setting, ledger, reports, matching, sample, reconstruction, sbar } = given;
  // The smoother cannot follow school terms.
  const forms = candidateForms(setting, ledger, matching.used.length * matching.independentShare);
  const matched = reports.slice(matching.used[0], matching.used[matching.used.length - 1] + 1);
  const problems = forms
    .filter((form) => form !== "term" || forms.length === 1)
    .map((form) => {
      const basis = basisOf(form, setting, matched, "middles");
      const basisRows = basisRowsOf(basis, reports);
      return { ...logLinkRegression(matching, basis, basisRows, sample), basisRows };
    });
  const { problem, best, form } = fitBestForm(problems, reconstruction, sbar);
  return { ...given, basis: problem.basis, basisRows: problem.basisRows, best, form };
}

export function fitGradients(request: FitRequest): GradientFit {
  const { options } = request;
  const setting = readSetting("gradient", request, bindWithoutBeta(request));
  if (setting.iota > 0)
    refuse(
      "unsuited-model",
      "The method gradient has no imported infectives.",
      "Leave iota out, or use --method tsir or laplace.",
    );
  const flows = setting.rows.map((row) => ({
    ...row,
    cases: row.cases === null ? null : row.cases * flowPerCount(setting, row),
  }));
  const ledger = openLedger(setting, flows, options, setting.mu);
  const reports = setting.rows.slice(ledger.offset, countedSpan(setting.rows).end);
  const { observed, gamma, mu } = setting;
  const smoothed = smoothCounts(reports, {
    observed,
    removal: gamma + mu,
    knotSpacing: options.knotSpacing,
    family: countFamily(request),
  });
  const data = { setting, ledger, reports, smoothed };

  const { reconstruction, sbar, warnings } = reconstructLedger(setting, ledger);
  const sample = sampleOf(data, smoothed, ledger.cases, reconstruction);
  const rateVariances = rateVariancesOf(smoothed, request.seed);
  const matching = matchingOf(
    data,
    rateVariances,
    sbar === null ? null : sample.sharesOf(reconstruction.at(sbar)),
  );
  return matchForms({ ...data, matching, rateVariances, reconstruction, sbar, sample, warnings });
}
