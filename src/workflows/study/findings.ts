// The claims of Park (2019), each with a criterion. One that the chosen methods or runs cannot test is left out.
import { formatNumber, listInWords } from "../../common/wording.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import type { Finding, StudyRow } from "./result.ts";
import { errorsOf, type Group } from "./statistics.ts";

export const rms = (values: number[]): number => Math.sqrt(mean(values.map((value) => value * value)));
export const percent = (logRatio: number): string => `${formatNumber(100 * logRatio, 2)}%`;

/** The errors of several methods in one quantity: by run, then by time, then by method. Only runs that all have. */
export function pairedErrors(
  groups: Group[],
  scenario: string,
  methods: string[],
  quantity: string,
): number[][][] {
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

export const rowOf = (
  rows: StudyRow[],
  scenario: string,
  method: string,
  quantity: string,
): StudyRow | undefined =>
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
