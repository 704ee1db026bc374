// The likelihood of the coupling, with each place's own coefficients at their best: its peak and its intervals.
import { FitError } from "../../../common/errors.ts";
import { cholesky, dot, invertCholesky, type Rows, zeros } from "../../../numerics/linear.ts";
import {
  fromUnconstrained,
  type Range,
  toUnconstrained,
  UNBOUNDED,
  unconstrainedSlope,
} from "../../../numerics/range.ts";
import { climb, type Slope } from "../../../numerics/scoring.ts";
import { clamp, sum } from "../../../numerics/summaries.ts";
import type { CouplingValues, Receiver, Response } from "./receiver.ts";

/** For each coupling value. The least strength stands for none. */
export const RANGES: readonly Range[] = [
  [-60, 10],
  [-1, 3],
  [-1, 5],
];

export interface Peak {
  values: CouplingValues;
  logLik: number;
  converged: boolean;
}

const TOLERANCE = 2e-3;
const MOST_STEPS = 60;
/** A bound is found when the root of the likelihood ratio is within this share of the cut-off. */
const BOUND_TOLERANCE = 0.01;

/** The exponents are searched on the logit scale of their ranges, from no nearer an end than they can leave. */
const searchRange = (index: number): Range => (index === 0 ? UNBOUNDED : RANGES[index]);

function searchStart(value: number, index: number): number {
  return index === 0 ? value : clamp(toUnconstrained(value, RANGES[index]), -5, 5);
}

/** It remembers its last fits, so it does not outlive a retuning of the receivers. */
export class CouplingLikelihood {
  private latest: { key: string; responses: Response[] | null } | null = null;

  /** `free` are the places in `CouplingValues` of those that are estimated. */
  constructor(
    private readonly receivers: readonly Receiver[],
    private readonly free: readonly number[],
    private readonly pause: () => Promise<void>,
  ) {}

  logLikAt(values: CouplingValues): number {
    const responses = this.responsesAt(values);
    return responses ? sum(responses.map(({ logLik }) => logLik)) : -Infinity;
  }

  /** The best values near `start`; any `held` one stays as it is there. */
  async peak(start: CouplingValues, held?: number): Promise<Peak> {
    const free = this.free.filter((index) => index !== held);
    const valuesAt = (point: Float64Array): number[] =>
      start.map((value, index) => {
        const i = free.indexOf(index);
        return i < 0 ? value : fromUnconstrained(point[i], searchRange(index));
      });
    const slope = (point: Float64Array): Slope | null => {
      const values = valuesAt(point);
      const found = this.slopeAt(values, free);
      const factors = free.map((index) => unconstrainedSlope(values[index], searchRange(index)));
      return (
        found && {
          value: found.value,
          gradient: found.gradient.map((value, i) => value * factors[i]),
          information: found.information.map((row, i) =>
            row.map((value, j) => value * factors[i] * factors[j]),
          ),
        }
      );
    };
    await this.pause();
    if (free.length === 0) return { values: start, logLik: this.logLikAt(start), converged: true };
    const summit = await climb(
      { value: (point) => this.logLikAt(valuesAt(point)), slope },
      Float64Array.from(free, (index) => searchStart(start[index], index)),
      { tolerance: TOLERANCE, maxSteps: MOST_STEPS, pause: this.pause },
    );
    if (!summit) return { values: start, logLik: -Infinity, converged: false };
    return { values: valuesAt(summit.point), logLik: summit.slope.value, converged: summit.converged };
  }

