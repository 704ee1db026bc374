// Carries the moments of a renewal model: S, the infections of the last few steps, and the observed totals.
import { InputError } from "../../common/errors.ts";
import { DAYS_IN } from "../../data/clock.ts";
import { meanReportLength } from "../../data/series.ts";
import { meanInterval } from "../../model/bind.ts";
import { compile } from "../../model/expression/compile.ts";
import { variablesIn, ZERO } from "../../model/expression/tree.ts";
import { inputsAt, startingValues, valueAt } from "../../model/inputs.ts";
import type { Model, Renewal } from "../../model/model.ts";
import { zeros } from "../../numerics/linear.ts";
import { clamp } from "../../numerics/summaries.ts";
import { InputGrid } from "./input-grid.ts";
import { type Dynamics, momentsLength, type Pass } from "./moments.ts";
import { kernelFinder } from "./renewal-kernel.ts";

const STEPS_PER_GENERATION = 6;
/** The history spans this many mean intervals before its last cell. */
const GENERATIONS_KEPT = 3;
/** A guess in days that only sizes the step, where the mean interval has no start yet. */
const TYPICAL_INTERVAL = 5;
/** Each report is a whole number of steps, to within this share of its length. */
const MOST_MISMATCH = 0.1;
const [INFECTION, BIRTH, DEATH] = [0, 1, 2];

function chooseGrid(model: Model, renewal: Renewal): { dt: number; lags: number } {
  const { series, parameters } = model;
  const expr = meanInterval(renewal);
  const isUnknown = variablesIn([expr], "parameter").some((i) => parameters[i].needsStart);
  const guess = Math.max(
    meanReportLength(series),
    series.timeUnit ? TYPICAL_INTERVAL / DAYS_IN[series.timeUnit] : 0,
  );
  const mean = isUnknown ? guess : valueAt(model, expr, startingValues(model), model.t0);
  const lengths = series.rows.map(({ start, end }) => end - start);
  const shortest = lengths.reduce((a, b) => Math.min(a, b));
  const fewest = clamp(Math.ceil((shortest * STEPS_PER_GENERATION) / mean - 0.1), 1, 200);
  for (const allowed of [0.02, MOST_MISMATCH]) {
    for (let steps = fewest; steps < fewest + 8; steps++) {
      const dt = (series.equalSteps ? meanReportLength(series) : shortest) / steps;
      const fits = lengths.every(
        (length) => Math.abs((Math.round(length / dt) * dt) / length - 1) <= allowed,
      );
      if (fits) return { dt, lags: clamp(Math.ceil((GENERATIONS_KEPT * mean) / dt), 12, 64) };
    }
  }
  const problem = "The reports' lengths have no common step, which a renewal model needs.";
  throw new InputError({ code: "unequal-reports", problem, remedy: "Use --aggregate, or --model sir." });
}

