// The intervals that replace those from the covariance: from profiles, from slices, and across ridges.
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { listInWords } from "../../common/wording.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { valueAt } from "../../model/inputs.ts";
import type { Model, Parameter } from "../../model/model.ts";
import type { Rows } from "../../numerics/linear.ts";
import { fromUnconstrained } from "../../numerics/range.ts";
import type { FitRequest } from "../method.ts";
import type { Interval, Profile } from "../result.ts";
import { scalarsOf } from "../shared/particle-fit/problem.ts";
import { estimatedIn, toValues } from "../shared/posterior.ts";
import { type Examination, examineOptimum } from "../shared/profile.ts";
import { type ProfileEnd, profileWarnings } from "../shared/profile-warnings.ts";
import { type GaussianView, isVague } from "./curvature.ts";
import type { If2Details } from "./details.ts";
import { type Traced, traceProfiles } from "./profiles.ts";
import { pooledError, type Search, toleranceFor } from "./search.ts";

export interface Refinement extends Pick<Examination, "intervals" | "witnesses" | "warnings"> {
  details: Pick<If2Details, "profiles" | "profilePoints">;
}

/** Above this variance of one filter, a slice could cross its cut-off by chance, and the Gaussian filter's is better. */
const NOISY_VARIANCE = 0.6;
const SHOWN_EVERY = 16;

const parameterAt = (model: Model, j: number): Parameter => model.parameters[estimatedIn(model)[j]];

function holding(estimate: number, { lower, upper }: Pick<Interval, "lower" | "upper">): Interval {
  return {
    estimate,
    lower: lower === null ? null : Math.min(lower, estimate),
    upper: upper === null ? null : Math.max(upper, estimate),
  };
}

function endsOf(
  model: Model,
  { coordinate, adjusted }: Traced,
): { kind: Profile["lowerEnd"]; bound: number | null }[] {
  const { range } = parameterAt(model, coordinate);
  return [adjusted.lower, adjusted.upper].map((x, side) => {
    if (x !== null) return { kind: "crossed", bound: fromUnconstrained(x, range) };
    return Number.isFinite(range[side])
      ? { kind: "bound", bound: range[side] }
      : { kind: "open", bound: null };
  });
}

function endWarnings(model: Model, traced: readonly Traced[]): Warning[] {
  const ends = traced.flatMap((each) =>
    endsOf(model, each).map(
      (end, side): ProfileEnd => ({
        ...end,
        name: parameterAt(model, each.coordinate).name,
        side: side ? "upper" : "lower",
        isLost: false,
      }),
    ),
  );
  return profileWarnings(ends, { names: [], depth: Infinity }, undefined);
}

/** A parameter's interval, and that of each derived number which follows from it alone, such as R0 from beta. */
function intervalsFrom(model: Model, values: Float64Array, traced: Traced): [string, Interval][] {
  const index = estimatedIn(model)[traced.coordinate];
  const [lower, upper] = endsOf(model, traced).map(({ bound }) => bound);
  const own: [string, Interval] = [model.parameters[index].name, holding(values[index], { lower, upper })];
  if (lower === null || upper === null) return [own];
  const derived = [...model.quantities].flatMap(([name, expr]): [string, Interval][] => {
    const free = variablesIn([expr], "parameter").filter((i) => model.parameters[i].estimated);
    const varies = variablesIn([expr], "state").length + variablesIn([expr], "input").length > 0;
    if (varies || free.length !== 1 || free[0] !== index) return [];
    const [estimate, ...ends] = [values[index], lower, upper].map((value) =>
      valueAt(model, expr, values.with(index, value), model.t0),
    );
    return ends.every(Number.isFinite)
      ? [[name, holding(estimate, { lower: Math.min(...ends), upper: Math.max(...ends) })]]
      : [];
  });
  return [...derived, own];
}

function profileDetails(model: Model, traced: readonly Traced[]): Refinement["details"] {
  const described = traced.map((each) => {
    const { name, range } = parameterAt(model, each.coordinate);
    const natural = ({ x, y }: Traced["points"][number]): Profile["points"][number] => ({
      value: fromUnconstrained(x, range),
      logLik: y,
    });
    const { curve, peak, drop } = each.adjusted;
    const [lowerEnd, upperEnd] = endsOf(model, each).map(({ kind }) => kind);
    const points = curve.filter((_, i) => i % SHOWN_EVERY === 0).map(natural);
    return {
      profile: { name, points, cutOff: peak.y - drop, lowerEnd, upperEnd },
      raw: { name, points: each.points.map(natural) },
    };
  });
  return {
    profiles: described.map(({ profile }) => profile),
    profilePoints: described.map(({ raw }) => raw),
  };
}

function higherPeaks({ plan, estimate }: Search, traced: readonly Traced[]): Warning[] {
  const tolerance = toleranceFor(pooledError(plan, [estimate]));
  const higher = traced.filter(({ adjusted }) => adjusted.peak.y - estimate.penalised > 2 * tolerance);
  if (higher.length === 0) return [];
  const names = listInWords(higher.map(({ coordinate }) => parameterAt(plan.model, coordinate).name));
  const message = `The likelihood rises above that of the estimate along ${names}, so the estimate is not the maximum. Give more --iterations.`;
  return [{ code: "not-converged", message }];
}

export async function refineIntervals(
  { options, level }: FitRequest,
  search: Search,
  { view, covariance }: { view: GaussianView | null; covariance: Rows | null },
  context: RunContext,
): Promise<Refinement> {
  const { plan, estimate } = search;
  const { model } = plan;
  const values = toValues(model, estimate.point);
  const refits = options.intervals === "profile";
  // Ridges and open ends come of the model's structure, which the Gaussian filter shares, and it finds them cheaply.
  const examined =
    view && (await examineOptimum(view.atOptimum, { engine: "gaussian", level, intervals: "wald" }, context));
  const structure = (refits ? examined?.ridge : examined?.witnesses)?.length ? examined : null;
  const isNoisy = plan.noise / plan.particles > NOISY_VARIANCE;
  const borrowed = structure || (isNoisy && !refits) ? [...(examined?.intervals ?? [])] : [];
  const isWanted = (j: number): boolean => {
    const { name } = parameterAt(model, j);
    if (refits) return !structure?.ridge.includes(name);
    return view !== null && isVague(view, j) && !borrowed.some(([other]) => other === name);
  };
  const coordinates = scalarsOf(model).filter(isWanted);
  const traced = await traceProfiles(
    plan,
    estimate.point,
    { coordinates, refits, covariance, level },
    context,
  );
  const gaussian = borrowed.map(([name, interval]): [string, Interval] => {
    const expr = model.quantities.get(name);
    return [name, expr ? holding(valueAt(model, expr, values, model.t0), interval) : interval];
  });
  return {
    intervals: new Map([...gaussian, ...traced.flatMap((each) => intervalsFrom(model, values, each))]),
    witnesses: structure?.witnesses ?? [],
    warnings: [...higherPeaks(search, traced), ...(structure?.warnings ?? []), ...endWarnings(model, traced)],
    details: refits ? profileDetails(model, traced) : {},
  };
}
