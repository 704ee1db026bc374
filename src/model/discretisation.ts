// What a time step does to the SIR model: the appendix of Park (2019), whose equation numbers are given.
// In a step, each infective recovers with probability 1 - exp(-rate·dt). A `dt` of 0 gives continuous time.
import { InputError } from "../common/errors.ts";

function refuse(problem: string, remedy: string): never {
  throw new InputError({ code: "bad-discretisation", problem, remedy });
}

function checkFinite(name: string, value: number): void {
  if (!Number.isFinite(value)) refuse(`${name} cannot be ${value}.`, "Give a finite number.");
}

function checkNotNegative(name: string, value: number): void {
  checkFinite(name, value);
  if (value < 0) refuse(`${name} cannot be ${value}.`, "Give a number of at least 0.");
}

function checkPositive(name: string, value: number): void {
  checkFinite(name, value);
  if (value <= 0) refuse(`${name} cannot be ${value}.`, "Give a number above 0.");
}

/** (exp(rate·dt) - 1)/dt, which tends to `rate` as dt tends to 0. */
function changePerTime(rate: number, dt: number): number {
  return Math.abs(rate * dt) < Number.EPSILON ? rate : Math.expm1(rate * dt) / dt;
}

/** The inverse of `changePerTime`. */
function rateOfChange(change: number, dt: number): number {
  return Math.abs(change * dt) < Number.EPSILON ? change : Math.log1p(change * dt) / dt;
}

/**
 * The exit rate to use in steps of `dt` so that the mean stay is 1/`rate`, as in continuous time (32).
 * Nobody stays less than one step, so `rate`·`dt` must be below 1.
 */
export function correctedRate(rate: number, dt: number): number {
  checkNotNegative("The rate", rate);
  checkNotNegative("The time step", dt);
  if (rate * dt >= 1) {
    refuse(
      `Steps of ${dt} cannot give a mean stay of ${1 / rate}.`,
      "Use a step shorter than the mean stay.",
    );
  }
  return -rateOfChange(-rate, dt);
}

/** The mean stay, which for infectives is also the mean generation time, when `rate` is used in steps (31). */
export function steppedMeanStay(rate: number, dt: number): number {
  checkPositive("The rate", rate);
  checkNotNegative("The time step", dt);
  return -1 / changePerTime(-rate, dt);
}

/** The squared coefficient of variation of that stay. With a corrected rate it is 1 - dt/mean (33). */
export function steppedStayCv2(rate: number, dt: number): number {
  checkPositive("The rate", rate);
  checkNotNegative("The time step", dt);
  return Math.exp(-rate * dt);
}

/**
 * The growth rate r of a stepped outbreak while everyone is susceptible (27). `gamma` is the rate that the
 * steps use: pass a corrected rate for (30).
 */
export function steppedGrowthRate(beta: number, gamma: number, dt: number): number {
  checkNotNegative("beta", beta);
  return rateOfChange(beta - 1 / steppedMeanStay(gamma, dt), dt);
}

/**
 * The reproduction number R of a stepped outbreak that grows at rate r:
 * 1 + (exp(r·dt) - 1)/(1 - exp(-gamma·dt)). Equation (34) has exp(r), which holds only for dt = 1.
 */
export function steppedReproductionNumber(growthRate: number, gamma: number, dt: number): number {
  checkFinite("The growth rate", growthRate);
  const R = 1 + changePerTime(growthRate, dt) * steppedMeanStay(gamma, dt);
  if (growthRate < -gamma) {
    refuse(
      `Cases cannot fall at rate ${-growthRate} when infectives recover at rate ${gamma}.`,
      "Give a growth rate of at least -gamma.",
    );
  }
  return Math.max(0, R);
}

/**
 * The beta and mean generation time with which a stepped outbreak has both a given growth rate and a given
 * reproduction number. Use 1/`generationTime` as the recovery rate, with the step correction on.
 */
export function matchGrowth(
  growthRate: number,
  R: number,
  dt: number,
): { beta: number; generationTime: number } {
  checkFinite("The growth rate", growthRate);
  checkNotNegative("R", R);
  checkNotNegative("The time step", dt);
  const generationTime = (R - 1) / changePerTime(growthRate, dt);
  if (!(generationTime > 0 && generationTime < Infinity)) {
    refuse(
      `A growth rate of ${growthRate} and an R of ${R} do not determine a generation time.`,
      "Give a positive growth rate with R above 1, or a negative one with R below 1.",
    );
  }
  if (generationTime <= dt) {
    refuse(
      `A growth rate of ${growthRate} and an R of ${R} need a generation time no longer than the step, ${dt}.`,
      "Use a shorter step.",
    );
  }
  return { beta: R / generationTime, generationTime };
}
