import { ExplicitStepper } from "./ode-explicit.ts";
import type { OdeSystem, Stepper } from "./ode-step.ts";
import { StiffStepper } from "./ode-stiff.ts";

/** Errors are relative down to this size: an epidemic can return from a tiny fraction of one infective. */
const SMALLEST_SIZE = 1e-30;
/** A step this small a share of its span is taken whatever its error: it holds a jump that nobody declared. */
const SMALLEST_SHARE = 1e-13;
const MOST_FORCED_STEPS = 200;
const MOST_STEPS = 50_000;
/** Explicit steps within one span after which the stiff method is tried. */
const FIRST_PATIENCE = 100;
/** Stiff steps that are allowed for the step size to settle. */
const TRIAL_STEPS = 8;
/** A stiff step costs about this many explicit ones. */
const COST_RATIO = 6;
/** Explicit steps are stable up to 3.3 over the fastest rate. */
const STABILITY = 3;

/**
 * An adaptive solver. It steps explicitly, tries a stiffly stable method where a span takes many steps, and
 * keeps to that for as long as it is the cheaper.
 */
export class OdeSolver {
  /** Where the last `advance` stopped. */
  time = 0;
  private step = 0;
  private stepper: Stepper;
  private readonly explicit: Stepper;
  private stiff: StiffStepper | null = null;
  private readonly slope: Float64Array;
  private patience = FIRST_PATIENCE;
  private stiffSteps = 0;
  private lastExplicitStep = 0;
  /** Once stiff steps have damped the fast components, an unstable step would pass, and wreck the sensitivities. */
  private stableStep = Infinity;

  constructor(
    private readonly system: OdeSystem,
    private readonly tolerance: number,
  ) {
    this.explicit = new ExplicitStepper(system);
    this.stepper = this.explicit;
    this.slope = new Float64Array(system.length);
  }

  /** Forgets the last path, so that the next does not depend on it. */
  reset(): void {
    this.step = 0;
    this.stableStep = Infinity;
    this.stepper = this.explicit;
    this.patience = FIRST_PATIENCE;
  }

  /**
   * Carries `y` over a span within which the slope is smooth. False where the solution is not finite, changes
   * too fast to follow, or is refused by `holds` after some step; `y` then holds the state at `time`.
   */
  advance(from: number, to: number, y: Float64Array, holds: (time: number) => boolean): boolean {
    const { slope } = this;
    const span = to - from;
    const smallest = SMALLEST_SHARE * span;
    // Counted from the span's start, so that tiny steps are not lost in the rounding of a late time.
    let done = 0;
    let forced = 0;
    let sinceSwitch = 0;
    this.time = from;
    this.system.slope(from, y, slope);
    if (this.step === 0) this.step = span / 100;
    for (let steps = 0; steps < MOST_STEPS && forced < MOST_FORCED_STEPS; steps++) {
      const { stepper } = this;
      if (stepper === this.explicit) this.step = Math.min(this.step, this.stableStep);
      const pieces = Math.max(1, Math.ceil((span - done) / Math.max(this.step, smallest)));
      const step = (span - done) / pieces;
      stepper.attempt(this.time, step, y, slope);
      const error = this.errorOf(stepper, y);
      const factor = Math.min(5, Math.max(0.2, 0.9 * error ** (-1 / stepper.order)));
      // A step cut short by the span's end says little about how long the next may be.
      this.step = pieces === 1 && factor > 1 ? Math.max(this.step, step * factor) : step * factor;
      if (error > 1) {
        if (step > smallest) continue;
        if (error === Infinity) return false;
        forced++;
      }
      y.set(stepper.next);
      done += step;
      this.time = pieces === 1 ? to : from + done;
      if (!holds(this.time)) return false;
      if (pieces === 1) return true;
      stepper.slopeAtNext(this.time, slope);
      sinceSwitch = this.switchStepper(sinceSwitch) ? 0 : sinceSwitch + 1;
    }
    return false;
  }

  /** The largest error as a multiple of what is allowed. */
  private errorOf({ next, error }: Stepper, y: Float64Array): number {
    let largest = 0;
    for (let i = 0; i < error.length; i++) {
      const size = Math.max(Math.abs(y[i]), Math.abs(next[i]), SMALLEST_SIZE);
      largest = Math.max(largest, size < Infinity ? Math.abs(error[i]) / size : Infinity);
    }
    return Number.isNaN(largest) ? Infinity : largest / this.tolerance;
  }

  private switchStepper(sinceSwitch: number): boolean {
    if (this.stepper === this.explicit) {
      if (sinceSwitch < this.patience) return false;
      this.stiff ??= new StiffStepper(this.system);
      this.stepper = this.stiff;
      this.lastExplicitStep = this.step;
      this.stiffSteps = 0;
      return true;
    }
    this.stiffSteps++;
    if (this.stiffSteps < TRIAL_STEPS || this.step > COST_RATIO * this.lastExplicitStep) return false;
    this.stepper = this.explicit;
    this.stableStep = STABILITY / (this.stiff?.fastestRate() ?? 0);
    this.patience = Math.min(2 * this.patience, 16 * FIRST_PATIENCE);
    return true;
  }
}
