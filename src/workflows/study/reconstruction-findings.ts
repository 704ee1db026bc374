// What Park (2019) says of susceptible reconstruction, each claim with a criterion.
import { formatNumber, listInWords } from "../../common/wording.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import { pairedErrors, percent, rms, rowOf } from "./findings.ts";
import type { Finding, StudyRow } from "./result.ts";
import type { Group } from "./statistics.ts";

/** Smoothers count as alike within a quarter of the susceptibles' own variation, or 5% of a rate. */
const ALIKE_DEVIATION = 0.25;
const ALIKE_RATE = 0.05;
const REPORTS_IN_HALF_YEAR = 13;
const DEVIATION = "susceptibleDeviation";

/** How often a smoother gave no reconstruction, as a sentence; empty where none failed. */
function failuresIn(groups: Group[], scenario: string, smoothers: string[]): string {
  return groups
    .filter((group) => group.scenario === scenario && smoothers.includes(group.method))
    .flatMap(({ method, trials }) => {
      const lost = trials.filter(({ measures }) => measures.length === 0).length;
      return lost > 0 ? `${method} gave no estimate in ${lost} of ${trials.length} runs.` : [];
    })
    .join(" ");
}

/** Whether smoothers are alike; one that gives no estimate is unlike the rest. Null where it cannot be told. */
function likeness(
  groups: Group[],
  scenario: string,
  smoothers: string[],
  quantity: string,
): { alike: boolean; evidence: string } | null {
  if (smoothers.length < 2) return null;
  const failures = failuresIn(groups, scenario, smoothers);
  const errors = pairedErrors(groups, scenario, smoothers, quantity).flat();
  if (errors.length === 0) return failures ? { alike: false, evidence: failures } : null;
  const spread = Math.sqrt(mean(errors.map(variance)));
  const [limit, unit] =
    quantity === DEVIATION ? [ALIKE_DEVIATION, "that of the susceptibles over time"] : [ALIKE_RATE, quantity];
  const evidence = `The standard deviation among ${listInWords(smoothers)} is ${percent(spread)} of ${unit}; alike is under ${percent(limit)}. ${failures}`;
  return { alike: spread < limit && !failures, evidence: evidence.trim() };
}

function atTheEnds(groups: Group[], smoothers: string[]): Finding[] {
  const ends = pairedErrors(groups, "constant", smoothers, "rho").flatMap((run) => [
    ...run.slice(0, REPORTS_IN_HALF_YEAR),
    ...run.slice(-REPORTS_IN_HALF_YEAR),
  ]);
  if (ends.length === 0 || smoothers.length < 2 || !smoothers.includes("gaussian")) return [];
  const errors = smoothers.map((_, j) => rms(ends.map((row) => row[j])));
  const listed = listInWords(smoothers.map((name, j) => `${formatNumber(errors[j], 2)} for ${name}`));
  const claim = "The gaussian smoother is the least accurate at the ends of the series.";
  const evidence = `In the first and last half year, the RMSE of log rho is ${listed}.`;
  return [{ claim, holds: errors[smoothers.indexOf("gaussian")] === Math.max(...errors), evidence }];
}

type Side = [scenario: string, quantity: string, description: string];

/** Holds where the spline's RMSE is higher on the first side, by two Monte Carlo errors. */
function worse(rows: StudyRow[], claim: string, sides: [Side, Side]): Finding[] {
  const [high, low] = sides.map(([scenario, quantity]) => rowOf(rows, scenario, "spline", quantity));
  if (!high?.rmse || !low?.rmse || high.rmseError === null || low.rmseError === null) return [];
  const evidence = `With the spline, RMSE is ${formatNumber(high.rmse, 2)} ${sides[0][2]} and ${formatNumber(low.rmse, 2)} ${sides[1][2]}.`;
  return [{ claim, holds: high.rmse - low.rmse > 2 * Math.hypot(high.rmseError, low.rmseError), evidence }];
}

export function reconstructionFindings(groups: Group[], rows: StudyRow[]): Finding[] {
  const all = [...new Set(groups.map(({ method }) => method))];
  const plain = all.filter((name) => name !== "gaussian");
  const claims: [claim: string, scenario: string, smoothers: string[], quantity: string, alike: boolean][] = [
    ["Reconstructed susceptibles are robust to the smoother.", "constant", all, DEVIATION, true],
    ["The reporting rate is not robust to the smoother.", "constant", all, "rho", false],
    ["Beta is sensitive to the smoother.", "constant", all, "beta", false],
    ["Without gaussian, the susceptibles are robust.", "constant", plain, DEVIATION, true],
    ["Without gaussian, the smoothers give similar reporting rates.", "constant", plain, "rho", true],
    [
      "Without gaussian, the susceptibles are robust where reporting rises.",
      "rising reporting",
      plain,
      DEVIATION,
      true,
    ],
    [
      "Without gaussian, the reporting rate is not robust where it rises.",
      "rising reporting",
      plain,
      "rho",
      false,
    ],
  ];
  return [
    ...claims.flatMap(([claim, scenario, smoothers, quantity, alike]) => {
      const found = likeness(groups, scenario, smoothers, quantity);
      return found ? { claim, holds: found.alike === alike, evidence: found.evidence } : [];
    }),
    ...atTheEnds(groups, all),
    ...worse(rows, "A changing reporting rate is harder to estimate than a constant one.", [
      ["rising reporting", "rho", "in log rho where it rises"],
      ["constant", "rho", "where it is constant"],
    ]),
    ...worse(
      rows,
      "In a growing population the reconstruction follows S less its mean, not S less a share of N.",
      [
        ["rising population", "deviationFromShare", "against S less a share of N"],
        ["rising population", DEVIATION, "against S less its mean"],
      ],
    ),
  ];
}
