// The reports that a regression works on, and the reconstruction that the options ask for.
import type { Warning } from "../../../common/warning.ts";
import { formatNumber } from "../../../common/wording.ts";
import { parseDuration } from "../../../data/clock.ts";
import { describeReport } from "../../../data/series.ts";
import { sum } from "../../../numerics/summaries.ts";
import type { RegressionOptions } from "../regression-options.ts";
import { countedSpan, fillGaps, gapsIn, isLongGap } from "./gaps.ts";
import type { Reconstruction, ReconstructionOptions } from "./reconstruct.ts";
import { OTHER_METHODS, refuse, type Setting, type Tally } from "./setting.ts";

export interface Ledger {
  /** From the first count to the last. */
  rows: Tally[];
  /** How many reports come before those. */
  offset: number;
  /** With the gaps filled. */
  cases: Float64Array;
  options: ReconstructionOptions;
  warnings: Warning[];
}

/** Over fewer generations, the births are too few for the cases to have caught up with them. */
const FEWEST_GENERATIONS = 40;
/** Fewer hold only an epidemic or two, with which the reporting rate and sbar can be far out. */
const FEW_GENERATIONS = 100;
const MOST_MISSING_SHARE = 0.5;

function gapWarnings({ method, gamma }: Setting, rows: Tally[]): Warning[] {
  const gaps = gapsIn(rows);
  if (gaps.length === 0) return [];
  const missing = sum(gaps.map(({ first, end }) => end - first));
  if (missing > MOST_MISSING_SHARE * rows.length) {
    refuse(
      "too-many-missing",
      `${missing} of ${rows.length} reports are missing, and the method ${method} has to add up the cases of them all.`,
      `Select a fuller stretch with --from and --to, or use ${OTHER_METHODS}.`,
    );
  }
  const message = `${missing} of ${rows.length} reports are missing. They are filled in to reconstruct the susceptibles, and left out of the regression.`;
  const long = gaps
    .filter((gap) => isLongGap(rows, gap, 1 / gamma))
    .sort((a, b) => b.end - b.first - (a.end - a.first));
  if (long.length === 0) return [{ code: "filled-gaps", message }];
  const [{ first, end }] = long;
  const doubt = `A gap of ${end - first} reports from ${describeReport(rows[first])}${long.length > 1 ? `, and ${long.length - 1} more,` : ""} could hide an epidemic, so the susceptibles on its two sides may be out of step. Compare with a fit on one side (--from, --to).`;
  return [
    { code: "filled-gaps", message },
    { code: "long-gap", message: doubt },
  ];
}

function checkRegressionPossible({ method, gamma }: Setting, rows: Tally[]): Warning[] {
  const generations = (rows[rows.length - 1].end - rows[0].start) * gamma;
  if (generations >= FEW_GENERATIONS) return [];
  if (generations >= FEWEST_GENERATIONS) {
    const message = `The counts span only ${formatNumber(generations)} generations. Matching cases to births needs several epidemics, so the reporting rate, sbar and the level of beta may be far outside their intervals. Give --set rho= or --set sbar=, or use ${OTHER_METHODS}.`;
    return [{ code: "short-series", message }];
  }
  return refuse(
    "too-short",
    `The method ${method} finds the reporting rate by matching cases to births over several epidemics, but the counts span only ${formatNumber(generations)} generations.`,
    `Give --set rho=, or use ${OTHER_METHODS}.`,
  );
}

/** `reports` are the setting's own, or sums of them. */
export function openLedger(
  setting: Setting,
  reports: Tally[],
  options: RegressionOptions,
  deathRate: number,
): Ledger {
  const { first, end } = countedSpan(reports);
  const rows = reports.slice(first, end);
  if (rows.filter(({ cases }) => cases).length < 5) {
    const problem = `The method ${setting.method} needs at least 5 reports with cases, after any adding up to generations.`;
    refuse("too-few-reports", problem, `Use ${OTHER_METHODS}.`);
  }
  const negative = rows.find(({ cases }) => cases !== null && cases < 0);
  if (negative)
    refuse(
      "outside-family",
      `The count of ${describeReport(negative)} is negative.`,
      `Use ${OTHER_METHODS}.`,
    );
  const lengthWarnings = setting.rho === null ? checkRegressionPossible(setting, rows) : [];
  if (setting.rho !== null && (options.reconstruction || options.regress)) {
    const problem = "With rho given, nothing is regressed, so --reconstruction and --regress have no use.";
    refuse("unused-option", problem, "Leave them out, or leave rho to be estimated.");
  }
  const { birthDelay } = options;
  return {
    rows,
    offset: first,
    warnings: [...lengthWarnings, ...gapWarnings(setting, rows)],
    cases: fillGaps(rows, 1 / setting.gamma),
    options: {
      smoother: options.reconstruction ?? "spline",
      reversed: options.regress === "cases-on-births",
      adjustPopulation: options.adjustPopulation,
      birthDelay:
        Number(birthDelay ?? 0) === 0
          ? 0
          : parseDuration(birthDelay ?? 0, setting.series.clock, "--birth-delay"),
      deathRate,
      rho: setting.rho,
    },
  };
}

/** The sbar that is given, or that follows from a known start; null where it is to be profiled. */
export function knownSbar(
  { sbar, firstSusceptibles }: Setting,
  reconstruction: Reconstruction,
  firstCases: number,
): number | null {
  if (firstSusceptibles === null) return sbar;
  const [before, after] = [0, 1].map((share) => {
    const { susceptibles, reporting } = reconstruction.at(share);
    return (
      susceptibles[0] +
      firstCases / reporting[0] -
      reconstruction.recruits[0] +
      share * reconstruction.deaths[0]
    );
  });
  return (firstSusceptibles - before) / (after - before);
}
