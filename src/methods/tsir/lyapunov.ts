// Lyapunov exponents of the TSIR map, per generation. Disturbances are measured in log S and log i, so that
// local exponents do not depend on the size of the population.
import { type Course, expectedInfections, type TsirMap } from "./map.ts";

/** By rows: the derivatives of log S', then of log i', by log S and log i. */
type Jacobian = [number, number, number, number];

/** In cycles: left for the map to reach its attractor, then averaged over. */
const SETTLING = 100;
const AVERAGING = 100;

/** Null where the step leaves no susceptibles or no infections, whose logs do not exist. */
function jacobianAt(
  map: TsirMap,
  t: number,
  susceptibles: number,
  infections: number,
  next: number,
): Jacobian | null {
  const left = susceptibles + map.supply[t] - next;
  if (!(left > 0 && next > 0 && infections > 0)) return null;
  const elasticity = (map.alpha * infections) / (infections + map.imports[t]);
  return [(susceptibles - next) / left, (-elasticity * next) / left, 1, elasticity];
}

/** The product of Jacobians, kept at unit size. */
class Stretch {
  private a = 1;
  private b = 0;
  private c = 0;
  private d = 1;
  private logSize = 0;

  apply(jacobian: Jacobian): void {
    const a = jacobian[0] * this.a + jacobian[1] * this.c;
    const b = jacobian[0] * this.b + jacobian[1] * this.d;
    const c = jacobian[2] * this.a + jacobian[3] * this.c;
    const d = jacobian[2] * this.b + jacobian[3] * this.d;
    const size = Math.sqrt(a * a + b * b + c * c + d * d);
    this.a = a / size;
    this.b = b / size;
    this.c = c / size;
    this.d = d / size;
    this.logSize += Math.log(size);
  }

  /** The log of its largest singular value. */
  logGain(): number {
    const determinant = this.a * this.d - this.b * this.c;
    return this.logSize + 0.5 * Math.log((1 + Math.sqrt(Math.max(0, 1 - 4 * determinant ** 2))) / 2);
  }
}

/** Of a map that holds one cycle, repeated from a state. Null where the infection dies out. */
export function globalExponent(
  cycle: TsirMap,
  start: { susceptibles: number; infections: number },
): number | null {
  const period = cycle.contact.length;
  const stretch = new Stretch();
  let { susceptibles, infections } = start;
  let settled = 0;
  for (let step = 0; step < (SETTLING + AVERAGING) * period; step++) {
    if (step === SETTLING * period) settled = stretch.logGain();
    const t = step % period;
    const next = expectedInfections(cycle, t, susceptibles, infections);
    const jacobian = jacobianAt(cycle, t, susceptibles, infections, next);
    if (!jacobian) return null;
    stretch.apply(jacobian);
    susceptibles += cycle.supply[t] - next;
    infections = next;
  }
  return (stretch.logGain() - settled) / (AVERAGING * period);
}

/** Along a course: overall, and for each report whose window of generations has infections throughout. */
export function exponentsAlong(
  map: TsirMap,
  course: Course,
  window: number,
): { overall: number | null; local: Map<number, number> } {
  const jacobians = Array.from(course.infections, (infections, t) => {
    const susceptibles = course.susceptibles[t];
    return jacobianAt(map, t, susceptibles, infections, expectedInfections(map, t, susceptibles, infections));
  });
  const exponentOver = (first: number, length: number): number | null => {
    const stretch = new Stretch();
    for (let t = first; t < first + length; t++) {
      const jacobian = jacobians[t];
      if (!jacobian) return null;
      stretch.apply(jacobian);
    }
    return stretch.logGain() / length;
  };
  const local = new Map<number, number>();
  for (let t = 0; t < jacobians.length; t++) {
    const exponent = exponentOver(t, window);
    if (exponent !== null) local.set(t, exponent);
  }
  return { overall: exponentOver(0, jacobians.length), local };
}