export function renewalDynamics(model: Model, renewal: Renewal): Dynamics {
  const { dt, lags } = chooseGrid(model, renewal);
  const counted = [...new Set(model.observations.map(({ index }) => index))];
  const size = 1 + lags + counted.length;
  const totals = counted.map((_, i) => 1 + lags + i);
  const { R, N, imports, theta, interval, seeds } = renewal;
  const variance = interval.kind === "gamma" ? interval.variance : ZERO;
  const findRates = compile([
    R,
    N,
    imports,
    model.flows[BIRTH].rate,
    model.flows[DEATH].rate,
    theta ?? ZERO,
    meanInterval(renewal),
    variance,
  ]);
  const findStart = compile([model.initial[0], seeds, meanInterval(renewal), variance]);
  const kernelOf = kernelFinder(renewal, dt, lags);
  const isUsable = (meanLag: number, spread: number): boolean =>
    meanLag > dt && spread >= 0 && meanLag + 20 * Math.max(Math.sqrt(spread), spread / meanLag) < 1e4 * dt;
  const rates = new Float64Array(8);
  const stretches = model.series.rows.map(({ start, end }, r) =>
    [
      [r === 0 ? model.t0 : start, start],
      [start, end],
    ].map(([from, to]) => {
      const steps = Math.round((to - from) / dt);
      const middles = Array.from({ length: steps }, (_, i) => from + ((i + 0.5) * (to - from)) / steps);
      return { steps, length: (to - from) / steps, grid: new InputGrid(model, middles) };
    }),
  );

  // The three flows of a step stand after the states, so that a step is a few operations on rows and columns.
  // The history does not move: `cells` says where each age lies, and the youngest takes the place that is freed.
  const wide = size + 3;
  const mean = new Float64Array(wide);
  const covariance = zeros(wide);
  const cells = new Int32Array(size);
  const slopes = new Float64Array(1 + lags);

  /** Variable `to` becomes `keep` times itself plus `share` times `from`. */
  function mix(to: number, keep: number, from: number, share: number): void {
    const row = covariance[to];
    const source = covariance[from];
    const own = keep * keep * row[to] + 2 * keep * share * row[from] + share * share * source[from];
    for (let j = 0; j < wide; j++) covariance[j][to] = row[j] = keep * row[j] + share * source[j];
    row[to] = own;
    mean[to] = keep * mean[to] + share * mean[from];
  }

  /** A flow with this mean, the `slopes` in so many of the first states, and this variance of its own. */
  function addFlow(flow: number, expected: number, states: number, own: number): void {
    const at = size + flow;
    const row = covariance[at];
    let variance = own;
    for (let j = 0; j < wide; j++) {
      const other = covariance[j];
      let total = 0;
      for (let k = 0; k < states; k++) total += slopes[k] * other[k];
      other[at] = row[j] = total;
      if (j < states) variance += slopes[j] * total;
    }
    row[at] = variance;
    mean[at] = expected;
  }

  function step(length: number, isCounted: boolean): boolean {
    const [reproduction, people, imported, births, deaths, precision, meanLag, spread] = rates;
    if (!(Math.min(reproduction, imported, births, deaths, precision, spread) >= 0 && people > 0))
      return false;
    if (!isUsable(meanLag, spread)) return false;
    const { immediate, weights, stays } = kernelOf(meanLag, spread);
    let infectious = (imported * length) / meanLag;
    for (let k = 0; k < lags; k++) infectious += weights[k] * mean[cells[1 + k]];
    const S = mean[0];
    // Those infected in this step infect others in it, for three generations.
    const echo = (reproduction * immediate * S) / people;
    const chain = 1 + echo * (1 + echo * (1 + echo));
    const force = (reproduction * chain) / people;
    const hazard = force * infectious;
    const survives = Math.exp((-deaths * length) / 2);
    const risk = -Math.expm1(-hazard) * survives;
    const dying = (1 - risk) * -Math.expm1(-deaths * length);
    slopes[0] = risk + ((survives - risk) * hazard * echo * (1 + echo * (2 + 3 * echo))) / chain;
    for (let k = 0; k < lags; k++) slopes[cells[1 + k]] = S * (survives - risk) * force * weights[k];
    addFlow(
      INFECTION,
      S * risk,
      1 + lags,
      S * risk * (1 - risk) * chain ** 2 * (theta ? (precision + S) / (precision + 1) : 1),
    );
    addFlow(BIRTH, births * length, 0, births * length);
    slopes[0] = dying;
    addFlow(DEATH, S * dying, 1, S * dying);
    for (let flow = INFECTION; flow <= DEATH; flow++) mix(0, 1, size + flow, flow === BIRTH ? 1 : -1);
    if (isCounted) for (let i = 0; i < counted.length; i++) mix(totals[i], 1, size + counted[i], 1);
    const freed = cells[lags - 1];
    mix(lags, stays, freed, 1);
    for (let k = lags - 1; k > 1; k--) cells[k] = cells[k - 1];
    cells[1] = freed;
    mix(freed, 0, size + INFECTION, 1);
    return Number.isFinite(hazard);
  }

  return {
    size,
    totals,
    positions: [0],
    targets: model.observations.map(({ index }) => totals[counted.indexOf(index)]),
    start(values: Float64Array): Float64Array | null {
      const moments = new Float64Array(momentsLength(size));
      findStart([], values, inputsAt(model, values, model.t0), moments);
      const [S, infected, meanLag, spread] = moments;
      if (!(S >= 0 && infected >= 0 && isUsable(meanLag, spread))) return null;
      // The first infectives enter a step old, with all their infections still to come.
      moments.fill(0, 2)[1] /= 1 - kernelOf(meanLag, spread).immediate;
      return moments;
    },
    advance(moments: Float64Array, report: number, values: Float64Array, pass: Pass): boolean {
      for (let i = 0, at = size; i < size; i++) {
        cells[i] = i;
        mean[i] = moments[i];
        const row = covariance[i];
        for (let j = 0; j <= i; j++) row[j] = covariance[j][i] = moments[at++];
      }
      for (let part = 0; part < 2; part++) {
        const { steps, length, grid } = stretches[report][part];
        if (pass !== "same-curves") grid.refresh(values);
        for (let i = 0; i < steps; i++) {
          findRates(mean, values, grid.inputs.subarray(i * model.inputs.length), rates);
          if (!step(length, part === 1)) return false;
        }
      }
      for (let i = 0, at = size; i < size; i++) {
        moments[i] = mean[cells[i]];
        const row = covariance[cells[i]];
        for (let j = 0; j <= i; j++) moments[at++] = row[cells[j]];
      }
      return true;
    },
    visitCoefficients(report: number, visit: (index: number) => void): void {
      for (const { grid } of stretches[report]) grid.coefficients.forEach(visit);
    },
  };
}