  /**
   * For each free value, its variance as the likelihood has it, and the factor by which the scatter of the scores
   * exceeds that (Godambe 1960). Scores of one time are added first, as places share their shocks.
   */
  private spread({ values }: Peak): { covariance: Rows | null; inflations: number[] } {
    const { free, receivers } = this;
    const [slope, responses] = [this.slopeAt(values, free), this.responsesAt(values)];
    if (!slope || !responses) {
      const problem = "The regressions of the places cannot all be fitted with coupling.";
      throw new FitError({
        code: "no-coupling-fit",
        problem,
        remedy: "Use a simpler --beta, or --set alpha=0.97.",
      });
    }
    const factor = cholesky(slope.information);
    if (!factor) return { covariance: null, inflations: free.map(() => 1) };
    const scores = new Map<number, Float64Array>();
    responses.forEach(({ slopes, effects }, place) => {
      const found = effects();
      receivers[place].slots.forEach((slot, link) => {
        const score = scores.get(slot) ?? new Float64Array(free.length);
        for (const [i, index] of free.entries()) score[i] += slopes[link] * found[index][link];
        scores.set(slot, score);
      });
    });
    const covariance = invertCholesky(factor);
    const inflations = covariance.map((row, i) =>
      Math.max(1, sum([...scores.values()].map((score) => dot(row, score) ** 2)) / row[i]),
    );
    return { covariance, inflations };
  }

  /** Profile intervals of the free values, in their order. A bound is null where the range ends first. */
  async intervals(peak: Peak, critical: number): Promise<(number | null)[][]> {
    const { covariance, inflations } = this.spread(peak);
    const uncoupled = this.logLikAt(peak.values.with(0, RANGES[0][0]));
    const intervals: (number | null)[][] = [];
    for (const [i, index] of this.free.entries()) {
      const cutOff = critical * Math.sqrt(inflations[i]);
      // Where no coupling at all is plausible, so is any exponent.
      const mayBeNone = 2 * (peak.logLik - uncoupled) < cutOff ** 2;
      const stride = Math.min(1, cutOff * Math.sqrt(covariance?.[i][i] ?? 1));
      const ends: (number | null)[] = [];
      for (const side of [0, 1]) {
        const isOpen = mayBeNone && (index > 0 || side === 0);
        ends.push(isOpen ? null : await this.bound(peak, index, side, { stride, cutOff }));
      }
      intervals.push(ends);
    }
    return intervals;
  }

  /** Walks out to the cut-off, then closes in on it by false position. */
  private async bound(
    peak: Peak,
    index: number,
    side: number,
    { stride, cutOff }: { stride: number; cutOff: number },
  ): Promise<number | null> {
    const edge = RANGES[index][side];
    let inside = { values: peak.values, distance: 0 };
    let outside: typeof inside | null = null;
    for (let round = 0; ; round++) {
      const from = inside.values[index];
      if (!outside && from === edge) return null;
      const share: number = outside ? (cutOff - inside.distance) / (outside.distance - inside.distance) : 0;
      const x: number = outside
        ? from + clamp(share, 0.1, 0.9) * (outside.values[index] - from)
        : clamp(from + (2 * side - 1) * stride * 1.4 ** round, ...RANGES[index]);
      if (round === MOST_STEPS) return x;
      const { values, logLik } = await this.peak(inside.values.with(index, x), index);
      const distance = Math.sqrt(2 * Math.max(0, peak.logLik - logLik));
      if (Math.abs(distance / cutOff - 1) < BOUND_TOLERANCE) return x;
      if (distance < cutOff) inside = { values, distance };
      else outside = { values, distance };
    }
  }

  private responsesAt(values: CouplingValues): Response[] | null {
    const key = values.join();
    if (this.latest?.key !== key) {
      const responses = this.receivers.flatMap((receiver) => receiver.respond(values) ?? []);
      this.latest = { key, responses: responses.length === this.receivers.length ? responses : null };
    }
    return this.latest.responses;
  }

  private slopeAt(values: CouplingValues, free: readonly number[]): Slope | null {
    const responses = this.responsesAt(values);
    if (!responses) return null;
    const gradient = new Float64Array(free.length);
    const information = zeros(free.length);
    for (const { slopes, curvatures, effects } of responses) {
      const found = effects();
      for (const [i, index] of free.entries()) {
        gradient[i] += dot(slopes, found[index]);
        const weighted = found[index].map((value, row) => value * curvatures[row]);
        for (const [j, other] of free.entries()) information[i][j] += dot(weighted, found[other]);
      }
    }
    return { value: this.logLikAt(values), gradient, information };
  }
}
