// The claims of Park (2019), each with a criterion. One that the chosen methods or runs cannot test is left out.
import { formatNumber, listInWords } from "../../common/wording.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import type { Finding, StudyRow } from "./result.ts";
import { errorsOf, type Group } from "./statistics.ts";

const rms = (values: number[]): number => Math.sqrt(mean(values.map((value) => value * value)));
const percent = (logRatio: number): string => `${formatNumber(100 * logRatio, 2)}%`;

/** The errors of several methods in one quantity: by run, then by time, then by method. Only runs that all have. */
function pairedErrors(groups: Group[], scenario: string, methods: string[], quantity: string): number[][][] {
  const chosen = methods.map((method) =>
    groups.find((group) => group.scenario === scenario && group.method === method),
  );
  return (chosen[0]?.trials ?? []).flatMap((_, run) => {
    const measures = chosen.flatMap(
      (group) => group?.trials[run].measures.find((each) => each.quantity === quantity) ?? [],
    );
    if (measures.length < methods.length) return [];
    const errors = measures.map(errorsOf);
    const isAligned = errors.every(({ length }) => length === errors[0].length);
    return isAligned ? [errors[0].map((_, time) => errors.map((own) => own[time]))] : [];
  });
}

const rowOf = (rows: StudyRow[], scenario: string, method: string, quantity: string): StudyRow | undefined =>
  rows.find((row) => row.scenario === scenario && row.method === method && row.quantity === quantity);

export function observationFindings(groups: Group[]): Finding[] {
  function compare(
    claim: string,
    scenario: string,
    pair: [string, string],
    quantities: string[],
    agree: boolean,
  ): Finding[] {
    const gaps = quantities.flatMap((quantity) => {
      const runs = pairedErrors(groups, scenario, pair, quantity).map(([first]) => first);
      if (runs.length < 2) return [];
      return {
        quantity,
        gap: rms(runs.map(([a, b]) => a - b)),
        sd: Math.sqrt(variance(runs.map(([a]) => a))),
      };
    });
    if (gaps.length < quantities.length) return [];
    const listed = gaps.map(
      ({ quantity, gap, sd }) => `${percent(gap)} in ${quantity} (sampling error ${percent(sd)})`,
    );
    const evidence = `They differ by ${listInWords(listed)}. To agree is to differ by under half the sampling error.`;
    return [{ claim, holds: gaps.every(({ gap, sd }) => gap < sd / 2) === agree, evidence }];
  }
  const [free, known] = ["gamma estimated", "gamma known"];
  return [
    compare(
      "Fits as prevalence and as mortality agree on beta and gamma.",
      free,
      ["prevalence", "mortality"],
      ["beta", "gamma"],
      true,
    ),
    compare(
      "Fits as incidence and as mortality agree on rho.",
      free,
      ["mortality", "incidence"],
      ["rho"],
      true,
    ),
    compare(
      "Fits as prevalence and as incidence disagree on beta and gamma.",
      free,
      ["prevalence", "incidence"],
      ["beta", "gamma"],
      false,
    ),
    compare(
      "With gamma known, fits as prevalence and as mortality agree on beta and rho.",
      known,
      ["prevalence", "mortality"],
      ["beta", "rho"],
      true,
    ),
    compare(
      "With gamma known, fits as prevalence and as incidence still differ.",
      known,
      ["prevalence", "incidence"],
      ["beta", "rho"],
      false,
    ),
  ].flat();
}

export function gradientFindings(_groups: Group[], rows: StudyRow[]): Finding[] {
  const claims = [
    ["slopeAtMaxima", 1, "The smoothed gradient is too high where the true one has a maximum."],
    ["slopeAtMinima", -1, "The smoothed gradient is too low where the true one has a minimum."],
  ] as const;
  return claims.flatMap(([quantity, sign, claim]) => {
    const { bias, biasError } = rowOf(rows, "gradients", "knots every 6", quantity) ?? {};
    if (typeof bias !== "number" || typeof biasError !== "number") return [];
    const evidence = `With knots every 6 generations the bias there is ${formatNumber(bias, 2)} per generation (Monte Carlo error ${formatNumber(biasError, 2)}).`;
    return { claim, holds: sign * bias > 2 * biasError, evidence };
  });
}

