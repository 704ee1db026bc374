import type { Seasons } from "../data/clock.ts";
import { lastAtMost } from "../numerics/summaries.ts";
import { type Expr, evaluate, folder, variablesIn } from "./expression/tree.ts";
import type { Model } from "./model.ts";
import type { Scope } from "./scope.ts";

const COMPARISONS = ["<", "<=", ">", ">="];

/** The fixed numbers with which the expressions compare an input, as in `if(t < 30, …)`. */
function thresholds(exprs: readonly Expr[], name: string, { inputs, parameters }: Scope): number[] {
  const isNamed = (expr: Expr): boolean => expr.kind === "input" && inputs[expr.index].name === name;
  const fixedValue = (expr: Expr): number =>
    variablesIn([expr], "parameter").some((index) => parameters[index].estimated)
      ? Number.NaN
      : evaluate(expr, ({ kind, index }) => (kind === "parameter" ? parameters[index].value : Number.NaN));
  const found: number[] = [];
  const visit = folder<void>((expr) => {
    if (expr.kind !== "call" || !COMPARISONS.includes(expr.op) || !expr.args.some(isNamed)) return;
    found.push(...expr.args.map(fixedValue).filter(Number.isFinite));
  });
  for (const rate of exprs) visit(rate);
  return found;
}

/** Gathers the jumps of covariates, of stepped curves, and of rates that switch at a fixed time or season. */
export function jumpFinder(
  rates: readonly Expr[],
  scope: Scope,
  seasons: Seasons | null,
): Model["jumpsBetween"] {
  const times = Float64Array.from([...scope.jumpTimes, ...thresholds(rates, "t", scope)]).sort();
  const phases = [...scope.jumpSeasons, ...thresholds(rates, "season", scope)];
  return (from, to) => {
    const found = [...times.subarray(lastAtMost(times, from) + 1, lastAtMost(times, to) + 1)];
    if (seasons && phases.length > 0) {
      for (let cycle = Math.floor(seasons.cyclesAt(from)); cycle <= seasons.cyclesAt(to); cycle++) {
        for (const phase of phases) found.push(seasons.timeAt(cycle + phase));
      }
    }
    // Jumps that differ from an end or from each other only by rounding error would make empty steps.
    const gap = 1e-9 * (to - from) + 1e-13 * Math.abs(to);
    return found
      .filter((time) => time > from + gap && time < to - gap)
      .sort((a, b) => a - b)
      .filter((time, i, sorted) => i === 0 || time > sorted[i - 1] + gap);
  };
}
