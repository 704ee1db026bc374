// Generation intervals on a grid of steps. Entry k - 1 is the probability of a lag of k steps. A drift of the
// mean biases R, so the mean is kept exactly, and the variance as nearly as the step allows.
import { InputError } from "../common/errors.ts";
import { formatNumber } from "../common/wording.ts";

/** The root of an increasing function, by Newton's method inside a bracket; or the lower end if it lies below. */
function findRoot(valueAndSlope: (x: number) => [number, number], start: number, lowest: number): number {
  let [low, high, x] = [lowest, Infinity, start];
  for (let iteration = 0; iteration < 200; iteration++) {
    const [value, slope] = valueAndSlope(x);
    if (Math.abs(value) < 1e-13) break;
    if (value < 0) low = x;
    else high = x;
    const reach = 1 + Math.abs(x);
    const newton = x - Math.sign(value) * Math.min(reach, Math.abs(value / slope) || reach);
    const next = newton > low && newton < high ? newton : (low + high) / 2;
    if (next === x || !Number.isFinite(next)) break;
    x = next;
  }
  return x;
}

function expectation(weights: Float64Array, of: (lag: number) => number): number {
  let total = 0;
  for (let k = 0; k < weights.length; k++) total += weights[k] * of(k + 1);
  return total;
}

/** Multiplies exp(logWeights) by the exponential of the lag that gives the mean, and normalises. */
function tilted(logWeights: Float64Array, mean: number): Float64Array {
  const weights = new Float64Array(logWeights.length);
  const drift = (tilt: number): [number, number] => {
    let peak = -Infinity;
    let total = 0;
    for (let k = 0; k < weights.length; k++) {
      weights[k] = logWeights[k] + (tilt * (k + 1)) / mean;
      peak = Math.max(peak, weights[k]);
    }
    for (let k = 0; k < weights.length; k++) {
      weights[k] = Math.exp(weights[k] - peak);
      total += weights[k];
    }
    for (let k = 0; k < weights.length; k++) weights[k] /= total;
    const ratio = expectation(weights, (lag) => lag / mean);
    return [ratio - 1, expectation(weights, (lag) => (lag / mean - ratio) ** 2)];
  };
  drift(findRoot(drift, 0, -Infinity));
  return weights;
}

/** Shares a probability between the two lags around a point, which keeps its mean. */
function spread(weights: Float64Array, point: number, probability: number): void {
  const below = Math.floor(point);
  weights[below - 1] += probability * (below + 1 - point);
  if (point > below) weights[below] += probability * (point - below);
}

/** The mean in steps. Nobody infects in less than one. */
function meanInSteps(mean: number, dt: number): number {
  if (mean / dt > 1 - 1e-9 && mean < Infinity) return Math.max(1, mean / dt);
  throw new InputError({
    code: "bad-interval",
    problem: `Steps of ${formatNumber(dt)} cannot give a mean generation interval of ${formatNumber(mean)}.`,
    remedy: "Give a --dt well below that mean.",
  });
}

/** How many lags hold all but about 1e-4 of a gamma interval. */
export function gammaLags(mean: number, variance: number, dt: number): number {
  return Math.ceil((mean + 8 * Math.max(Math.sqrt(variance), variance / mean)) / dt) + 1;
}

/** The shape beyond which a lower one no longer widens an interval in any useful way. */
const LEAST_SHAPE = -2;

/**
 * Probabilities in proportion to a gamma density at the lags, with the shape and scale that give the stated
 * moments there. For a fixed number of lags, which must reach beyond the mean, they are smooth in both.
 */
export function gammaInterval(
  mean: number,
  variance: number,
  dt: number,
  lags: number = gammaLags(mean, variance, dt),
): Float64Array {
  const centre = meanInSteps(mean, dt);
  const target = variance / (dt * dt);
  const fraction = centre - Math.floor(centre);
  if (centre === 1 || target <= fraction * (1 - fraction) + 1e-9) {
    const narrowest = new Float64Array(lags);
    spread(narrowest, centre, 1);
    return narrowest;
  }
  const bends = Float64Array.from(
    { length: lags },
    (_, k) => Math.log((k + 1) / centre) - (k + 1) / centre + 1,
  );
  const withShape = (shape: number): Float64Array =>
    tilted(
      bends.map((bend, k) => shape * bend - Math.log(k + 1)),
      centre,
    );
  const narrowness = (shape: number): [number, number] => {
    const weights = withShape(shape);
    const actual = expectation(weights, (lag) => (lag - centre) ** 2);
    const skew = expectation(weights, (lag) => (lag - centre) ** 3) / actual;
    const slope = expectation(
      weights,
      (lag) => bends[lag - 1] * ((lag - centre) * (lag - centre - skew) - actual),
    );
    return [target / actual - 1, (-slope * target) / actual ** 2];
  };
  return withShape(findRoot(narrowness, centre ** 2 / target, LEAST_SHAPE));
}

/** From the probabilities of intervals of 1, 2, 3, … times `step`. */
export function tableInterval(table: readonly number[], step: number, dt: number): Float64Array {
  const points = table.map((_, j) => Number((((j + 1) * step) / dt).toPrecision(12)));
  const centre = meanInSteps(
    table.reduce((total, p, j) => total + p * (j + 1) * step, 0),
    dt,
  );
  const weights = new Float64Array(Math.max(1, Math.ceil(points[points.length - 1])));
  for (const [j, point] of points.entries()) spread(weights, Math.max(1, point), table[j]);
  // Intervals shorter than a step have been lengthened, so the others must give way.
  return points[0] < 1 ? tilted(weights.map(Math.log), centre) : weights;
}
