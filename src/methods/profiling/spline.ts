// The log states as cubic splines with triple knots: continuous, but free to turn a corner where a rate jumps.
// A piece has as many new coefficients as Gauss points, so the equations can hold at all of them at once. As
// lambda grows the spline thus becomes the Gauss collocation solution, which is of sixth order at the knots.
import { clamp, lastAtMost } from "../../numerics/summaries.ts";

export const DEGREE = 3;

/** Gauss-Legendre points and weights on a piece of length 1. */
export const GAUSS_POINTS: readonly number[] = [0.5 - Math.sqrt(0.15), 0.5, 0.5 + Math.sqrt(0.15)];
export const GAUSS_WEIGHTS: readonly number[] = [5 / 18, 8 / 18, 5 / 18];

export interface Spline {
  knots: Float64Array;
  /** The number of states. */
  size: number;
  /** Basis function a of piece p has, for state j, the coefficient `(DEGREE · p + a) · size + j`. */
  coefficients: Float64Array;
}

/** The four basis functions of a piece (Bernstein's polynomials), a share `u` of the way along it. */
export function basisAt(u: number): number[] {
  const v = 1 - u;
  return [v * v * v, 3 * u * v * v, 3 * u * u * v, u * u * u];
}

/** Their derivatives in `u`. */
export function basisSlopesAt(u: number): number[] {
  const v = 1 - u;
  return [-3 * v * v, 3 * v * (v - 2 * u), 3 * u * (2 * v - u), 3 * u * u];
}

/** The first coefficient of the piece that holds a time, and the basis there. */
export function locate({ knots, size }: Spline, time: number): { first: number; basis: number[] } {
  const piece = clamp(lastAtMost(knots, time), 0, knots.length - 2);
  const share = (time - knots[piece]) / (knots[piece + 1] - knots[piece]);
  return { first: DEGREE * piece * size, basis: basisAt(share) };
}

export function splineAt(spline: Spline, time: number): Float64Array {
  const { size, coefficients } = spline;
  const { first, basis } = locate(spline, time);
  const state = new Float64Array(size);
  for (let a = 0; a <= DEGREE; a++) {
    for (let j = 0; j < size; j++) state[j] += basis[a] * coefficients[first + a * size + j];
  }
  return state;
}

/** The spline on other knots that meets this one at the ends and thirds of each piece. */
export function onKnots(spline: Spline, knots: Float64Array): Spline {
  const { size } = spline;
  const coefficients = new Float64Array((DEGREE * (knots.length - 1) + 1) * size);
  for (let piece = 0; piece < knots.length - 1; piece++) {
    const length = knots[piece + 1] - knots[piece];
    const [a, b, c, d] = [0, 1, 2, 3].map((third) => splineAt(spline, knots[piece] + (third * length) / 3));
    for (let j = 0; j < size; j++) {
      const first = DEGREE * piece * size + j;
      coefficients[first] = a[j];
      coefficients[first + size] = (-5 * a[j] + 18 * b[j] - 9 * c[j] + 2 * d[j]) / 6;
      coefficients[first + 2 * size] = (2 * a[j] - 9 * b[j] + 18 * c[j] - 5 * d[j]) / 6;
      coefficients[first + 3 * size] = d[j];
    }
  }
  return { knots, size, coefficients };
}
