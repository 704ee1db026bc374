// Performance measures and their Monte Carlo errors, with the run as the unit, since errors within one are correlated.
import { mean, quantiles, variance } from "../../numerics/summaries.ts";
import type { Measure, Point } from "./measures.ts";
import type { RunScore, StudyCurve, StudyFailure, StudyRow } from "./result.ts";
import type { Trial } from "./tasks.ts";

/** The trials of one method in one scenario, in the order of the runs. */
export interface Group {
  scenario: string;
  method: string;
  trials: Trial[];
}

type Scales = (quantity: string) => Measure["scale"];

const meanOrNull = (values: number[]): number | null => (values.length > 0 ? mean(values) : null);
const standardError = (values: number[]): number | null =>
  values.length > 1 ? Math.sqrt(variance(values) / values.length) : null;

const hasInterval = ({ lower, upper }: Point): boolean => lower !== null || upper !== null;
/** One null bound is an open end; two are no interval, which covers nothing. */
const covers = (point: Point): boolean =>
  hasInterval(point) && point.truth >= (point.lower ?? -Infinity) && point.truth <= (point.upper ?? Infinity);

export function errorsOf({ points, scale }: Measure): number[] {
  return points.map(({ estimate, truth }) =>
    scale === "log" ? Math.log(estimate / truth) : estimate - truth,
  );
}

function scoreOf(measure: Measure): Pick<RunScore, "bias" | "rmse" | "coverage"> {
  const { points } = measure;
  const errors = errorsOf(measure);
  return {
    bias: mean(errors),
    rmse: Math.sqrt(mean(errors.map((error) => error * error))),
    coverage: points.some(hasInterval) ? points.filter(covers).length / points.length : null,
  };
}

/** A quantity that is not positive in some run, such as Rt, is on its natural scale in all. */
export function unifyScales(groups: Group[]): Scales {
  const measures = groups.flatMap(({ trials }) => trials.flatMap((trial) => trial.measures));
  const natural = new Set(
    measures.filter(({ scale }) => scale === "natural").map(({ quantity }) => quantity),
  );
  const scales: Scales = (quantity) => (natural.has(quantity) ? "natural" : "log");
  for (const measure of measures) measure.scale = scales(measure.quantity);
  return scales;
}

export function runScores({ scenario, method, trials }: Group): RunScore[] {
  return trials.flatMap(({ measures }, i) =>
    measures.map((measure) => ({
      scenario,
      method,
      quantity: measure.quantity,
      run: i + 1,
      ...scoreOf(measure),
    })),
  );
}

export function failuresOf({ scenario, method, trials }: Group): StudyFailure[] {
  return trials.flatMap(({ failure }, i) =>
    failure ? [{ scenario, method, run: i + 1, code: failure.code, message: failure.message }] : [],
  );
}

function measuresByQuantity({ trials }: Group): Map<string, Measure[]> {
  const found = new Map<string, Measure[]>();
  for (const measure of trials.flatMap(({ measures }) => measures)) {
    if (!found.has(measure.quantity)) found.set(measure.quantity, []);
    found.get(measure.quantity)?.push(measure);
  }
  return found;
}

/** A row for each quantity that the method estimated; where it estimated nothing, one for each of `wanted`. */
export function rowsOf(group: Group, wanted: string[], scales: Scales): StudyRow[] {
  const { scenario, method, trials } = group;
  const found = measuresByQuantity(group);
  if (found.size === 0) for (const quantity of wanted) found.set(quantity, []);
  const lost = trials.filter(({ failure, measures }) => failure && measures.length === 0);
  return [...found].map(([quantity, measures]) => {
    const scores = measures.map(scoreOf);
    const biases = scores.map(({ bias }) => bias);
    const squares = scores.map(({ rmse }) => rmse * rmse);
    const rmse = scores.length > 0 ? Math.sqrt(mean(squares)) : null;
    const squaresError = standardError(squares);
    const shares = scores.some(({ coverage }) => coverage !== null)
      ? [...scores.map(({ coverage }) => coverage ?? 0), ...lost.map(() => 0)]
      : [];
    return {
      scenario,
      method,
      quantity,
      runs: trials.length,
      failures: trials.filter(({ failure }) => failure).length,
      bias: meanOrNull(biases),
      rmse,
      coverage: meanOrNull(shares),
      seconds: mean(trials.map(({ seconds }) => seconds)),
      biasError: standardError(biases),
      rmseError: rmse && squaresError && squaresError / (2 * rmse),
      coverageError: standardError(shares),
      worstRmse: scores.length > 0 ? Math.sqrt(Math.max(...squares)) : null,
      scale: scales(quantity),
    };
  });
}

const changes = ({ points }: Measure): boolean =>
  points.some(({ estimate, truth }) => estimate !== points[0].estimate || truth !== points[0].truth);

export function curvesOf(group: Group): StudyCurve[] {
  const { scenario, method } = group;
  const timed = [...measuresByQuantity(group)].filter(([, all]) => all.some(changes) && !all[0].scattered);
  return timed.map(([quantity, measures]) => {
    const byTime = new Map<number, Point[]>();
    for (const point of measures.flatMap(({ points }) => points)) {
      if (!byTime.has(point.time)) byTime.set(point.time, []);
      byTime.get(point.time)?.push(point);
    }
    const points = [...byTime].map(([time, here]) => {
      const estimates = here.map(({ estimate }) => estimate);
      const [lower, upper] = quantiles(estimates, [0.05, 0.95]);
      return { time, truth: mean(here.map(({ truth }) => truth)), estimate: mean(estimates), lower, upper };
    });
    return { scenario, method, quantity, points: points.sort((a, b) => a.time - b.time) };
  });
}
