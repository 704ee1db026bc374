// Spectral matching, after Reuman and others (2006): the parameters at which stochastic simulations have the
// data's smoothed log power spectrum.
import type { RunContext } from "../../common/task.ts";
import { meanReportLength } from "../../data/series.ts";
import { defaultStep } from "../../engines/particles/step-size.ts";
import { bindModel } from "../../model/bind.ts";
import { startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { cholesky, invertCholesky, type Rows, zeros } from "../../numerics/linear.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { criticalValue } from "../../numerics/special.ts";
import { studentCritical } from "../../numerics/student.ts";
import { mean, quantiles, sum } from "../../numerics/summaries.ts";
import type { FitRequest, Method } from "../method.ts";
import type { FittedRow, MethodResult } from "../result.ts";
import { fittedModelOf, tablesOf } from "../shared/estimates.ts";
import { principalSteps } from "../shared/uncertainty.ts";
import { amplitudeOf } from "./amplitude.ts";
import { bootstrap } from "./bootstrap.ts";
import type { SpectralDetails, SpectrumRow } from "./details.ts";
import { columnOf } from "./distance.ts";
import { matchSpectrum, simulateMany } from "./estimate.ts";
import { bandsOf, featuresPerColumn } from "./features.ts";
import { type Freedom, freedomOf, moved, timingParts, UNKNOWN_SD } from "./freedom.ts";
import { informationOf, valuesAt } from "./matching.ts";
import { DEFAULT_REFITS } from "./options.ts";
import { Simulator } from "./simulator.ts";
import { startOf } from "./start.ts";
import { checkSuitability, requireRepeatingBeta } from "./suitability.ts";
import { spectralWarnings } from "./warnings.ts";

/** Behind each comparison. Their noise adds one part in this many to the variance of the estimates. */
const DEFAULT_SIMULATIONS = 64;
/** Behind the bands of the plots. */
const SHOWN_SIMULATIONS = 400;
/** Stands for a standard error that is infinite. */
const FLAT_SD = 100;

const tailsOf = (level: number): number[] => [(1 - level) / 2, (1 + level) / 2];

function spectrumRows(model: Model, observed: ArrayLike<number>, sample: Rows, level: number): SpectrumRow[] {
  return model.observations.flatMap(({ column }, c) =>
    bandsOf(model).map(({ from, to }, band) => {
      const feature = c * featuresPerColumn(model) + band;
      const [simulated, lower, upper] = quantiles(columnOf(sample, feature), [0.5, ...tailsOf(level)]);
      return {
        column,
        frequency: (from + to) / 2 / meanReportLength(model.series),
        observed: observed[feature],
        simulated,
        lower,
        upper,
      };
    }),
  );
}

/** Free simulations, which know nothing of the counts but through the estimates. */
function fittedRows({ observations, series }: Model, simulated: readonly Rows[], level: number): FittedRow[] {
  return observations.flatMap(({ column, counts }, c) =>
    series.rows.map(({ end }, report) => {
      const drawn = columnOf(simulated[c], report);
      const [lower, upper] = quantiles(drawn, tailsOf(level));
      return { column, time: end, observed: counts[report], mean: mean(drawn), lower, upper };
    }),
  );
}

/** Refits are damped, so they hardly move where the features say nothing. There the slopes give the spread. */
function looseDirections(slopes: Rows, { directions }: Freedom): { indices: number[]; steps: Rows } {
  const covariance = invertCholesky(cholesky(informationOf(slopes, FLAT_SD)) as Rows);
  const indices = [...directions.keys()].filter((k) => covariance[k][k] > UNKNOWN_SD ** 2);
  return {
    indices,
    steps: indices.map((k) =>
      moved(
        directions[k].map(() => 0),
        [directions[k]],
        [Math.sqrt(covariance[k][k])],
      ),
    ),
  };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { options, level, seed } = request;
  const { bootstrap: refits = DEFAULT_REFITS, particles = DEFAULT_SIMULATIONS, stepCorrection } = options;
  const { model, point, covariance: startCovariance, form } = await startOf(request, context);
  requireRepeatingBeta(model);
  const freedom = freedomOf(model, point, startCovariance);
  const dt = options.dt ?? defaultStep(model, startingValues(model));
  const settings = { particles, dt, stepCorrection: stepCorrection ?? true };
  const simulator = new Simulator(model, settings);
  const estimate = await matchSpectrum(
    simulator,
    freedom,
    { point, covariance: startCovariance },
    seed,
    context,
  );
  const { problem, match } = estimate;
  const values = valuesAt(problem, match.position);

  const pause = (): Promise<void> => context.step({ stage: "Simulating the fit", done: 0, total: 1 });
  const simulated = await simulateMany(
    simulator,
    values,
    Math.max(refits, SHOWN_SIMULATIONS),
    deriveSeed(seed, "sample"),
    pause,
  );
  const sample = simulator.featuresOf(simulated);
  const { errors, distances } = await bootstrap(estimate, sample, refits, settings, context);
  const pValue =
    (1 + distances.filter((distance) => distance >= match.distance).length) / (1 + distances.length);

  const loose = looseDirections(estimate.slopes, freedom);
  // A standard error from few refits is itself uncertain.
  const widening = studentCritical(level, Math.max(1, refits)) / criticalValue(level);
  const steps = [
    ...errors.map((error) => error.map((x) => (widening * x) / Math.sqrt(refits))),
    ...loose.steps,
    ...timingParts(model, freedom, principalSteps(startCovariance)),
  ];
  const covariance = zeros(point.length).map((row, i) =>
    row.map((_, j) => sum(steps.map((step) => step[i] * step[j]))),
  );
  const estimated = { model, values, level, uncertainty: refits > 0 ? { covariance } : null };
  const tables = tablesOf(estimated);
  const held = [...freedom.timings, ...freedom.undetermined];
  const looseNames = [...new Set(loose.indices.map((k) => freedom.names[k]))];
  // A loose parameter can drift so near a bound that any spread about it would look like certainty.
  const isUnknown = (name: string): boolean =>
    looseNames.includes(name) || (held.includes(name) && !freedom.names.includes(name));
  const parameters = Object.entries(tables.parameters).map(([name, found]) => [
    name,
    isUnknown(name) ? { ...found, lower: null, upper: null } : found,
  ]);
  const swing = isUnknown("b1") ? { ...estimated, uncertainty: null } : estimated;
  const details: SpectralDetails = {
    ...tables.details,
    form,
    spectrum: spectrumRows(model, problem.target, sample, level),
    distance: match.distance,
    pValue,
    simulatedDistances: distances,
    refits,
    simulations: particles,
    dt,
    held,
  };
  return {
    status: estimate.converged ? "converged" : "not-converged",
    logLik: null,
    logLikKind: null,
    df: freedom.directions.length,
    particleLogLik: null,
    ...tables,
    parameters: Object.fromEntries(parameters),
    derived: { ...tables.derived, ...(tables.details.seasonalBeta && amplitudeOf(swing)) },
    fitted: fittedRows(model, simulated, level),
    warnings: [...spectralWarnings(model, freedom, looseNames, pValue, refits), ...simulator.swarm.warnings],
    details,
    fittedModel: fittedModelOf(estimated),
  };
}

export const method: Method = {
  process: "stochastic",
  options: ["bootstrap", "particles", "dt", "stepCorrection"],
  check: ({ spec, series, options }) =>
    checkSuitability(bindModel(spec, series), options.particles ?? DEFAULT_SIMULATIONS),
  fit,
};
