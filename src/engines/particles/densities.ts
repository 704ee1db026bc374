// The log densities of model/families.ts as tapes. Terms that all particles share are computed once.
import type { FamilyName } from "../../model/file.ts";
import type { Observation } from "../../model/model.ts";
import { LOG_TWO_PI } from "../../numerics/special.ts";
import type { Layout } from "./layout.ts";
import { type ModelTape, ModelTapeBuilder } from "./model-tape.ts";
import type { TapeBuilder, Value } from "./tape.ts";
import type { Operand } from "./workspace.ts";

interface Parts {
  y: Value;
  mean: Value;
  dispersion: Value;
  count: Value;
  reporting: Value;
}

/** Gives terms that add up to the log density. NaN counts as impossible. */
type Density = (tape: TapeBuilder, parts: Parts) => Value[];

/** Beyond this size or theta there is no overdispersion left, to working precision. */
const LARGEST_SHAPE = 1e20;

const minus = (tape: TapeBuilder, x: Value): Value => tape.apply("multiply", x, -1);
const xLogY = (tape: TapeBuilder, x: Value, y: Value): Value => tape.apply("weight", x, tape.apply("log", y));
const lessLogFactorial = (tape: TapeBuilder, y: Value): Value => minus(tape, tape.apply("logRising", 1, y));

/** NaN for a negative argument, which makes the count impossible. */
const unlessNegative = (tape: TapeBuilder, x: Value): Value =>
  tape.apply("multiply", tape.apply("sqrt", x), 0);

const poisson: Density = (tape, { y, mean }) => [
  xLogY(tape, y, mean),
  minus(tape, mean),
  unlessNegative(tape, mean),
  lessLogFactorial(tape, y),
];

/** With odds = mean/size. */
function negativeBinomial(tape: TapeBuilder, y: Value, size: Value, odds: Value): Value[] {
  const total = minus(tape, tape.apply("add", size, y));
  return [
    tape.apply("logRising", size, y),
    lessLogFactorial(tape, y),
    tape.apply("multiplyAdd", total, tape.apply("log1p", odds), xLogY(tape, y, odds)),
    unlessNegative(tape, size),
  ];
}

/** The number not reported, and the log of the binomial coefficient. */
function choices(tape: TapeBuilder, { y, count }: Parts): [Value, Value[]] {
  const difference = tape.apply("subtract", count, y);
  const missed = tape.apply("max", difference, 0);
  const ways = tape.apply("logRising", tape.apply("add", missed, 1), y);
  return [missed, [ways, lessLogFactorial(tape, y), unlessNegative(tape, difference)]];
}

function normal(tape: TapeBuilder, y: Value, mean: Value, sd: Value): Value[] {
  const z = tape.apply("divide", tape.apply("subtract", y, mean), sd);
  return [
    tape.product([z, z, tape.constant(-0.5)]),
    minus(tape, tape.apply("log", sd)),
    tape.constant(-LOG_TWO_PI / 2),
  ];
}

const DENSITIES: Readonly<Record<FamilyName, Density>> = {
  poisson,
  quasipoisson: poisson,
  negbin(tape, { y, mean, dispersion }) {
    const size = tape.apply("min", dispersion, LARGEST_SHAPE);
    return negativeBinomial(tape, y, size, tape.product([mean, tape.apply("divide", 1, size)]));
  },
  negbin1(tape, { y, mean, dispersion }) {
    const phi = tape.apply("choose", dispersion, dispersion, 1 / LARGEST_SHAPE);
    return negativeBinomial(tape, y, tape.apply("divide", mean, phi), phi);
  },
  binomial(tape, parts) {
    const [missed, terms] = choices(tape, parts);
    const { y, reporting } = parts;
    const unreported = tape.apply("subtract", 1, reporting);
    return [
      ...terms,
      xLogY(tape, y, reporting),
      xLogY(tape, missed, unreported),
      unlessNegative(tape, unreported),
    ];
  },
  betabinomial(tape, parts) {
    const [missed, terms] = choices(tape, parts);
    const theta = tape.apply("min", parts.dispersion, LARGEST_SHAPE);
    const a = tape.product([theta, parts.reporting]);
    const b = tape.product([theta, tape.apply("subtract", 1, parts.reporting)]);
    const all = minus(tape, tape.apply("logRising", theta, parts.count));
    const shapes = unlessNegative(tape, tape.apply("min", a, b));
    return [...terms, tape.apply("logRising", a, parts.y), tape.apply("logRising", b, missed), all, shapes];
  },
  normal: (tape, { y, mean, dispersion }) => normal(tape, y, mean, dispersion),
  lognormal(tape, { y, mean, dispersion }) {
    const logY = tape.apply("log", y);
    return [...normal(tape, logY, tape.apply("log", mean), dispersion), minus(tape, logY)];
  },
};

/** The column that holds what an observation counts. */
export function countedColumn(layout: Layout, { kind, index }: Observation): Operand {
  return kind === "prevalence" ? layout.states[index] : (layout.totals.get(index) as Operand);
}

/** Adds the log density of the count in the slot `y` to the log weights. */
export function densityTape(
  layout: Layout,
  observation: Observation,
  y: Operand,
  logWeights: Operand,
): ModelTape {
  const tape = new ModelTapeBuilder(layout);
  const count = tape.given(countedColumn(layout, observation), true);
  const reporting = tape.valueOfExpr(observation.reporting);
  const mean = tape.apply("multiplyAdd", reporting, count, tape.valueOfExpr(observation.background));
  const dispersion = tape.valueOfExpr(observation.dispersion);
  const parts = { y: tape.given(y, true), mean, dispersion, count, reporting };
  const terms = DENSITIES[observation.family](tape, parts);
  // Without this a negative mean would be the best explanation of a count of 0.
  if (observation.family.startsWith("negbin")) terms.push(unlessNegative(tape, mean));
  tape.store(logWeights, "add", tape.given(logWeights, true), tape.sum(terms));
  return tape.finish();
}
