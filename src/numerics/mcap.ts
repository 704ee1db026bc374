// Monte Carlo adjusted profiles (Ionides, Bretó, Park, Smith and King 2017): a noisy profile is smoothed by local
// quadratics, and its cut-off is lowered to allow for the error in the place of its peak.
import { cholesky, dot, invertCholesky, quadraticForm, solveCholesky, zeros } from "./linear.ts";
import { criticalValue } from "./special.ts";

export interface NoisyPoint {
  x: number;
  y: number;
}

export interface AdjustedProfile {
  /** The smoothed profile on an even grid. */
  curve: NoisyPoint[];
  peak: NoisyPoint;
  /** How far below the peak the interval ends. */
  drop: number;
  /** Null where the curve is still above the cut-off at its end. */
  lower: number | null;
  upper: number | null;
}

const GRID = 400;
export const FEWEST_POINTS = 6;

/** The quadratic in (x - at) / reach through the nearest points, with tricube weights, and its covariance. */
function localQuadratic(
  points: readonly NoisyPoint[],
  at: number,
  neighbours: number,
): { coefficients: Float64Array; covariance: Float64Array[] } | null {
  const reach = points.map(({ x }) => Math.abs(x - at)).sort((a, b) => a - b)[neighbours - 1];
  const near = points.flatMap(({ x, y }) => {
    const u = (x - at) / reach;
    return Math.abs(u) < 1 ? [{ row: [1, u, u * u], y, weight: (1 - Math.abs(u) ** 3) ** 3 }] : [];
  });
  const [gram, right] = [zeros(3), new Float64Array(3)];
  for (const { row, y, weight } of near) {
    for (let a = 0; a < 3; a++) {
      right[a] += weight * row[a] * y;
      for (let b = 0; b < 3; b++) gram[a][b] += weight * row[a] * row[b];
    }
  }
  const factor = cholesky(gram);
  if (!factor) return null;
  const coefficients = solveCholesky(factor, right);
  const squares = near.reduce(
    (total, { row, y, weight }) => total + weight * (y - dot(row, coefficients)) ** 2,
    0,
  );
  const noise = squares / Math.max(1, near.length - 3);
  return { coefficients, covariance: invertCholesky(factor).map((row) => row.map((value) => value * noise)) };
}

/** On a profile with no clear peak the adjustment has no meaning; it is kept to this multiple of the usual drop. */
const MOST_ADJUSTMENT = 1;

/** `points` are in order of x, `FEWEST_POINTS` or more. Each local fit takes the nearest `neighbours` of them. */
export function adjustProfile(
  points: readonly NoisyPoint[],
  level: number,
  neighbours: number,
): AdjustedProfile {
  const used = Math.min(points.length, neighbours);
  const [from, to] = [points[0].x, points[points.length - 1].x];
  const curve = Array.from({ length: GRID + 1 }, (_, i) => from + (i * (to - from)) / GRID).flatMap((x) => {
    const fit = localQuadratic(points, x, used);
    return fit ? [{ x, y: fit.coefficients[0] }] : [];
  });
  const peak = curve.reduce((best, point) => (point.y > best.y ? point : best));
  const top = localQuadratic(points, peak.x, used);
  let adjustment = 0;
  if (top && top.coefficients[2] < 0) {
    // The Monte Carlo variance of the peak, b / 2a, by the delta method, over its statistical variance, 1 / 2a.
    const [a, b] = [-top.coefficients[2], top.coefficients[1]];
    adjustment = Math.min(
      MOST_ADJUSTMENT,
      2 * a * quadraticForm(top.covariance, [0, 1 / (2 * a), b / (2 * a * a)]),
    );
  }
  const drop = (criticalValue(level) ** 2 * (1 + adjustment)) / 2;
  const cutOff = peak.y - drop;
  const crossing = (inside: NoisyPoint, outside: NoisyPoint | undefined): number | null =>
    outside ? inside.x + ((outside.x - inside.x) * (inside.y - cutOff)) / (inside.y - outside.y) : null;
  const [first, last] = [
    curve.findIndex(({ y }) => y >= cutOff),
    curve.findLastIndex(({ y }) => y >= cutOff),
  ];
  return {
    curve,
    peak,
    drop,
    lower: crossing(curve[first], curve[first - 1]),
    upper: crossing(curve[last], curve[last + 1]),
  };
}
