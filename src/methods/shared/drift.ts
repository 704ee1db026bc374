// Slow change over the years, in reporting or in the level of a seasonal beta, where the data ask for it.
// Left out, either one biases beta while the fit still looks good.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { cyclesIn } from "../../data/series.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import { entryOf, isEstimated } from "../../model/file.ts";
import { withEntries } from "../../model/fitted.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { clamp, mean } from "../../numerics/summaries.ts";
import { bestWeights, evidenceAt } from "./evidence.ts";
import {
  type Fitter,
  findOptimum,
  logMarginalLikelihood,
  type Optimum,
  RACE_TOLERANCE,
  type Weighed,
} from "./optimum.ts";
import { courseOf, transferValues } from "./transfer.ts";

/** With a trend, beta is the product of these two. */
export const CYCLE = "betaCycle";
export const TREND = "betaTrend";

/** What a drift must gain in log marginal likelihood. */
const MARGIN = 1;
/** Nearly flat, from where a drift's weight is lowered as far as the data ask. */
const STIFF = 1e4;
const FEWEST_CYCLES = 3;
const SUSPECT_R0 = 10;

interface Extension {
  label: string;
  curve: string;
  extend(spec: ModelSpec): ModelSpec;
}

function withTrend(spec: ModelSpec, knots: number): ModelSpec {
  const extended = withEntries(spec, { [TREND]: { varies: "trend", knots, start: 1 } });
  const { parameters = {}, derived = {} } = extended.file;
  const entry = entryOf(extended.file, "beta");
  if (entry !== undefined) parameters[CYCLE] = entry;
  delete parameters.beta;
  extended.file.derived = {
    ...derived,
    ...(entry === undefined && { [CYCLE]: derived.beta }),
    beta: `${CYCLE} * ${TREND}`,
  };
  return extended;
}

function extensionsOf({ spec, series }: Model, mayTrend: boolean): Extension[] {
  // Without a known period, 26 reports stand for a year.
  const cycles = cyclesIn(series, spec.period) || series.rows.length / 26;
  if (cycles < FEWEST_CYCLES) return [];
  const knots = clamp(Math.round(cycles / 2), 6, 30);
  const drifts = (spec.mayDrift ?? []).flatMap((name): Extension[] => {
    const entry = entryOf(spec.file, name);
    if (!isEstimated(entry)) return [];
    const walk = { varies: "walk", knots: knots + 1, ...(entry.range && { range: entry.range }) };
    return [
      { label: `drifting ${name}`, curve: name, extend: (base) => withEntries(base, { [name]: walk }) },
    ];
  });
  const trend: Extension = { label: "trend", curve: TREND, extend: (base) => withTrend(base, knots) };
  return mayTrend ? [...drifts, trend] : drifts;
}

/** As a gain, since the base's evidence may hold more than its Gaussian penalty shows. */
function weighAgainst(base: Weighed, optimum: Optimum): Weighed {
  return {
    optimum,
    evidence: base.evidence + logMarginalLikelihood(optimum) - logMarginalLikelihood(base.optimum),
  };
}

/** Null where the likelihood's quadratic already shows that the extension gains nothing. */
async function tryExtension(
  base: Weighed,
  { label, curve, extend }: Extension,
  likelihoodOf: (model: Model) => Likelihood,
  context: RunContext,
): Promise<Weighed | null> {
  const { optimum } = base;
  const model = bindModel(extend(optimum.model.spec), optimum.model.series);
  const likelihood = likelihoodOf(model);
  const carried = new Map(
    [...optimum.weights].map(([name, weight]) => [name === "beta" && curve === TREND ? CYCLE : name, weight]),
  );
  const start = transferValues(optimum, model, []);
  optimum.model.parameters.forEach(({ name }, i) => {
    const index = model.parameters.findIndex(
      (each) => each.estimated && [name, name.replace(/^beta\[/, `${CYCLE}[`)].includes(each.name),
    );
    if (index >= 0) start[index] = optimum.values[i];
  });
  const stage = `Trying a ${label}`;
  const stiff = await findOptimum(model, likelihood, start, context, {
    weights: carried.set(curve, STIFF),
    holdWeights: true,
    maxSteps: 0,
    stage,
  });
  if (!stiff) return null;
  const weights = bestWeights(stiff, stiff.weights, 10);
  if (evidenceAt(stiff, weights).logEvidence < evidenceAt(optimum, optimum.weights).logEvidence + MARGIN)
    return null;
  const found = await findOptimum(model, likelihood, start, context, {
    weights,
    tolerance: RACE_TOLERANCE,
    maxSteps: 60,
    stage,
  });
  return found && weighAgainst(base, found);
}

/**
 * Without drift, a long imbalance of births and cases can be absorbed by a huge pool of susceptibles, with an R0
 * near 2. No climb leads from there to the optimum with drift, which may be far better.
 */
function mayBeInflated({ optimum }: Weighed): boolean {
  return mean(courseOf(optimum, "R0") ?? [Infinity]) < SUSPECT_R0;
}

async function fitExtensionAfresh(
  base: Weighed,
  { label, extend }: Extension,
  fitter: Fitter,
): Promise<Weighed | null> {
  const { spec, series } = base.optimum.model;
  const model = bindModel(extend(spec), series);
  try {
    return weighAgainst(base, await fitter.fitAfresh(model, fitter.likelihoodOf(model), `Trying a ${label}`));
  } catch (error) {
    if (error instanceof FitError) return null;
    throw error;
  }
}

/**
 * The fit with each kind of drift that gains. They are never combined: each can stand in for the other in the
 * balance of births and infections, and together they swing widely against each other.
 */
export async function withEachDrift(
  base: Weighed,
  mayTrend: boolean,
  fitter: Fitter,
  context: RunContext,
): Promise<(Weighed & { added: string })[]> {
  const gaining: (Weighed & { added: string })[] = [];
  for (const extension of extensionsOf(base.optimum.model, mayTrend)) {
    const found = await tryExtension(base, extension, fitter.likelihoodOf, context);
    const afresh =
      extension.curve !== TREND && mayBeInflated(found ?? base)
        ? await fitExtensionAfresh(base, extension, fitter)
        : null;
    const best = afresh && afresh.evidence > (found?.evidence ?? -Infinity) ? afresh : found;
    if (best && best.evidence > base.evidence + MARGIN) gaining.push({ ...best, added: extension.label });
  }
  return gaining;
}
