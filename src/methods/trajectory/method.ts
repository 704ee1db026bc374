// Trajectory matching: the process is the solution of the model's equations, and all error is in the reports.
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { cyclesIn, isRecurrent, middleOf } from "../../data/series.ts";
import { Integrator } from "../../engines/ode/integrator.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { requireEquations } from "../../engines/ode/path.ts";
import { bindModel } from "../../model/bind.ts";
import { FAMILIES } from "../../model/families.ts";
import type { Model } from "../../model/model.ts";
import type { Rows } from "../../numerics/linear.ts";
import type { FitRequest, Method } from "../method.ts";
import type { MethodResult } from "../result.ts";
import { covarianceOf, effectiveParameters, withObservedInformation } from "../shared/covariance.ts";
import {
  fittedModelOf,
  type StateEstimate,
  type Tables,
  tablesOf,
  withGrowthRate,
} from "../shared/estimates.ts";
import { type FormFit, fitForms } from "../shared/form-search.ts";
import { covarianceAcross } from "../shared/identifiability.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";
import { examineOptimum } from "../shared/profile.ts";
import { withProfiles } from "../shared/profile-tables.ts";
import { patternedResiduals, unexplainedReports } from "../shared/residual-warnings.ts";
import { settle } from "../shared/ridge-climb.ts";
import type { Estimated } from "../shared/uncertainty.ts";
import { type Band, deltaBand, drawnBand } from "./bands.ts";
import { reportsAtLimit } from "./binomial-limit.ts";
import type { StartRow, TrajectoryDetails } from "./details.ts";
import { fittedRows, scoresFor } from "./fitted.ts";
import { outbreakIntervals } from "./outbreak.ts";
import { withPearsonDispersion } from "./quasi.ts";
import { disagreement, rivalsAmong } from "./rivals.ts";
import { slicesOf } from "./slices.ts";
import { fitFromStarts } from "./starts.ts";

/** With more estimated parameters than this, intervals are Wald's unless profiles are asked for. */
const FEW_PARAMETERS = 8;
const MANY_CYCLES = 4;
/** A band needs about this many effective draws to have a few beyond each end. */
const FEWEST_DRAWS = 100;
/** On the unconstrained scale. */
const FINISHING_MOVE = 0.1;

function statesOf(model: Model): StateEstimate {
  const integrator = new Integrator(model, [], false);
  return {
    at(values) {
      let runs = integrator.start(values);
      return model.series.rows.map((row) => {
        runs &&= integrator.advance(middleOf(row));
        return integrator.state.values.map((size) => (runs ? Math.max(0, size) : Number.NaN));
      });
    },
  };
}

async function search(request: FitRequest, context: RunContext): Promise<FormFit & { starts: StartRow[] }> {
  const startsOf = new Map<Model, StartRow[]>();
  const fitAfresh = async (model: Model, likelihood: Optimum["likelihood"]): Promise<Optimum> => {
    const { optimum, starts } = await fitFromStarts(model, likelihood, request, context);
    startsOf.set(model, starts);
    return optimum;
  };
  // Over many epidemics a wandering beta only soaks up the process noise, and its fit takes minutes to fail.
  const { series, spec } = request;
  const isLong = isRecurrent(series) && cyclesIn(series, spec.period) > MANY_CYCLES;
  const skips = isLong ? ["smooth", "walk", "jumps"] : [];
  const found = await fitForms(request, { likelihoodOf: odeLikelihood, fitAfresh, skips }, context);
  return { ...found, starts: startsOf.get(found.optimum.model) ?? [] };
}

/** Every printed figure of a sharp optimum should be right. On a ridge or a bound, more steps only run further out. */
async function polish(rough: Optimum, context: RunContext): Promise<Optimum> {
  const settled = await settle(rough, context);
  const { model, likelihood, values, point, weights, converged } = settled;
  const settings = { weights, holdWeights: true, tolerance: 1e-8, maxSteps: 3 };
  const sharp = converged ? await findOptimum(model, likelihood, values, context, settings) : null;
  return sharp?.point.every((x, j) => Math.abs(x - point[j]) < FINISHING_MOVE)
    ? { ...sharp, converged }
    : settled;
}

