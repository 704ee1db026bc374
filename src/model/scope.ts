import { formatNumber, suggestName } from "../common/wording.ts";
import type { Seasons } from "../data/clock.ts";
import type { Series } from "../data/series.ts";
import { fromUnconstrained, POSITIVE, type Range, toUnconstrained, UNBOUNDED } from "../numerics/range.ts";
import { FormulaError, parseFormula } from "./expression/parse.ts";
import { type Expr, evaluate, folder, variablesIn } from "./expression/tree.ts";
import {
  type EstimatedEntry,
  entryOf,
  type Formula,
  isVarying,
  type ModelFile,
  type VaryingEntry,
} from "./file.ts";
import { forcingNames, knownInput } from "./forcings.ts";
import { parseForm } from "./forms/form.ts";
import { shapeOf } from "./forms/shapes.ts";
import type { Input, Parameter } from "./model.ts";
import { parsePrior } from "./priors.ts";
import { atPath, modelError, type Path } from "./source.ts";

/** Of an expression with its derived quantities written out, and of a chain of definitions. */
const MAX_DEPTH = 1200;
const MAX_CHAIN = 100;

/** Gives the names of a model their meaning, and gathers the parameters and inputs that they stand for. */
export class Scope {
  readonly parameters: Parameter[] = [];
  readonly inputs: Input[] = [];
  readonly jumpTimes: number[] = [];
  readonly jumpSeasons: number[] = [];
  private readonly meanings = new Map<string, Expr>();
  private readonly underWay: string[] = [];
  private readonly depthOf = folder<number>((_, depths) => 1 + Math.max(0, ...depths));

  constructor(
    private readonly file: ModelFile,
    private readonly series: Series,
    private readonly seasons: Seasons | null,
    private readonly compartments: readonly string[],
  ) {}

  /** The checked expression of the formula at a path. */
  expression(formula: Formula, path: Path): Expr {
    return atPath(this.file, path, () => {
      const expr = parseFormula(formula, (name, offset) => this.lookUp(name, offset));
      if (this.depthOf(expr) > MAX_DEPTH) {
        throw new FormulaError(
          "formula-too-deep",
          "Written out, the formula is too deep.",
          "Simplify it.",
          0,
        );
      }
      if (expr.kind === "number" && !Number.isFinite(expr.value)) {
        throw new FormulaError("bad-formula", `"${formula}" is not a finite number.`, "Check it.", 0);
      }
      return expr;
    });
  }

  lookUp(name: string, offset = 0): Expr {
    const known = this.meanings.get(name);
    if (known) return known;
    if (this.underWay.includes(name) || this.underWay.length > MAX_CHAIN) {
      const cycle = this.underWay.includes(name) && [
        ...this.underWay.slice(this.underWay.indexOf(name)),
        name,
      ];
      const problem = cycle
        ? `"${name}" is defined by itself: ${cycle.join(" -> ")}.`
        : "Too many definitions build on each other.";
      throw new FormulaError("circular-definition", problem, "Give one of them a value.", offset);
    }
    this.underWay.push(name);
    const meaning = this.define(name, offset);
    this.underWay.pop();
    this.meanings.set(name, meaning);
    return meaning;
  }

  private define(name: string, offset: number): Expr {
    const { derived = {}, parameters = {} } = this.file;
    if (this.compartments.includes(name)) return { kind: "state", index: this.compartments.indexOf(name) };
    if (Object.hasOwn(derived, name)) return this.expression(derived[name], ["derived", name]);
    const entry = entryOf(this.file, name);
    if (isVarying(entry)) return this.defineVarying(name, entry);
    if (typeof entry === "object") return this.defineEstimated(name, entry);
    if (entry !== undefined) return this.defineFixed(name, entry);
    const input = knownInput(name, this.series, this.seasons, offset);
    if (input) {
      for (const time of input.jumps) this.jumpTimes.push(time);
      return { kind: "input", index: this.inputs.push(input.forcing) - 1 };
    }
    const names = [
      ...this.compartments,
      ...Object.keys(parameters),
      ...Object.keys(derived),
      ...forcingNames(this.series),
    ];
    const remedy =
      name === "N"
        ? "Give --population, or add N to the parameters."
        : `${suggestName(name, names)} A new name belongs under parameters, or is a column of the data.`;
    throw new FormulaError("unknown-name", `"${name}" is not defined.`, remedy, offset);
  }

