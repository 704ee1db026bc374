// Bends an axis along the posterior's own ridge: one coordinate is walked outwards while the later ones follow to
// their optimum, and Laplace's approximation gives its marginal density (Tierney and Kadane 1986). This catches
// curved ridges, and the plateau and cliff of a noise that may be zero.
import { cholesky, logDeterminant } from "../../numerics/linear.ts";
import { climb, type Objective, type Slope } from "../../numerics/scoring.ts";
import { normalCdf } from "../../numerics/special.ts";
import { KNOTS, locate } from "./normal-map.ts";

interface Station {
  point: number[];
  logDensity: number;
}

export interface Course {
  mode: number[];
  /** The straight axis: the move for one standard error of the coordinate. */
  step: number[];
  coordinate: number;
  /** The coordinates that follow it. */
  free: number[];
}

const FIRST_STRIDE = 0.6;
const MOST_STATIONS = 12;
/** In log density: a walk ends this far down, and aims to fall by about this much in a stride. */
const DEPTH = 5;
const FALL = 1;
const CELLS = 16;

async function stationAt(
  posterior: Objective,
  guess: number[],
  free: readonly number[],
  pause: () => Promise<void>,
): Promise<Station | null> {
  const whole = (part: Float64Array): Float64Array => {
    const point = Float64Array.from(guess);
    for (const [a, j] of free.entries()) point[j] = part[a];
    return point;
  };
  const partOf = (vector: ArrayLike<number>): Float64Array => Float64Array.from(free, (j) => vector[j]);
  const objective: Objective = {
    value: (part) => posterior.value(whole(part)),
    slope(part: Float64Array): Slope | null {
      const slope = posterior.slope(whole(part));
      return (
        slope && {
          value: slope.value,
          gradient: partOf(slope.gradient),
          information: free.map((j) => partOf(slope.information[j])),
        }
      );
    },
  };
  await pause();
  const summit = await climb(objective, partOf(guess), { tolerance: 0.02, maxSteps: 4 });
  const factor = summit && cholesky(summit.slope.information);
  return (
    factor && {
      point: Array.from(whole(summit.point)),
      logDensity: summit.slope.value - logDeterminant(factor) / 2,
    }
  );
}

async function walk(
  posterior: Objective,
  top: Station,
  { step, free }: Course,
  side: 1 | -1,
  pause: () => Promise<void>,
): Promise<Station[]> {
  const stations = [top];
  let [stride, peak] = [step.map((move) => side * FIRST_STRIDE * move), top.logDensity];
  for (let tries = 0; tries < MOST_STATIONS; tries++) {
    const last = stations[stations.length - 1];
    if (last.logDensity < peak - DEPTH) break;
    const next = await stationAt(
      posterior,
      last.point.map((x, j) => x + stride[j]),
      free,
      pause,
    );
    const fall = last.logDensity - (next?.logDensity ?? -Infinity);
    if (!next || !(fall < DEPTH)) {
      stride = stride.map((move) => move / 2.5);
      continue;
    }
    stations.push(next);
    peak = Math.max(peak, next.logDensity);
    stride = next.point.map((x, j) => (x - last.point[j]) * (fall < FALL / 2 ? 1.3 : fall > FALL ? 0.7 : 1));
  }
  return stations.slice(1);
}

/** The moves from the mode to the quantiles that go with the `KNOTS`; null where the ridge cannot be followed. */
export async function bendAxis(
  posterior: Objective,
  course: Course,
  pause: () => Promise<void>,
): Promise<number[][] | null> {
  const { mode, coordinate, free } = course;
  const top = await stationAt(posterior, mode, free, pause);
  if (!top) return null;
  const [below, above] = [
    await walk(posterior, top, course, -1, pause),
    await walk(posterior, top, course, 1, pause),
  ];
  if (below.length === 0 || above.length === 0) return null;
  const stations = [...below.reverse(), top, ...above];
  const cumulative = [0];
  stations.slice(1).forEach((to, s) => {
    const from = stations[s];
    const width = (to.point[coordinate] - from.point[coordinate]) / CELLS;
    for (let cell = 0.5; cell < CELLS; cell++) {
      const logDensity = from.logDensity + ((to.logDensity - from.logDensity) * cell) / CELLS;
      cumulative.push(cumulative[cumulative.length - 1] + width * Math.exp(logDensity - top.logDensity));
    }
  });
  const moves = KNOTS.map((u) => {
    const cell = locate(cumulative, normalCdf(u) * cumulative[cumulative.length - 1]);
    const [s, share] = [Math.floor(cell.k / CELLS), ((cell.k % CELLS) + cell.share) / CELLS];
    return mode.map((x, j) => (1 - share) * stations[s].point[j] + share * stations[s + 1].point[j] - x);
  });
  return moves.flat().every(Number.isFinite) ? moves : null;
}
