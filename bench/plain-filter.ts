// The stepped process and its bootstrap filter, one particle and one draw at a time. It shares no kernel, sampler
// or density with the engine, so it is the yardstick of both the engine's answers and its speed.
import { dependsOnState, stepsOver } from "../src/engines/particles/step-size.ts";
import { compile } from "../src/model/expression/compile.ts";
import { type Expr, ZERO } from "../src/model/expression/tree.ts";
import { FAMILIES } from "../src/model/families.ts";
import { INSIDE, initialState, inputsAt, observationTime, startingValues } from "../src/model/inputs.ts";
import type { Model } from "../src/model/model.ts";
import { Random } from "../src/numerics/random.ts";
import { drawBinomial, drawGamma, drawPoisson } from "../src/numerics/samplers.ts";

export interface PlainSettings {
  particles: number;
  /** With the step correction, it must be below every mean stay. */
  dt: number;
  stepCorrection: boolean;
  seed: number;
}

/** Expressions of a particle's state. The parts that all particles share are computed once for each time. */
function evaluator(model: Model, exprs: Expr[]): (time: number) => (state: Float64Array) => Float64Array {
  const shared: Expr[] = [];
  const hoist = (expr: Expr): Expr => {
    if (!dependsOnState(expr)) return { kind: "input", index: shared.push(expr) - 1 };
    return expr.kind === "call" ? { ...expr, args: expr.args.map(hoist) } : expr;
  };
  const evaluateOwn = compile(exprs.map(hoist));
  const evaluateShared = compile(shared);
  const values = startingValues(model);
  const [parts, results] = [new Float64Array(shared.length), new Float64Array(exprs.length)];
  return (time) => {
    evaluateShared([], values, inputsAt(model, values, time), parts);
    return (state) => {
      evaluateOwn(state, values, parts, results);
      return results;
    };
  };
}

/** A particle is its compartments followed by its flows' totals. */
function stepper(
  model: Model,
  stepCorrection: boolean,
  random: Random,
): (particles: Float64Array[], time: number, dt: number) => void {
  const { flows, compartments } = model;
  const ratesAt = evaluator(model, [
    ...flows.map(({ rate }) => rate),
    ...flows.map(({ noise }) => noise ?? ZERO),
  ]);
  const flowsFrom = (source: number | null): number[] =>
    [...flows.keys()].filter((k) => flows[k].from === source);
  const exits = compartments.map((_, source) => flowsFrom(source));
  const inflows = flowsFrom(null);
  const [sources, targets] = [flows.map(({ from }) => from ?? -1), flows.map(({ to }) => to ?? -1)];
  const corrected = stepCorrection ? exits.map((ks) => ks.filter((k) => !dependsOnState(flows[k].rate))) : [];
  const [hazards, counts] = [new Float64Array(flows.length), new Float64Array(flows.length)];

  function findHazards(rates: Float64Array, dt: number): void {
    for (let k = 0; k < flows.length; k++) hazards[k] = rates[k] * dt;
    for (const ks of corrected) {
      const total = ks.reduce((sum, k) => sum + hazards[k], 0);
      if (total > 0) for (const k of ks) hazards[k] *= -Math.log1p(-total) / total;
    }
    for (let k = 0; k < flows.length; k++) {
      const variance = rates[flows.length + k] ** 2 / dt;
      if (variance > 0) hazards[k] *= variance * drawGamma(random, 1 / variance);
    }
  }

  function drawExits(people: number, ks: number[]): void {
    let total = 0;
    for (let j = 0; j < ks.length; j++) total += hazards[ks[j]];
    let rest = drawBinomial(random, people, -Math.expm1(-total));
    for (let j = 0; j < ks.length; j++) {
      counts[ks[j]] = j === ks.length - 1 ? rest : drawBinomial(random, rest, hazards[ks[j]] / total);
      rest -= counts[ks[j]];
      total -= hazards[ks[j]];
    }
  }

  function move(particle: Float64Array): void {
    for (let k = 0; k < flows.length; k++) {
      if (sources[k] >= 0) particle[sources[k]] -= counts[k];
      if (targets[k] >= 0) particle[targets[k]] += counts[k];
      particle[compartments.length + k] += counts[k];
    }
  }

  return (particles, time, dt) => {
    const ratesOf = ratesAt(time + INSIDE * dt);
    for (const particle of particles) {
      findHazards(ratesOf(particle), dt);
      for (let i = 0; i < exits.length; i++) drawExits(particle[i], exits[i]);
      for (let j = 0; j < inflows.length; j++) counts[inflows[j]] = drawPoisson(random, hazards[inflows[j]]);
      move(particle);
    }
  };
}

/** Systematic resampling. */
function resample(from: Float64Array[], into: Float64Array[], weights: Float64Array, u: number): void {
  const spacing = weights.reduce((a, b) => a + b) / from.length;
  let [ancestor, reached] = [0, weights[0]];
  for (let i = 0; i < into.length; i++) {
    while (reached < (i + u) * spacing && ancestor < from.length - 1) reached += weights[++ancestor];
    into[i].set(from[ancestor]);
  }
}

/** The log likelihood of a compartmental model at its starting values. */
export function plainFilter(model: Model, { particles, dt, stepCorrection, seed }: PlainSettings): number {
  const { compartments, flows, observations } = model;
  const random = new Random(seed);
  const step = stepper(model, stepCorrection, random);
  const partsAt = observations.map((each) =>
    evaluator(model, [each.reporting, each.background, each.dispersion]),
  );
  const first = [...initialState(model, startingValues(model)).map(Math.round), ...flows.map(() => 0)];
  let [swarm, spare] = [0, 1].map(() => Array.from({ length: particles }, () => Float64Array.from(first)));
  const advance = (from: number, to: number): void => {
    for (const particle of swarm) particle.fill(0, compartments.length);
    const steps = stepsOver(to - from, dt);
    for (let i = 0; i < steps; i++) step(swarm, from + (i * (to - from)) / steps, (to - from) / steps);
  };

  const { rows } = model.series;
  if (model.t0 < rows[0].start) advance(model.t0, rows[0].start);
  let logLik = 0;
  for (const [index, report] of rows.entries()) {
    advance(report.start, report.end);
    const logWeights = new Float64Array(particles);
    for (const [j, observation] of observations.entries()) {
      const y = observation.counts[index];
      if (y === null) continue;
      const partsOf = partsAt[j](observationTime(observation, report));
      const counted = observation.index + (observation.kind === "incidence" ? compartments.length : 0);
      const { logDensity } = FAMILIES[observation.family];
      for (let i = 0; i < particles; i++) {
        const [parts, count] = [partsOf(swarm[i]), swarm[i][counted]];
        logWeights[i] += logDensity(y, parts[0] * count + parts[1], parts[2], count);
      }
    }
    const peak = logWeights.reduce((a, b) => Math.max(a, b));
    if (peak === -Infinity) return peak;
    const weights = logWeights.map((logWeight) => Math.exp(logWeight - peak));
    logLik += peak + Math.log(weights.reduce((a, b) => a + b) / particles);
    resample(swarm, spare, weights, random.uniform());
    [swarm, spare] = [spare, swarm];
  }
  return logLik;
}
