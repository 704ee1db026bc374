import { FitError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import { INSIDE, initialState, observationTime, valueAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import type { Likelihood } from "../likelihood.ts";
import { GaussianFilter } from "./filter.ts";
import { FilterScore } from "./score.ts";

const SAMPLES_PER_REPORT = 16;

/** The first rate, or part of a report's law, that is negative or not a number during a report. */
function faultIn(model: Model, values: Float64Array, report: number, state: number[]): string | null {
  const row = model.series.rows[report];
  const from = report === 0 ? model.t0 : row.start;
  for (let i = 0; i <= SAMPLES_PER_REPORT; i++) {
    const time = from + (row.end - from) * Math.min(1 - INSIDE, i / SAMPLES_PER_REPORT);
    const rates = model.flows.map(({ name, rate }, f) => ({
      name,
      rate: f === 0 && model.renewal ? model.renewal.R : rate,
    }));
    for (const { name, rate } of rates) {
      const value = valueAt(model, rate, values, time, state);
      if (!(value >= 0 && value < Infinity))
        return `the rate of the flow "${name}" is ${formatNumber(value)} at time ${formatNumber(time, 6)}`;
    }
  }
  for (const observation of model.observations) {
    for (const part of ["reporting", "background", "dispersion"] as const) {
      const value = valueAt(model, observation[part], values, observationTime(observation, row), state);
      const isTooLarge = part === "reporting" && observation.family.endsWith("binomial") && value > 1;
      if (!(value >= 0) || isTooLarge)
        return `the ${part} of "${observation.column}" is ${formatNumber(value)}`;
    }
  }
  return null;
}

function explainFailure(filter: GaussianFilter, values: Float64Array): never {
  const { model, dynamics } = filter;
  let state = Array.from(initialState(model, values));
  let report = 0;
  filter.run(values, (done, moments) => {
    report = Math.min(done + 1, model.series.rows.length - 1);
    state = dynamics.positions.map((position) => moments[position] ?? 0);
  });
  const row = describeReport(model.series.rows[report]);
  const cause = dynamics.start(values)
    ? `In ${row}, ${faultIn(model, values, report, state) ?? "the model changes too fast to follow, or cannot give the count"}`
    : "The initial state is negative or not a number";
  const states = model.compartments.map((name, i) => `${name} = ${formatNumber(state[i])}`);
  const parameters = model.parameters.flatMap(({ name, curve }, i) =>
    curve ? [] : [`${name} = ${formatNumber(values[i])}`],
  );
  throw new FitError({
    code: "model-failed",
    problem: `${cause} (${states.join(", ")}; ${parameters.join(", ")}).`,
    remedy: "Check the model and the fixed values, or give other starts with --start.",
  });
}

/** The likelihood of the counts under the Gaussian filter. */
export function gaussianLikelihood(model: Model): Likelihood {
  const filter = new GaussianFilter(model);
  const score = new FilterScore(filter);
  return {
    logLik: (values) => filter.run(values),
    score: (values) => score.at(values),
    explainFailure: (values) => explainFailure(filter, values),
  };
}
