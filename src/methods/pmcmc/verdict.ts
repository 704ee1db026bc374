// What the draws say against themselves: poor mixing, and intervals that rest on a default prior.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { cholesky, invertCholesky, type Rows } from "../../numerics/linear.ts";
import { namesOf } from "../shared/particle-fit/problem.ts";
import { estimatedIn } from "../shared/posterior.ts";
import type { Launch } from "./launch.ts";
import { hasMixed, type Sample } from "./sample.ts";

/** Short of these, a fit has not converged. */
export const ENOUGH = { rHat: 1.05, ess: 100 };
/** Beyond this variance of the log likelihood, chains stick at lucky filters. */
const STICKY_VARIANCE = 3;

export function mixingWarnings(
  { model }: Launch,
  { mixing, noise, particles, iterations }: Sample,
): Warning[] {
  const names = namesOf(model);
  const poor = [...mixing.keys()].filter((j) => !hasMixed(mixing[j], ENOUGH));
  if (poor.length === 0) return [];
  const rHat = Math.max(...poor.map((j) => mixing[j].rHat ?? Infinity));
  const ess = Math.min(...poor.flatMap((j) => [mixing[j].bulkEss ?? 0, mixing[j].tailEss ?? 0]));
  const figures =
    rHat < Infinity
      ? `R-hat is up to ${rHat.toFixed(2)} and the effective sample size down to ${Math.floor(ess)}, where at most ${ENOUGH.rHat} and at least ${ENOUGH.ess} are needed`
      : "they are too short, or never moved";
  const remedy =
    noise / particles > STICKY_VARIANCE
      ? `The filter is too noisy with ${particles} particles: give --particles ${formatNumber(Math.min(100 * particles, Number(noise.toPrecision(1))))}, and more --iterations.`
      : `Give more --iterations than ${iterations}, or fix what you know with --set.`;
  const message = `The chains have not mixed for ${listInWords(
    poor.map((j) => names[j]),
    "and",
    4,
  )}: ${figures}. Neither the estimates nor their intervals can be trusted. ${remedy}`;
  return [{ code: "not-converged", message }];
}

/** On the unconstrained scale, a posterior wider than this owes much to a default prior. */
const VAGUE_SD = 0.9;
/** A vague parameter is on a ridge where it would be this much less so, in variance, if the others were known. */
const RIDGE_RATIO = 5;

export function priorWarnings({ model, priors }: Launch, covariance: Rows): Warning[] {
  const factor = cholesky(covariance);
  const precision = factor && invertCholesky(factor);
  const vague = priors.filter(({ source, coordinates: [j, other] }) => {
    const isBounded = model.parameters[estimatedIn(model)[j]].range.some(Number.isFinite);
    return source === "default" && other === undefined && isBounded && covariance[j][j] > VAGUE_SD ** 2;
  });
  const inflation = ({ coordinates: [j] }: Launch["priors"][number]): number =>
    precision ? covariance[j][j] * precision[j][j] : 1;
  const tangled = vague.filter((term) => inflation(term) > RIDGE_RATIO).map(({ name }) => name);
  const ridge = tangled.length > 1 ? tangled : [];
  const alone = vague.map(({ name }) => name).filter((name) => !ridge.includes(name));
  const remedy = "Give a prior in a model file, or a value with --set.";
  const warnings: Warning[] = [];
  if (ridge.length > 0) {
    const message = `The data cannot tell ${listInWords(ridge)} apart, so their estimates and intervals rest on the default priors, as does whatever follows from them. ${remedy}`;
    warnings.push({ code: "not-identifiable", message });
  }
  if (alone.length > 0) {
    const message = `The data say little about ${listInWords(alone)}, at least on one side, so there the interval rests on the default prior. ${remedy}`;
    warnings.push({ code: "prior-sensitive", message });
  }
  return warnings;
}
