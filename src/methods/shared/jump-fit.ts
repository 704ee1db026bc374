// Fits a curve that changes abruptly at unknown times: a slow random walk plus a step function with a few change
// points. Their posterior is found on the likelihood's quadratic. Giving each step of the walk its posterior mean
// square as variance then shares a jump among its possible times, in estimate and band alike.
import type { RunContext } from "../../common/task.ts";
import { bindModel } from "../../model/bind.ts";
import { entryOf, isVarying } from "../../model/file.ts";
import { withEntries } from "../../model/fitted.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Curve, Model } from "../../model/model.ts";
import { type ChangePoints, weighChangePoints } from "../../numerics/change-points.ts";
import { dot, solveCholesky } from "../../numerics/linear.ts";
import { mean } from "../../numerics/summaries.ts";
import { evidenceAt } from "./evidence.ts";
import { findOptimum, type Optimum, RACE_TOLERANCE, type Weighed } from "./optimum.ts";
import { offsetOf } from "./posterior.ts";

/** How far the walk alone may wander over the whole curve: each is equally likely. */
const WANDER_SDS = [0.02, 0.12, 0.35, 1];
const LEVEL_SD = 0.4;
const MAX_ROUNDS = 4;
const SETTLED = 0.3;

/** The curve whose jumps are still to be found, if the model has one. */
export function curveWithOpenJumps(model: Model): Curve | undefined {
  return curvesOf(model).find(({ name, form }) => {
    const entry = entryOf(model.spec.file, name);
    return form.endsWith("jumps") && isVarying(entry) && !entry.variances;
  });
}

/** The change points of a step function that is added to a walk of one weight, all else integrated out. */
function beyondWalk(
  plain: Model,
  at: Optimum,
  curve: Curve,
  weight: number,
  first: readonly number[],
): ChangePoints[] {
  const { information, gradient } = at.score;
  const { logEvidence, move, factor } = evidenceAt(
    { ...at, model: plain },
    new Map(at.weights).set(curve.name, weight),
  );
  if (!factor) return [];
  const offset = offsetOf(plain, curve);
  const rows = information.slice(offset, offset + curve.size);
  const slope = Float64Array.from(rows, (row, i) => gradient[offset + i] - dot(row, move));
  const absorbed = rows.map((row) => solveCholesky(factor, row));
  const curvature = rows.map((row) => slope.map((_, j) => row[offset + j] - dot(row, absorbed[j])));
  const found = weighChangePoints(curvature, slope, LEVEL_SD, curve.periodic, first);
  return found.map((each) => ({ ...each, logEvidence: logEvidence + each.logEvidence }));
}

/** From a fit of the curve as a plain walk. The result's model has each step's variance written in. */
export async function findJumps(walk: Optimum, curve: Curve, context: RunContext): Promise<Weighed> {
  const plain = walk.model;
  const entry = entryOf(plain.spec.file, curve.name);
  // The variances change the penalty alone, so the walk's likelihood serves throughout.
  let [optimum, evidence, likeliest] = [walk, -Infinity, [] as number[]];
  for (let round = 0; round < MAX_ROUNDS && isVarying(entry); round++) {
    const at = optimum;
    const options = WANDER_SDS.flatMap((sd) => {
      const found = beyondWalk(plain, at, curve, curve.size / sd ** 2, likeliest);
      return found.map((each) => ({ ...each, stepVariance: sd ** 2 / curve.size }));
    }).sort((a, b) => b.logEvidence - a.logEvidence);
    if (options.length === 0) break;
    const odds = options.map(({ logEvidence }) => Math.exp(logEvidence - options[0].logEvidence));
    const total = mean(odds) * odds.length;
    const squares = Array.from({ length: curve.size }, (_, j) =>
      options.reduce(
        (square, { jumpSquares, stepVariance }, i) =>
          square + (odds[i] / total) * (jumpSquares[j] + stepVariance),
        0,
      ),
    );
    const typical = mean(squares);
    const sharpened = { ...entry, weight: 1 / typical, variances: squares.map((square) => square / typical) };
    const model = bindModel(withEntries(plain.spec, { [curve.name]: sharpened }), plain.series);
    const settings = {
      weights: at.weights,
      tolerance: RACE_TOLERANCE,
      maxSteps: 15,
      stage: `Fitting ${curve.name}: ${curve.form}`,
    };
    const next = await findOptimum(model, walk.likelihood, at.values, context, settings);
    if (!next) break;
    const before = evidence;
    [optimum, likeliest] = [next, options[0].likeliest];
    evidence = options[0].logEvidence + Math.log(total / options.length);
    if (Math.abs(evidence - before) < SETTLED) break;
  }
  return { optimum, evidence };
}
