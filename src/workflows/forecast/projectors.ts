// From one parameter set to the true numbers of the reports ahead.
import { meanReportLength } from "../../data/series.ts";
import { type PathRow, pathSolver } from "../../engines/ode/path.ts";
import { defaultStep, fastestExit, stepsOver } from "../../engines/particles/step-size.ts";
import { createSwarm } from "../../engines/particles/swarm.ts";
import type { Swarm } from "../../engines/particles/types.ts";
import type { StepOptions } from "../../engines/step-options.ts";
import { meanInterval } from "../../model/bind.ts";
import { startingValues, valueAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { gaussianReports, stateDrawer } from "./present.ts";

export interface Projection {
  /** The number of fitted reports. */
  known: number;
  /** `continuous` is the jump process in continuous time; `stepped` the very steps that a particle method fitted. */
  process: "ode" | "continuous" | "stepped";
  steps: Pick<StepOptions, "dt" | "stepCorrection"> & { particles: number };
  /** The number of futures under each parameter set. */
  futures: number;
}

/**
 * Takes the values of each future, or fewer sets that the futures take in turn; they differ only in the curves' departures. Gives the
 * true numbers by report ahead and then by future, or throws a `FitError` where the model fails.
 */
type Projector = (values: Float64Array[], seed: number) => PathRow[][];

/** Ten steps to a stay slow an outbreak by some 5%, which a fit in continuous time has not allowed for. */
const STEPS_IN_A_STAY = 50;
/** A renewal model's growth hardly depends on the step, while its cost grows with the square of their number. */
const RENEWAL_STEPS = 6;

function continuousStep(model: Model): number {
  const values = startingValues(model);
  if (!model.renewal)
    return Math.min(defaultStep(model, values), 1 / (STEPS_IN_A_STAY * fastestExit(model, values)));
  const length = meanReportLength(model.series);
  const generation = valueAt(model, meanInterval(model.renewal), values, model.t0);
  return length / stepsOver(length, generation / RENEWAL_STEPS);
}

function odeProjector(model: Model, { known, futures }: Projection): Projector {
  const solve = pathSolver(model);
  return (values) => {
    const paths = values.map((each) => solve(each));
    return model.series.rows
      .slice(known)
      .map((_, ahead) => Array.from({ length: futures }, (_, i) => paths[i % paths.length][known + ahead]));
  };
}

/** Resampling leaves relatives side by side, so a sample is spread over the swarm. */
const sampleOf = ({ size }: Swarm, count: number): number[] =>
  Array.from({ length: count }, (_, i) => Math.floor((i * size) / count));

function filter(swarm: Swarm, from: number, to: number): void {
  for (let report = from; report < to; report++) {
    swarm.advanceOver(swarm.model.series.rows[report]);
    if (swarm.weigh(report).logLik === -Infinity) throw swarm.explainFailure(report);
    swarm.resample();
  }
}

function copyStates(from: Swarm, to: Swarm): void {
  const sample = sampleOf(from, to.size);
  for (const compartment of from.model.compartments.keys()) {
    const column = from.state(compartment);
    to.state(compartment).set(sample.map((particle) => column[particle]));
  }
  to.time = from.time;
}

function rowsOf(swarm: Swarm, sample: number[]): PathRow[] {
  const { compartments, flows, observations } = swarm.model;
  const isObserved = (flow: number): boolean =>
    observations.some(({ kind, index }) => kind === "incidence" && index === flow);
  const states = compartments.map((_, compartment) => swarm.state(compartment));
  const totals = flows.map((_, flow) => (isObserved(flow) ? swarm.total(flow) : null));
  return sample.map((particle) => ({
    state: new Float64Array(states.map((column) => column[particle])),
    flows: new Float64Array(totals.map((column) => column?.[particle] ?? 0)),
  }));
}

function particleProjector(
  fitted: Model,
  model: Model,
  departures: number[],
  { known, futures, steps, process }: Projection,
): Projector {
  const isContinuous = process === "continuous" && !model.renewal;
  const settings = process === "continuous" ? { ...steps, dt: continuousStep(fitted) } : steps;
  const handover = isContinuous ? gaussianReports(fitted, known) : 0;
  const drawStates = handover > 0 ? stateDrawer(fitted, handover) : null;
  // A renewal model's history cannot be copied, so one swarm goes through both its past and its future.
  const particles = model.renewal ? Math.max(futures, steps.particles) : futures;
  const future = createSwarm(model, { ...settings, particles, perParticle: departures });
  const past = model.renewal || handover === known ? future : createSwarm(fitted, settings);
  const sample = sampleOf(future, futures);
  return (values, seed) => {
    const estimates = values[0].subarray(0, fitted.parameters.length);
    future.setValues(values[0]);
    future.start(seed);
    if (past !== future) {
      past.setValues(estimates);
      past.start(deriveSeed(seed, "past"));
    }
    drawStates?.(estimates, past, new Random(deriveSeed(seed, "states")));
    filter(past, handover, known);
    if (past !== future) copyStates(past, future);
    for (const index of departures) {
      const column = future.parameter(index);
      for (const [i, particle] of sample.entries()) column[particle] = values[i][index];
    }
    return model.series.rows.slice(known).map((row) => {
      future.advanceOver(row);
      return rowsOf(future, sample);
    });
  };
}

/** `model` is `fitted` with further parameters, among them the `departures`. Both have the reports ahead. */
export function projectorOf(
  fitted: Model,
  model: Model,
  departures: number[],
  projection: Projection,
): Projector {
  return projection.process === "ode"
    ? odeProjector(model, projection)
    : particleProjector(fitted, model, departures, projection);
}
