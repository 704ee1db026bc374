import { suggestName } from "../common/wording.ts";
import { seasonsOf } from "../data/clock.ts";
import type { Series } from "../data/series.ts";
import { sum } from "../numerics/summaries.ts";
import { checkModel } from "./check.ts";
import { call, constant, type Expr, evaluate, times, variablesIn, ZERO } from "./expression/tree.ts";
import { DISPERSION_KEY, entryOf, type Formula, type ModelFile, type RenewalEntry } from "./file.ts";
import { expandFormulaForms } from "./forms/formulas.ts";
import { jumpFinder } from "./jumps.ts";
import type { Flow, Model, ModelSpec, Observation, Renewal } from "./model.ts";
import { Scope } from "./scope.ts";
import { modelError } from "./source.ts";

type Process = Pick<Model, "initial" | "flows" | "renewal">;

function initialExpression(file: ModelFile, scope: Scope, name: string, formula: Formula): Expr {
  const expr = scope.expression(formula, ["initial", name]);
  if (variablesIn([expr], "state").length === 0) return expr;
  const problem = "A starting value cannot use a compartment.";
  throw modelError(file, ["initial", name], {
    code: "bad-model",
    problem,
    remedy: "Use a parameter, such as I0.",
  });
}

function compartmentalProcess(file: ModelFile, scope: Scope, compartments: string[]): Process {
  const indexOf = (name: string | undefined): number | null =>
    name === undefined ? null : compartments.indexOf(name);
  const isFixedAtZero = (expr: Expr): boolean =>
    evaluate(expr, ({ kind, index }) =>
      kind === "parameter" && !scope.parameters[index].estimated ? scope.parameters[index].value : Number.NaN,
    ) === 0;
  const flows = Object.entries(file.flows ?? {}).map(([name, entry]): Flow => {
    const rate = scope.expression(entry.rate, ["flows", name, "rate"]);
    const noise = scope.expression(entry.noise ?? 0, ["flows", name, "noise"]);
    return {
      name,
      from: indexOf(entry.from),
      to: indexOf(entry.to),
      rate,
      noise: isFixedAtZero(noise) ? null : noise,
    };
  });
  const initial = Object.entries(file.initial ?? {}).map(([name, formula]) =>
    initialExpression(file, scope, name, formula),
  );
  return { initial, flows, renewal: null };
}

function generationInterval(file: ModelFile, scope: Scope, { interval }: RenewalEntry): Renewal["interval"] {
  const path = ["renewal", "interval"];
  if ("mean" in interval) {
    const mean = scope.expression(interval.mean, [...path, "mean"]);
    const variance = scope.expression(interval.variance, [...path, "variance"]);
    if (variablesIn([mean, variance], "input").length + variablesIn([mean, variance], "state").length === 0) {
      return { kind: "gamma", mean, variance };
    }
    const problem = "The generation interval cannot change over time.";
    throw modelError(file, path, {
      code: "bad-model",
      problem,
      remedy: "Write it in numbers and parameters.",
    });
  }
  const { table, step = 1 } = Array.isArray(interval) ? { table: interval } : interval;
  const total = sum(table);
  if (Math.abs(total - 1) <= 0.02) return { kind: "table", table: table.map((p) => p / total), step };
  const problem = `The probabilities add up to ${total.toPrecision(4)}.`;
  throw modelError(file, path, { code: "bad-model", problem, remedy: "Make them add up to 1." });
}

/** The mean of a renewal model's generation interval. */
export function meanInterval({ interval }: Renewal): Expr {
  if (interval.kind === "gamma") return interval.mean;
  return constant(sum(interval.table.map((p, k) => p * (k + 1) * interval.step)));
}

function renewalProcess(file: ModelFile, scope: Scope, entry: RenewalEntry): Process {
  const part = (key: "R" | "births" | "deaths" | "imports" | "theta"): Expr =>
    scope.expression(entry[key] ?? 0, ["renewal", key]);
  const N = scope.expression("N", ["renewal"]);
  const { S, I = entryOf(file, "I0") === undefined ? 1 : "I0" } = file.initial ?? {};
  const seeds = initialExpression(file, scope, "I", I);
  const theta = entry.theta === undefined ? null : part("theta");
  return {
    initial: [S === undefined ? call("-", N, seeds) : initialExpression(file, scope, "S", S)],
    flows: [
      { name: "infection", from: 0, to: null, rate: ZERO, noise: null },
      { name: "birth", from: null, to: 0, rate: part("births"), noise: null },
      { name: "death", from: 0, to: null, rate: part("deaths"), noise: null },
    ],
    renewal: {
      R: part("R"),
      N,
      seeds,
      imports: part("imports"),
      interval: generationInterval(file, scope, entry),
      theta,
    },
  };
}

