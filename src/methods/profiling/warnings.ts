import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import type { Model } from "../../model/model.ts";
import type { Rows } from "../../numerics/linear.ts";
import type { Interval } from "../result.ts";
import { onBound } from "../shared/covariance.ts";
import { nuisancesOf } from "../shared/identifiability.ts";
import type { Optimum } from "../shared/optimum.ts";
import { estimatedIn } from "../shared/posterior.ts";
import type { Stage } from "./cascade.ts";
import type { LambdaTrial } from "./details.ts";
import { isFree } from "./smoothed.ts";
import { fadeOutShare } from "./suitability.ts";

/** On the unconstrained scale, where it spans a factor of 360 at 95%. */
const UNKNOWN_SD = 1.5;
/** Lambdas whose error is within this share of the least are rivals of the chosen one. */
const NEARLY_AS_GOOD = 0.04;
/** Above this share of zeros, a recurrent disease keeps dying out. */
const FADE_OUT_SHARE = 0.15;
const NOTABLE_WIDENING = 1.5;

/** The parameters that ran to an end of their range, or that the criterion ignores. They have no interval. */
export function namesOnBound(optimum: Optimum): string[] {
  const free = estimatedIn(optimum.model);
  return onBound(optimum).map((j) => optimum.model.parameters[free[j]].name);
}

function vagueNames(model: Model, covariance: Rows): string[] {
  const nuisances = nuisancesOf(model);
  const names = estimatedIn(model).flatMap((index, j) => {
    const { name, curve, range, initialOnly } = model.parameters[index];
    const isVague = covariance[j][j] > UNKNOWN_SD ** 2 && (curve !== null || range.some(Number.isFinite));
    return isVague && !initialOnly && !nuisances.has(name) ? [curve ?? name] : [];
  });
  return [...new Set(names)];
}

function rivalLevel(trials: readonly LambdaTrial[], level: Interval | undefined): LambdaTrial | undefined {
  const least = Math.min(...trials.map(({ forwardError }) => forwardError));
  return trials.find(
    ({ forwardError, meanBeta }) =>
      meanBeta !== null &&
      forwardError <= (1 + NEARLY_AS_GOOD) * least &&
      (meanBeta < (level?.lower ?? 0) || meanBeta > (level?.upper ?? Infinity)),
  );
}

export interface Outcome {
  covariance: Rows;
  trials: readonly LambdaTrial[];
  meanBeta: Interval | undefined;
  /** The most that an interval would grow if the path's noise were found from the counts. */
  widening: number;
}

export function profilingWarnings(
  { optimum, smoothed, settled }: Stage,
  { covariance, trials, meanBeta, widening }: Outcome,
): Warning[] {
  const { model } = optimum;
  const zeros = fadeOutShare(model);
  const [bound, vague, rival] = [
    namesOnBound(optimum),
    vagueNames(model, covariance),
    rivalLevel(trials, meanBeta),
  ];
  const candidates: [applies: boolean, code: string, message: string][] = [
    [
      !settled,
      "not-converged",
      "The path and the parameters had not settled when the search stopped. Give starts with --start, fix a parameter with --set, or use --method laplace.",
    ],
    [
      vague.length > 0,
      "not-identifiable",
      `The data say next to nothing about ${listInWords(vague)}: very different values fit about equally well, so whatever follows from them is arbitrary. Fix what you know from elsewhere, with --infectious-period or --set.`,
    ],
    [
      bound.length > 0,
      "estimate-at-bound",
      `The estimate of ${listInWords(bound)} is at the edge of its range, or makes no difference to the fit. It has no interval, and the other intervals take it as known.`,
    ],
    [
      rival !== undefined,
      "depends-on-lambda",
      `Lambda = ${formatNumber(rival?.lambda ?? 0)} predicts nearly as well, and puts mean beta at ${formatNumber(rival?.meanBeta ?? 0)}, outside its interval. The level of beta is less certain than the interval says.`,
    ],
    [
      widening > NOTABLE_WIDENING,
      "stiff-path",
      `The intervals take the epidemic to follow the equations as closely as --lambda says. With its chance variation allowed for, some would be ${formatNumber(widening, 2)} times as wide: leave --lambda out for those.`,
    ],
    [
      isFree(smoothed),
      "free-path",
      "The path follows nearly every count and owes little to the equations, so the parameters are poorly tied down and may be biased. Give a larger --lambda, or try another model or --method laplace.",
    ],
    [
      zeros > FADE_OUT_SHARE,
      "fade-outs",
      `${Math.round(100 * zeros)}% of the counts are zero. A smooth path cannot die out and return, so beta may be far off here: use --method laplace or if2, which allow for imported cases.`,
    ],
    [
      model.flows.some(({ noise }) => noise !== null),
      "noise-ignored",
      "Profiling leaves out the model's environmental noise; the path's freedom stands in for it. To estimate it, use --method laplace.",
    ],
  ];
  return candidates.flatMap(([applies, code, message]) => (applies ? [{ code, message }] : []));
}