  private refuse(path: Path, problem: string, remedy: string): never {
    throw modelError(this.file, path, { code: "bad-parameter", problem, remedy });
  }

  private addParameter(parameter: Pick<Parameter, "name" | "value"> & Partial<Parameter>): Expr {
    const defaults = {
      estimated: true,
      needsStart: false,
      range: UNBOUNDED,
      prior: null,
      initialOnly: false,
      curve: null,
    };
    return { kind: "parameter", index: this.parameters.push({ ...defaults, ...parameter }) - 1 };
  }

  /** The value of an expression at the starts and at the first report. */
  private numberOf(expr: Expr, path: Path): number {
    const value = evaluate(expr, ({ kind, index }) => {
      if (kind === "parameter") return this.parameters[index].value;
      const input = kind === "input" ? this.inputs[index] : null;
      return input?.kind === "forcing" ? input.at(this.series.rows[0].start) : Number.NaN;
    });
    if (Number.isFinite(value)) return value;
    return this.refuse(
      path,
      "This is not a finite number.",
      "Write a number, or a formula in numbers and parameters.",
    );
  }

  /** A formula in fixed parameters is a fixed parameter; any other is a derived quantity. */
  private defineFixed(name: string, formula: Formula): Expr {
    const path = ["parameters", name];
    const expr = this.expression(formula, path);
    const moves =
      variablesIn([expr], "state").length + variablesIn([expr], "input").length > 0 ||
      variablesIn([expr], "parameter").some((index) => this.parameters[index].estimated);
    return moves ? expr : this.addParameter({ name, value: this.numberOf(expr, path), estimated: false });
  }

  private startAndRange(
    name: string,
    entry: EstimatedEntry,
  ): Pick<Parameter, "value" | "range" | "needsStart"> {
    const number = (formula: Formula, ...keys: Path): number => {
      const path = ["parameters", name, ...keys];
      return this.numberOf(this.expression(formula, path), path);
    };
    const [low, high] = entry.range ?? [0, null];
    const range: Range = entry.range
      ? [
          low === null ? -Infinity : number(low, "range", 0),
          high === null ? Infinity : number(high, "range", 1),
        ]
      : POSITIVE;
    const ends = `${formatNumber(range[0], 6)} to ${formatNumber(range[1], 6)}`;
    if (!(range[0] < range[1]))
      this.refuse(["parameters", name, "range"], `The range ${ends} is empty.`, "Write [lower, upper].");
    if (entry.start === undefined) return { value: fromUnconstrained(0, range), range, needsStart: true };
    const value = number(entry.start, "start");
    if (!(value > range[0] && value < range[1])) {
      const problem = `The start ${formatNumber(value, 6)} is not strictly inside the range ${ends}.`;
      this.refuse(
        ["parameters", name, "start"],
        problem,
        "Start inside it, give another range, or fix the parameter.",
      );
    }
    return { value, range, needsStart: false };
  }

  private defineEstimated(name: string, entry: EstimatedEntry): Expr {
    const prior = entry.prior === undefined ? null : parsePrior(entry.prior);
    return this.addParameter({ name, ...this.startAndRange(name, entry), prior });
  }

  /** Until a method chooses its form, `auto` is a constant. */
  private defineVarying(name: string, entry: VaryingEntry): Expr {
    const form = parseForm(entry.varies);
    const shape = atPath(this.file, ["parameters", name, "varies"], () =>
      shapeOf(form, entry, this.series, this.seasons),
    );
    if (!shape) return this.defineEstimated(name, entry);
    const { size, periodic, basis, penalty, jumps } = shape;
    const { coefficients } = entry;
    if (coefficients && coefficients.length !== size) {
      const problem = `The form has ${size} coefficients, not ${coefficients.length}.`;
      this.refuse(["parameters", name, "coefficients"], problem, "Give that many, or none.");
    }
    const { value, range, needsStart } = this.startAndRange(name, entry);
    const first = this.parameters.length;
    for (let i = 0; i < size; i++) {
      const start = coefficients?.[i] ?? toUnconstrained(value, range);
      this.addParameter({
        name: `${name}[${i + 1}]`,
        value: start,
        needsStart: needsStart && !coefficients,
        curve: name,
      });
    }
    (periodic ? this.jumpSeasons : this.jumpTimes).push(...jumps);
    const index = this.inputs.push({
      kind: "curve",
      name,
      form: form.name,
      first,
      size,
      range,
      periodic,
      basis,
      penalty,
    });
    return { kind: "input", index: index - 1 };
  }
}