/** A column of that name; the series' cases stand for `cases`, and for a lone column that the data lack. */
function countsOf(file: ModelFile, column: string, series: Series): (number | null)[] {
  const cases = { name: series.casesColumn, values: series.rows.map((row) => row.cases) };
  const all = [cases, ...series.columns];
  const alone = Object.keys(file.observe).length === 1;
  const found =
    all.find(({ name }) => name === column) ??
    all.find(({ name }) => name.toLowerCase() === column.toLowerCase());
  if (alone) return column === "cases" ? cases.values : (found ?? cases).values;
  if (found) return found.values;
  // A simulation has no counts at all.
  if (cases.values.every((count) => count === null)) return cases.values;
  throw modelError(file, ["observe", column], {
    code: "unknown-column",
    problem: `The data have no numeric column "${column}".`,
    remedy: suggestName(
      column,
      all.map(({ name }) => name),
    ),
  });
}

function bindObservations(
  file: ModelFile,
  scope: Scope,
  series: Series,
  flows: Flow[],
  compartments: string[],
): Observation[] {
  return Object.entries(file.observe).map(([column, entry]) => {
    const { family = "negbin", incidence, prevalence = "" } = entry;
    const part = (key: "reporting" | "background" | "size" | "phi" | "theta" | "sd", absent: number): Expr =>
      scope.expression(entry[key] ?? absent, ["observe", column, key]);
    return {
      column,
      kind: incidence === undefined ? "prevalence" : "incidence",
      index:
        incidence === undefined
          ? compartments.indexOf(prevalence)
          : flows.findIndex(({ name }) => name === incidence),
      reporting: part("reporting", 1),
      background: part("background", 0),
      dispersion: part(DISPERSION_KEY[family] ?? "size", 0),
      family,
      counts: countsOf(file, column, series),
    };
  });
}

/** The expressions that drive a model once it has started. */
export function runningExpressions({
  flows,
  renewal,
  observations,
}: Pick<Model, "flows" | "renewal" | "observations">): Expr[] {
  const interval =
    renewal?.interval.kind === "gamma" ? [renewal.interval.mean, renewal.interval.variance] : [];
  return [
    ...flows.flatMap(({ rate, noise }) => [rate, noise ?? ZERO]),
    ...(renewal ? [renewal.R, renewal.N, renewal.imports, renewal.theta ?? ZERO, ...interval] : []),
    ...observations.flatMap(({ reporting, background, dispersion }) => [reporting, background, dispersion]),
  ];
}

function renewalQuantities(renewal: Renewal): [string, Expr][] {
  const { R, N } = renewal;
  return [
    ["beta", call("/", R, meanInterval(renewal))],
    ["R0", R],
    ["Rt", call("/", times(R, { kind: "state", index: 0 }), N)],
  ];
}

/** Checks a model against a series, and gives every name its meaning. */
export function bindModel(spec: ModelSpec, series: Series): Model {
  const file = checkModel(expandFormulaForms(spec.file, series));
  const seasons = seasonsOf(series.clock, spec.period);
  const compartments = file.renewal ? ["S"] : Object.keys(file.initial ?? {});
  const scope = new Scope(file, series, seasons, compartments);
  const names = Object.keys({ ...file.parameters, ...file.derived });
  const named = names.map((name): [string, Expr] => [name, scope.lookUp(name)]);
  const process = file.renewal
    ? renewalProcess(file, scope, file.renewal)
    : compartmentalProcess(file, scope, compartments);
  const observations = bindObservations(file, scope, series, process.flows, compartments);

  const running = runningExpressions({ ...process, observations });
  const whileRunning = variablesIn(running, "parameter");
  for (const index of variablesIn([...process.initial, process.renewal?.seeds ?? ZERO], "parameter")) {
    scope.parameters[index].initialOnly = !whileRunning.includes(index);
  }
  return {
    spec: { ...spec, file },
    series,
    t0: spec.t0 ?? series.rows[0].start,
    seasons,
    compartments,
    ...process,
    observations,
    parameters: scope.parameters,
    inputs: scope.inputs,
    quantities: new Map([...(process.renewal ? renewalQuantities(process.renewal) : []), ...named]),
    jumpsBetween: jumpFinder(running, scope, seasons),
  };
}
