// Whether the fits agree on single numbers: the level of beta, R0, reporting.
import { formatNumber, formatWhole } from "../../common/wording.ts";
import { isRecurrent } from "../../data/series.ts";
import type { Interval } from "../../methods/result.ts";
import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { numbersOf } from "../batch-tables.ts";
import { perUnit } from "../toolkit/axes.ts";
import { formatPercent, hasInterval, isOpen } from "../toolkit/text.ts";
import { averageOf, overlap, pairsOf, susceptiblePoints } from "./curves.ts";
import { byRatio, type Finding, nameOf, namesOf, percent, spanOf } from "./wording.ts";

/** Estimates within this ratio of each other count as agreeing. */
const CLOSE = 1.1;

interface Estimate extends Interval {
  name: string;
  fit: ComparedFit;
}

/** From least to greatest. A value that a fit took as known is no evidence. */
function estimatesOf(fits: readonly ComparedFit[], quantity: string): Estimate[] {
  return fits
    .flatMap((fit) => {
      const found = numbersOf(fit).get(quantity);
      return found && found.kind !== "fixed" && found.estimate > 0 ? [{ ...found, name: fit.name, fit }] : [];
    })
    .sort((a, b) => a.estimate - b.estimate);
}

const ratioOf = (values: readonly number[]): number => Math.max(...values) / Math.min(...values);
const valuesOf = (estimates: readonly Estimate[]): number[] => estimates.map(({ estimate }) => estimate);

/** Splits at the widest gap until each group agrees within itself. */
function groupsOf(estimates: readonly Estimate[]): (readonly Estimate[])[] {
  const values = valuesOf(estimates);
  if (ratioOf(values) <= CLOSE) return [estimates];
  const gaps = values.slice(1).map((value, i) => value / values[i]);
  const cut = gaps.indexOf(Math.max(...gaps)) + 1;
  return [...groupsOf(estimates.slice(0, cut)), ...groupsOf(estimates.slice(cut))];
}

function aboutIntervals(estimates: readonly Estimate[], agree: boolean): string {
  const banded = estimates.filter(hasInterval);
  const open = banded.filter(isOpen);
  if (open.length > 0)
    return ` That means little, as the interval has no end on one side for ${namesOf(open)}.`;
  if (banded.length < 2) return "";
  const intervals = `${formatPercent(banded[0].fit.level)} intervals`;
  const apart = pairsOf(banded)
    .filter(([a, b]) => !overlap(a, b))
    .sort(([a, b], [c, d]) => d.estimate / c.estimate - b.estimate / a.estimate);
  if (apart.length === 0)
    return agree
      ? ` Their ${intervals} overlap.`
      : ` Their ${intervals} overlap, so one value could satisfy them all.`;
  const which = `${intervals} of ${namesOf(apart[0])} do not overlap`;
  return agree
    ? ` Even so, the ${which}: at least one is too narrow.`
    : ` The ${which}, so the difference comes from what the fits assume, and one interval alone understates the doubt.`;
}

/** Counts fix the product of beta and the number susceptible far better than either. */
function aboutSusceptibles(estimates: readonly Estimate[]): string {
  const pools = estimates.map(({ fit }) => averageOf(susceptiblePoints(fit)));
  if (!isRecurrent(estimates[0].fit.provenance.data) || !pools.every((pool) => pool > 0)) return "";
  const left = ratioOf(estimates.map(({ estimate }, i) => estimate * pools[i]));
  if (Math.log(left) > Math.log(ratioOf(valuesOf(estimates))) / 2) return "";
  const [low, high] = [0, estimates.length - 1].map(
    (i) => `${formatWhole(Number(pools[i].toPrecision(2)))} for ${nameOf(estimates[i])}`,
  );
  return ` The difference goes with the mean number susceptible (${low}, ${high}), which counts show poorly: beta times that number differs only ${byRatio(left)}. A serological survey would settle it.`;
}

function findingOn(fits: readonly ComparedFit[], quantity: string, topic: string, unit: string): Finding[] {
  const estimates = estimatesOf(fits, quantity);
  if (estimates.length < 2) return [];
  const values = valuesOf(estimates);
  const groups = groupsOf(estimates);
  const agree = groups.length === 1;
  const heading = topic[0].toUpperCase() + topic.slice(1);
  const who = estimates.length === fits.length ? "" : ` for ${namesOf(estimates)}`;
  const statement = agree
    ? `${heading} is ${spanOf(values)}${unit}${who}, the same to within ${percent(Math.max(0.001, ratioOf(values) - 1))}.`
    : `${heading} differs ${byRatio(ratioOf(values))}: ${groups.map((group) => `${spanOf(valuesOf(group))}${unit} for ${namesOf(group)}`).join("; ")}.`;
  const cause = !agree && quantity === "meanBeta" ? aboutSusceptibles(estimates) : "";
  return [
    {
      topic,
      agree,
      open: estimates.some(isOpen),
      text: statement + aboutIntervals(estimates, agree) + cause,
    },
  ];
}

/** Where the infectious period is the same in every fit, R0 only repeats the level of beta. */
function withR0(fits: readonly ComparedFit[], level: Finding[]): Finding[] {
  const [betas, R0s] = ["meanBeta", "R0"].map((quantity) => valuesOf(estimatesOf(fits, quantity)));
  const repeats = betas.length === R0s.length && Math.abs(ratioOf(betas) / ratioOf(R0s) - 1) < 0.01;
  if (level.length === 0 || !repeats) return [...level, ...findingOn(fits, "R0", "R0", "")];
  const range = R0s.length > 0 ? `${formatNumber(R0s[0])} to ${formatNumber(R0s[R0s.length - 1])}` : "";
  return [{ ...level[0], text: `${level[0].text} R0 follows it, from ${range}.` }];
}

export function levelFindings(fits: readonly ComparedFit[]): Finding[] {
  const per = ` ${perUnit(fits[0].timeUnit)}`;
  const isBuiltIn = typeof (fits[0].provenance.options.model ?? "") === "string";
  return [
    ...withR0(fits, findingOn(fits, "meanBeta", "the mean level of beta", per)),
    ...findingOn(fits, "growthRate", "the initial growth rate", per),
    ...findingOn(fits, "gamma", "gamma", isBuiltIn ? per : ""),
    ...findingOn(fits, "rho", isBuiltIn ? "the share of cases reported" : "rho", ""),
  ];
}
