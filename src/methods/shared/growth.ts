// The exponential growth rate of infections at the start, for any model.
import { flowSizes } from "../../engines/ode/equations.ts";
import { compile } from "../../model/expression/compile.ts";
import { derivative } from "../../model/expression/derivative.ts";
import { add, call, type Expr, variablesIn } from "../../model/expression/tree.ts";
import { initialState, inputsAt, startingValues, valueAt } from "../../model/inputs.ts";
import type { Model, Renewal } from "../../model/model.ts";

const byState = (expr: Expr, index: number): Expr => derivative(expr, { kind: "state", index });

/** The least value for which a test that holds from some value upwards is true. */
function threshold(holds: (value: number) => boolean, lowest: number, highest: number): number {
  let [low, high] = [lowest, highest];
  for (let i = 0; i < 70; i++) {
    const middle = (low + high) / 2;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** The dominant eigenvalue of a matrix that is not negative off its diagonal, given row by row. */
function dominantEigenvalue(matrix: Float64Array, n: number): number {
  if (n === 1) return matrix[0];
  const work = new Float64Array(n * n);
  // s is above it exactly where every pivot of s - matrix is positive.
  const isAbove = (s: number): boolean => {
    for (let i = 0; i < n * n; i++) work[i] = (i % (n + 1) === 0 ? s : 0) - matrix[i];
    for (let k = 0; k < n; k++) {
      if (!(work[k * n + k] > 0)) return false;
      for (let i = k + 1; i < n; i++) {
        const multiple = work[i * n + k] / work[k * n + k];
        if (multiple !== 0) for (let j = k + 1; j < n; j++) work[i * n + j] -= multiple * work[k * n + j];
      }
    }
    return true;
  };
  const bound = matrix.reduce((total, entry) => total + Math.abs(entry), 0);
  return threshold(isAbove, -bound, bound);
}

function closure(seeds: number[], edges: [from: number, to: number][]): Set<number> {
  const reached = new Set(seeds);
  for (const node of reached) for (const [from, to] of edges) if (from === node) reached.add(to);
  return reached;
}

/** The flows that infect, and the compartments on the way from being infected to infecting others. */
export function chainOfInfection(model: Model): { flows: number[]; compartments: number[] } {
  const values = startingValues(model);
  const state = initialState(model, values).map((size) => size + 1);
  const raising = model.flows.map(({ rate }) =>
    variablesIn([rate], "state").filter((i) => valueAt(model, byState(rate, i), values, model.t0, state) > 0),
  );
  const driven = [...model.flows.keys()].filter((i) => raising[i].length > 0 && model.flows[i].to !== null);
  // An inflow that grows with the state is births or shedding, unless the model has no susceptibles to infect.
  const perHead = driven.filter((i) => model.flows[i].from !== null);
  const flows = perHead.length > 0 ? perHead : driven;
  const edges = model.flows.flatMap(({ from, to }, i): [number, number][] =>
    to === null || flows.includes(i)
      ? []
      : (from === null ? raising[i] : [from]).map((source) => [source, to]),
  );
  const infected = closure(
    flows.map((i) => model.flows[i].to as number),
    edges,
  );
  const infecting = closure(
    flows.flatMap((i) => raising[i]),
    edges.map(([from, to]) => [to, from]),
  );
  return { flows, compartments: [...infected].filter((i) => infecting.has(i)) };
}

/** Whether births or waning immunity bring new susceptibles, so that epidemics can recur. */
export function isReplenished(model: Model): boolean {
  const sources = chainOfInfection(model).flows.map((i) => model.flows[i].from);
  return model.flows.some(({ to }) => to !== null && sources.includes(to));
}

/** The root r of the Euler-Lotka equation, R·S/N·E[exp(-r·interval)] = 1. */
function renewalGrowth(model: Model, { R, N, interval }: Renewal, values: Float64Array): number {
  const at = (expr: Expr): number => valueAt(model, expr, values, model.t0, initialState(model, values));
  const reproduction = (at(R) * at(model.initial[0])) / at(N);
  if (interval.kind === "gamma") {
    const [mean, variance] = [at(interval.mean), at(interval.variance)];
    return (mean / variance) * Math.expm1((variance / mean ** 2) * Math.log(reproduction));
  }
  const { table, step } = interval;
  const total = table.reduce((a, b) => a + b);
  const discounted = (r: number): number =>
    table.reduce((sum, share, k) => sum + (share && share * Math.exp(-r * step * (k + 1))), 0);
  const bound = Math.abs(Math.log(reproduction)) / step;
  return threshold((r) => reproduction * discounted(r) < total, -bound, bound);
}

/**
 * The rate at which infections grow from the initial state, as a function of the parameters: beta·S/N - gamma for
 * SIR, and in general the dominant eigenvalue among the infected compartments. Null where nothing infects.
 */
export function growthRateOf(model: Model): ((values: Float64Array) => number) | null {
  const { renewal } = model;
  if (renewal) return (values) => renewalGrowth(model, renewal, values);
  const infected = chainOfInfection(model).compartments;
  if (infected.length === 0) return null;
  const sizes = flowSizes(model);
  const changes = infected.map((i) => {
    const total = (end: "from" | "to"): Expr => add(...sizes.filter((_, j) => model.flows[j][end] === i));
    return call("-", total("to"), total("from"));
  });
  const findState = compile(model.initial);
  const findJacobian = compile(changes.flatMap((change) => infected.map((j) => byState(change, j))));
  const state = new Float64Array(model.compartments.length);
  const jacobian = new Float64Array(infected.length ** 2);
  return (values) => {
    const inputs = inputsAt(model, values, model.t0);
    findState(state, values, inputs, state);
    findJacobian(state, values, inputs, jacobian);
    return dominantEigenvalue(jacobian, infected.length);
  };
}