async function bandOf(
  optimum: Optimum,
  covariance: Rows,
  { options, level, seed }: FitRequest,
  context: RunContext,
): Promise<Band | null> {
  const { bands = "delta" } = options;
  if (bands === "delta") return deltaBand(optimum, covariance, scoresFor(level));
  return drawnBand(optimum, covariance, scoresFor(level), { weighted: bands === "weighted", seed }, context);
}

function cautions({ model, converged }: Optimum, band: Band | null): Warning[] {
  const draws = band ? (band.effectiveDraws ?? Infinity) : 0;
  const found: [applies: boolean, code: string, message: string][] = [
    [
      !converged,
      "not-converged",
      "The optimiser had not reached a maximum when it stopped. Give starts with --start, or fix some parameters with --set.",
    ],
    [
      draws < FEWEST_DRAWS,
      "few-draws",
      `The likelihood is far from normal: the draws behind the bands of the trajectory and the predictions are worth only ${Math.round(draws)}. Use --bands delta.`,
    ],
    [
      model.flows.some(({ noise }) => noise !== null),
      "noise-ignored",
      "Trajectory matching leaves out the model's environmental noise. To allow for it, use --method laplace.",
    ],
  ];
  return found.flatMap(([applies, code, message]) => (applies ? [{ code, message }] : []));
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { options, level, series } = request;
  const { starts, form, ...found } = await search(request, context);
  const { dispersions, ...scaled } = await withPearsonDispersion(found.optimum, level, context);
  const intervals = options.intervals ?? (scaled.optimum.point.length <= FEW_PARAMETERS ? "profile" : "wald");
  const examination = await examineOptimum(
    await polish(scaled.optimum, context),
    { engine: "ode", level, intervals },
    context,
  );
  const { optimum, ridge, profiles } = examination;
  const { model, values } = optimum;

  // Along a ridge or a flexible curve the Hessian is nearly singular by chance; Fisher's information stays reliable.
  const curved = ridge.length > 0 || optimum.weights.size > 0 ? optimum : withObservedInformation(optimum);
  const covariance = covarianceAcross(curved, ridge);
  const estimated: Estimated = { model, values, level, uncertainty: { covariance } };
  const states = statesOf(model);
  const tablesFor = (at: Estimated): Tables => withGrowthRate(tablesOf(at, states), at);
  const own = tablesFor(estimated);
  const rivals = rivalsAmong(starts, examination, own.parameters, level);
  const witnesses = [
    ...examination.witnesses,
    ...rivals.map((rival) => ({ values: rival.values, earlier: null })),
  ];
  const tables = withProfiles(own, { ...examination, witnesses }, (other) =>
    tablesFor({ ...estimated, values: other, uncertainty: null }),
  );
  const band = await bandOf(optimum, covariance, request, context);
  const { fitted, trajectory } = fittedRows(model, values, band, level);
  const details: TrajectoryDetails = {
    ...tables.details,
    form,
    intervals,
    profiles,
    slices: slicesOf(optimum, level),
    trajectory: {
      bands: options.bands ?? "delta",
      effectiveDraws: band?.effectiveDraws ?? null,
      rows: trajectory,
    },
    starts,
  };
  const hasLikelihood = model.observations.every(({ family }) => FAMILIES[family].hasLikelihood);
  return {
    status: optimum.converged ? "converged" : "not-converged",
    logLik: hasLikelihood ? optimum.score.logLik : null,
    logLikKind: hasLikelihood ? "deterministic" : null,
    df: effectiveParameters(optimum) + Object.keys(dispersions).length,
    particleLogLik: null,
    ...tables,
    parameters: { ...tables.parameters, ...dispersions },
    derived: { ...tables.derived, ...outbreakIntervals(estimated, witnesses) },
    fitted,
    warnings: [
      ...found.warnings,
      ...examination.warnings,
      ...disagreement(starts, rivals, level),
      ...reportsAtLimit(optimum),
      ...unexplainedReports(fitted, series),
      ...patternedResiduals(fitted, "Try --method laplace, which allows for chance in the epidemic itself."),
      ...cautions(optimum, band),
    ],
    details,
    fittedModel: fittedModelOf(
      { ...estimated, uncertainty: { covariance: covarianceOf(curved) } },
      optimum.weights,
    ),
  };
}

export const method: Method = {
  process: "deterministic",
  options: ["intervals", "starts", "bands"],
  check: ({ spec, series }) => requireEquations(bindModel(spec, series)),
  fit,
};
