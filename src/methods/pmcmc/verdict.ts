// What the draws say against themselves: poor mixing, and intervals that rest on a default prior.
import type { Warning } from "../../common/warning.ts";
import { listInWords } from "../../common/wording.ts";
import { cholesky, invertCholesky, type Rows } from "../../numerics/linear.ts";
import { namesOf } from "../shared/particle-fit/problem.ts";
import { estimatedIn } from "../shared/posterior.ts";
import type { Launch } from "./launch.ts";
import type { PriorTerm } from "./priors.ts";
import { ENOUGH, HOPELESS_VARIANCE, hasMixed, type Sample } from "./sample.ts";

/** Beyond this variance of the log likelihood, chains stick at lucky filters. */
const STICKY_VARIANCE = 3;

function remedyFor({ noise, particles, iterations }: Sample): string {
  if (noise / particles > HOPELESS_VARIANCE)
    return "The filter is far too noisy: check that the model can explain every count, or give many more --particles.";
  if (noise / particles > STICKY_VARIANCE)
    return `The filter is too noisy: give --particles ${Math.ceil(Number(noise.toPrecision(1)))} in place of ${particles}, and more --iterations.`;
  return `Give more --iterations than ${iterations}, or fix what you know with --set.`;
}

export function mixingWarnings({ model }: Launch, sample: Sample): Warning[] {
  const { mixing } = sample;
  const names = namesOf(model);
  const poor = [...mixing.keys()].filter((j) => !hasMixed(mixing[j], ENOUGH));
  if (poor.length === 0) return [];
  const rHat = Math.max(...poor.map((j) => mixing[j].rHat ?? Infinity));
  const ess = Math.min(...poor.flatMap((j) => [mixing[j].bulkEss ?? 0, mixing[j].tailEss ?? 0]));
  const figures =
    rHat < Infinity
      ? `R-hat is up to ${rHat.toFixed(2)} and the effective sample size down to ${Math.floor(ess)}, where at most ${ENOUGH.rHat} and at least ${ENOUGH.ess} are needed`
      : "they are too short, or never moved";
  const remedy = remedyFor(sample);
  const message = `The chains have not mixed for ${listInWords(
    poor.map((j) => names[j]),
    "and",
    4,
  )}: ${figures}. Neither the estimates nor their intervals can be trusted. ${remedy}`;
  return [{ code: "not-converged", message }];
}

/** On the unconstrained scale, a posterior wider than this owes much to a default prior. */
const VAGUE_SD = 0.9;
/** A vague parameter is on a ridge with any other to which it has this partial correlation. */
const TANGLED = 0.7;

export function priorWarnings({ model, priors }: Launch, covariance: Rows): Warning[] {
  const factor = cholesky(covariance);
  const precision = factor && invertCholesky(factor);
  const vague = priors.filter(({ source, coordinates: [j, other] }) => {
    const isBounded = model.parameters[estimatedIn(model)[j]].range.some(Number.isFinite);
    return source === "default" && other === undefined && isBounded && covariance[j][j] > VAGUE_SD ** 2;
  });
  const isTangled = ({ coordinates: [i] }: PriorTerm, { coordinates: [j] }: PriorTerm): boolean =>
    precision !== null && i !== j && precision[i][j] ** 2 > TANGLED ** 2 * precision[i][i] * precision[j][j];
  const pairs = vague.flatMap((term) =>
    priors.filter((other) => isTangled(term, other)).map((other) => [term, other]),
  );
  const ridge = priors.filter((term) => pairs.flat().includes(term)).map(({ name }) => name);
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
