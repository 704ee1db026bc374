// A fit settles on one form of beta and one smoothness. Taken as certain, they make a forecast too confident.
import type { RunContext } from "../../common/task.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import type { FitResult } from "../../methods/result.ts";
import { plausibleWeights } from "../../methods/shared/evidence.ts";
import { toPoint, type Weights } from "../../methods/shared/posterior.ts";
import { entryOf, isVarying } from "../../model/file.ts";
import { curvesOf, startingValues } from "../../model/inputs.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { sum } from "../../numerics/summaries.ts";
import { runFit } from "../fit.ts";

const LEAST_SHARE = 0.1;

/** Where a constant beta was chosen over a random walk that is plausible too: that fit, and its probability. */
export async function wanderingRival(
  { method, details: { form }, provenance }: FitResult,
  context: RunContext,
): Promise<{ result: FitResult; share: number } | null> {
  if (method !== "laplace" || form?.chosen !== "constant") return null;
  const evidenceOf = (name: string): number =>
    form.candidates.find((candidate) => candidate.form === name)?.logMarginalLikelihood ?? Number.NaN;
  const share = 1 / (1 + Math.exp(evidenceOf("constant") - evidenceOf("walk")));
  if (!(share >= LEAST_SHARE)) return null;
  const options = { ...provenance.options, beta: "walk", intervals: undefined };
  const result = await runFit(provenance.data, options, context, true);
  return result.status === "converged" ? { result, share } : null;
}

/**
 * For the curves that do not repeat, the penalty weights that give their steps the posterior mean variance; the
 * best weight often gives them none. `asked` is the model before the fit.
 */
export function averageRoughness(model: Model, asked: ModelSpec, likelihood: Likelihood): Weights {
  const open = curvesOf(model).filter(({ name, form, periodic, penalty }) => {
    const entry = entryOf(asked.file, name);
    return !periodic && penalty && form !== "jumps" && !(isVarying(entry) && entry.weight !== undefined);
  });
  const values = startingValues(model);
  const score = open.length > 0 ? likelihood.score(values) : null;
  if (!score) return new Map();
  const quadratic = { model, point: toPoint(model, values), score };
  const best = new Map(open.map(({ name, penalty }) => [name, penalty?.weight ?? 1]));
  return new Map(
    open.map(({ name }) => {
      const { choices } = plausibleWeights(quadratic, best, name);
      return [name, 1 / sum(choices.map((choice) => choice.probability / (choice.weights.get(name) ?? 1)))];
    }),
  );
}
