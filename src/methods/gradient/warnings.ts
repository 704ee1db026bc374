import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { mean } from "../../numerics/summaries.ts";
import type { Interval } from "../result.ts";
import { freeBetaWarnings, unidentifiedSbar } from "../shared/reconstruction/findings.ts";
import { missedSeasonWarnings } from "../shared/reconstruction/missed-season.ts";
import { type Bootstrap, DRAWS } from "./bootstrap.ts";
import { type GradientFit, LEAST_MEAN, matchForms } from "./core.ts";
import { estimatorOf, type Quantities, SINGLE } from "./quantities.ts";

const MOST_CORRELATION = 0.3;
/** Misses count where they are this share of the removal rate, and this many times the smoother's own error. */
const LARGE_MISS = { share: 0.15, errors: 2 };

/** Runs of counts on one side of the curve mean that it is too stiff for them. */
function stiffnessWarnings({ reports, smoothed: { means }, matching: { used } }: GradientFit): Warning[] {
  const residuals = new Map(used.map((t) => [t, Math.log(((reports[t].cases ?? 0) + 1) / (means[t] + 1))]));
  const centre = mean([...residuals.values()]);
  let [products, squares] = [0, 0];
  for (const [t, residual] of residuals) {
    products += (residual - centre) * ((residuals.get(t + 1) ?? centre) - centre);
    squares += (residual - centre) ** 2;
  }
  if (!(products / squares > Math.max(MOST_CORRELATION, 2 / Math.sqrt(used.length)))) return [];
  const message = `The counts keep to one side of the smooth curve for stretches (neighbouring residuals correlate by ${formatNumber(products / squares, 2)}), so quick changes in beta are blurred beyond what the intervals show. Try a smaller --knot-spacing, or --method laplace.`;
  return [{ code: "stiff-smoother", message }];
}

function mismatchWarnings(gradient: GradientFit, { effective }: Quantities): Warning[] {
  const { setting, smoothed, rateVariances, matching } = gradient;
  const { used, weights } = matching;
  const rootMean = (square: (t: number) => number): number =>
    Math.sqrt(mean(used.map((t, i) => weights[i] * square(t))));
  const miss = rootMean((t) => (smoothed.infectionRates[t] - effective[t]) ** 2);
  const share = miss / (setting.gamma + setting.mu);
  if (!(share > LARGE_MISS.share && miss > LARGE_MISS.errors * rootMean((t) => rateVariances[t]))) return [];
  const message = `The model misses the growth of the counts by about ${formatNumber(share, 2)} in Rt, more than their noise explains. Beta may change otherwise than its form allows: compare with another --beta, such as smooth, or with --method laplace.`;
  return [{ code: "poor-match", message }];
}

export function formWarnings(gradient: GradientFit, meanBeta: Interval): Warning[] {
  return missedSeasonWarnings(gradient, meanBeta, (setting) => {
    const other = matchForms({ ...gradient, setting });
    const { single } = estimatorOf(other, "log-link").estimate(other.sample, other.best);
    return { best: other.best, meanBeta: single[SINGLE.meanBeta] };
  });
}

export function fitWarnings(
  gradient: GradientFit,
  estimate: Quantities,
  { draws, atLowest, atHighest }: Bootstrap,
  level: number,
): Warning[] {
  const { sbar, basis, smoothed, reports } = gradient;
  const warnings = [
    ...freeBetaWarnings(basis, sbar),
    ...stiffnessWarnings(gradient),
    ...mismatchWarnings(gradient, estimate),
  ];
  const tail = (draws * (1 - level)) / 2;
  if (sbar === null && Math.max(atLowest, atHighest) > tail)
    warnings.push(unidentifiedSbar(atHighest > tail ? "highest" : "lowest"));
  if (draws < 0.95 * DRAWS) {
    const message = `${DRAWS - draws} of ${DRAWS} redrawn series gave no fit, so the intervals are too narrow. Try --reconstruction lm.`;
    warnings.push({ code: "failed-draws", message });
  }
  const counted = [...reports.keys()].filter((t) => reports[t].cases !== null);
  const sparse = counted.filter((t) => smoothed.means[t] < LEAST_MEAN);
  if (sparse.length > 0.25 * counted.length) {
    const message = `${sparse.length} of ${counted.length} reports have too few cases to give a gradient, and were left out. --method laplace would use them.`;
    warnings.push({ code: "many-zeros", message });
  }
  return warnings;
}
