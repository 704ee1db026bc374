// Bayesian change points in a step function s, whose log likelihood is the quadratic b's - s'As/2.
// A greedy search finds the likeliest set; each point's position, and each further point, is then weighed given
// the others. Change point j lies between cells j - 1 and j; in a cycle, 0 lies between the last and the first.
import { cholesky, dot, logDeterminant, type Rows, solveCholesky, zeros } from "./linear.ts";
import { gammaln } from "./special.ts";

export interface ChangePoints {
  /** Against the function that is 0 everywhere, summed over the sets near the likeliest. */
  logEvidence: number;
  /** The posterior mean square of the jump at each position. */
  jumpSquares: Float64Array;
  likeliest: number[];
}

/** Each number of change points up to this is equally likely, and so is each set of that size. */
const MOST_POINTS = 16;
/** Pairs of new points are tried on a grid of about this many positions, and then moved. */
const PAIR_GRID = 30;

interface Scored {
  points: number[];
  logEvidence: number;
  /** Of each segment, in order. */
  levels: Float64Array;
}

class Segments {
  /** Two levels in turn, as in terms and holidays, or else a level for each segment. */
  alternating = false;
  private readonly size: number;
  private readonly logPriors: number[];
  /** Sums over the leading cells, so that a segment's totals cost the same whatever its length. */
  private readonly slopeSums: Float64Array;
  private readonly curvatureSums: Rows;

  constructor(
    curvature: Rows,
    slope: Float64Array,
    private readonly levelSd: number,
    private readonly cyclic: boolean,
  ) {
    this.size = slope.length;
    const logSets = (k: number): number =>
      gammaln(this.size + 1) - gammaln(k + 1) - gammaln(this.size - k + 1);
    this.logPriors = Array.from(
      { length: MOST_POINTS + 1 },
      (_, k) => -logSets(k) - Math.log(MOST_POINTS + 1),
    );
    const reach = cyclic ? 2 * this.size : this.size;
    this.slopeSums = new Float64Array(reach + 1);
    this.curvatureSums = zeros(reach + 1);
    for (let i = 0; i < reach; i++) {
      this.slopeSums[i + 1] = this.slopeSums[i] + slope[i % this.size];
      for (let j = 0, row = 0; j < reach; j++) {
        row += curvature[i % this.size][j % this.size];
        this.curvatureSums[i + 1][j + 1] = this.curvatureSums[i][j + 1] + row;
      }
    }
  }

  get positions(): number[] {
    return Array.from({ length: this.size }, (_, j) => j).slice(this.cyclic ? 0 : 1);
  }

  score(unsorted: readonly number[]): Scored {
    const points = [...unsorted].sort((a, b) => a - b);
    const { size, slopeSums, curvatureSums: sums, levelSd, cyclic } = this;
    const edges = cyclic && points.length > 0 ? [...points, points[0] + size] : [0, ...points, size];
    const segments = edges.length - 1;
    const count = this.alternating ? Math.min(2, segments) : segments;
    const precision = Array.from({ length: count }, (_, i) =>
      new Array<number>(count).fill(0).with(i, levelSd ** -2),
    );
    const slope = new Array<number>(count).fill(0);
    for (let a = 0; a < segments; a++) {
      const [top, bottom, row] = [sums[edges[a]], sums[edges[a + 1]], precision[a % count]];
      for (let b = 0; b < segments; b++)
        row[b % count] += bottom[edges[b + 1]] - bottom[edges[b]] - top[edges[b + 1]] + top[edges[b]];
      slope[a % count] += slopeSums[edges[a + 1]] - slopeSums[edges[a]];
    }
    const k = points.length;
    const isPossible = k <= MOST_POINTS && !(cyclic && (k === 1 || (this.alternating && k % 2 === 1)));
    const factor = isPossible ? cholesky(precision) : null;
    if (!factor) return { points, logEvidence: -Infinity, levels: new Float64Array(count) };
    const levels = solveCholesky(factor, slope);
    const logEvidence =
      (dot(slope, levels) - logDeterminant(factor)) / 2 - count * Math.log(levelSd) + this.logPriors[k];
    return { points, logEvidence, levels };
  }

  jumpAt({ points, levels }: Scored, position: number): number {
    const after = points.indexOf(position) + (this.cyclic ? 0 : 1);
    return levels[after % levels.length] - levels[(after + levels.length - 1) % levels.length];
  }
}

function likeliestSet(segments: Segments, first: readonly number[]): Scored {
  const { positions } = segments;
  const coarse = positions.filter((_, i) => i % Math.ceil(positions.length / PAIR_GRID) === 0);
  let best = segments.score(first);
  const adopt = (sets: number[][]): boolean => {
    const before = best;
    for (const set of sets) {
      const scored = segments.score(set);
      if (scored.logEvidence > best.logEvidence + 1e-6) best = scored;
    }
    return best !== before;
  };
  const unused = (among: number[]): number[] => among.filter((j) => !best.points.includes(j));
  const without = (...dropped: number[]): number[] => best.points.filter((j) => !dropped.includes(j));
  const shift = (): boolean =>
    best.points.some((j) =>
      adopt(
        [-2, -1, 1, 2]
          .filter((by) => unused(positions).includes(j + by))
          .map((by) => [...without(j), j + by]),
      ),
    );
  const drop = (): boolean =>
    adopt(best.points.flatMap((j, i, all) => [without(j), without(j, all[(i + 1) % all.length])]));
  const add = (): boolean => adopt(unused(positions).map((j) => [...best.points, j]));
  const addPair = (): boolean =>
    adopt(unused(coarse).flatMap((j, i, all) => all.slice(0, i).map((k) => [...best.points, j, k])));
  while (shift() || drop() || add() || addPair());
  return best;
}

function weighAround(segments: Segments, best: Scored, size: number): ChangePoints {
  const free = segments.positions.filter((j) => !best.points.includes(j));
  const jumpSquares = new Float64Array(size);
  let { logEvidence } = best;
  // Each group holds alternatives that exclude each other: a point's positions, or where one more point could be.
  for (const moved of [...best.points, null]) {
    const others = best.points.filter((j) => j !== moved);
    const options = (moved === null ? free : [moved, ...free]).map((j) => ({
      j,
      scored: segments.score([...others, j]),
    }));
    const top = options.reduce((most, { scored }) => Math.max(most, scored.logEvidence), best.logEvidence);
    const odds = (scored: Scored): number => Math.exp(scored.logEvidence - top);
    const total = options.reduce((mass, { scored }) => mass + odds(scored), odds(segments.score(others)));
    for (const { j, scored } of options)
      jumpSquares[j] += (odds(scored) / total) * segments.jumpAt(scored, j) ** 2;
    logEvidence += top + Math.log(total) - best.logEvidence;
  }
  return { logEvidence, jumpSquares, likeliest: best.points };
}

/**
 * The evidence for free levels and, in a cycle, for two levels in turn. `levelSd` is the prior standard deviation
 * of a level, and the search begins at `first`.
 */
export function weighChangePoints(
  curvature: Rows,
  slope: Float64Array,
  levelSd: number,
  cyclic: boolean,
  first: readonly number[] = [],
): ChangePoints[] {
  const segments = new Segments(curvature, slope, levelSd, cyclic);
  const free = weighAround(segments, likeliestSet(segments, first), slope.length);
  if (!cyclic) return [free];
  segments.alternating = true;
  const [best] = [[], free.likeliest]
    .map((start) => likeliestSet(segments, start))
    .sort((a, b) => b.logEvidence - a.logEvidence);
  return [free, weighAround(segments, best, slope.length)];
}