/** Smoothers count as alike within a quarter of the susceptibles' own variation, or 5% of a rate. */
const ALIKE_DEVIATION = 0.25;
const ALIKE_RATE = 0.05;

export function reconstructionFindings(groups: Group[], rows: StudyRow[]): Finding[] {
  const smoothers = [...new Set(groups.map(({ method }) => method))];
  function robustness(claim: string, scenario: string, quantity: string, robust: boolean): Finding[] {
    const errors = pairedErrors(groups, scenario, smoothers, quantity).flat();
    if (errors.length === 0 || smoothers.length < 2) return [];
    const spread = Math.sqrt(mean(errors.map(variance)));
    const isRate = quantity !== "susceptibleDeviation";
    const limit = isRate ? ALIKE_RATE : ALIKE_DEVIATION;
    const evidence = `In the scenario "${scenario}" the smoothers' standard deviation is ${percent(spread)} of ${isRate ? quantity : "that of the susceptibles over time"}. Robust is under ${percent(limit)}.`;
    return [{ claim, holds: spread < limit === robust, evidence }];
  }
  function worse(claim: string, [a, b]: [string, string, string][]): Finding[] {
    const [high, low] = [a, b].map(([scenario, quantity]) => rowOf(rows, scenario, "spline", quantity));
    if (!high?.rmse || !low?.rmse || high.rmseError === null || low.rmseError === null) return [];
    const evidence = `With the spline, RMSE is ${formatNumber(high.rmse, 2)} ${a[2]} and ${formatNumber(low.rmse, 2)} ${b[2]}.`;
    return [{ claim, holds: high.rmse - low.rmse > 2 * Math.hypot(high.rmseError, low.rmseError), evidence }];
  }
  function boundaries(): Finding[] {
    const ends = pairedErrors(groups, "constant", smoothers, "rho").flatMap((run) => [
      ...run.slice(0, 13),
      ...run.slice(-13),
    ]);
    if (ends.length === 0 || smoothers.length < 2 || !smoothers.includes("gaussian")) return [];
    const errors = smoothers.map((_, j) => rms(ends.map((row) => row[j])));
    const listed = listInWords(smoothers.map((name, j) => `${formatNumber(errors[j], 2)} for ${name}`));
    return [
      {
        claim: "The gaussian smoother is the least accurate at the ends of the series.",
        holds: errors[smoothers.indexOf("gaussian")] === Math.max(...errors),
        evidence: `In the first and last half year, the RMSE of log rho is ${listed}.`,
      },
    ];
  }
  return [
    robustness(
      "Reconstructed susceptibles are robust to the smoother.",
      "constant",
      "susceptibleDeviation",
      true,
    ),
    robustness(
      "They stay so where the reporting rate changes.",
      "rising reporting",
      "susceptibleDeviation",
      true,
    ),
    robustness("The reporting rate is not robust to the smoother.", "constant", "rho", false),
    robustness("Nor is it where it changes.", "rising reporting", "rho", false),
    robustness("Beta is sensitive to the smoother.", "constant", "beta", false),
    boundaries(),
    worse("A changing reporting rate is harder to estimate than a constant one.", [
      ["rising reporting", "rho", "in log rho where it rises"],
      ["constant", "rho", "where it is constant"],
    ]),
    worse("In a growing population the reconstruction follows S less its mean, not S less a share of N.", [
      ["rising population", "deviationFromShare", "against S less a share of N"],
      ["rising population", "susceptibleDeviation", "against S less its mean"],
    ]),
  ].flat();
}
