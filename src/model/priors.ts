import { suggestName } from "../common/wording.ts";
import { bisect } from "../numerics/bisect.ts";
import { betainc, betaln, gammainc, gammaln, LOG_TWO_PI, normalQuantile } from "../numerics/special.ts";
import { FormulaError, parseFormula } from "./expression/parse.ts";
import type { Prior } from "./model.ts";

interface PriorFamily {
  arguments: string[];
  allows(a: number, b: number): boolean;
  logDensity(x: number, a: number, b: number): number;
  quantile(p: number, a: number, b: number): number;
}

const normalLogDensity = (x: number, mean: number, sd: number): number =>
  -0.5 * (LOG_TWO_PI + ((x - mean) / sd) ** 2) - Math.log(sd);

const PRIOR_FAMILIES = new Map<string, PriorFamily>(
  Object.entries<PriorFamily>({
    normal: {
      arguments: ["mean", "sd"],
      allows: (_, sd) => sd > 0,
      logDensity: normalLogDensity,
      quantile: (p, mean, sd) => mean + sd * normalQuantile(p),
    },
    lognormal: {
      arguments: ["meanlog", "sdlog"],
      allows: (_, sd) => sd > 0,
      logDensity: (x, mean, sd) =>
        x > 0 ? normalLogDensity(Math.log(x), mean, sd) - Math.log(x) : -Infinity,
      quantile: (p, mean, sd) => Math.exp(mean + sd * normalQuantile(p)),
    },
    uniform: {
      arguments: ["lower", "upper"],
      allows: (lower, upper) => lower < upper,
      logDensity: (x, lower, upper) => (x >= lower && x <= upper ? -Math.log(upper - lower) : -Infinity),
      quantile: (p, lower, upper) => lower + p * (upper - lower),
    },
    exponential: {
      arguments: ["rate"],
      allows: (rate) => rate > 0,
      logDensity: (x, rate) => (x >= 0 ? Math.log(rate) - rate * x : -Infinity),
      quantile: (p, rate) => -Math.log1p(-p) / rate,
    },
    gamma: {
      arguments: ["shape", "rate"],
      allows: (shape, rate) => shape > 0 && rate > 0,
      logDensity: (x, shape, rate) =>
        x > 0 ? shape * Math.log(rate) + (shape - 1) * Math.log(x) - rate * x - gammaln(shape) : -Infinity,
      quantile: (p, shape, rate) =>
        Math.exp(bisect((u) => gammainc(Math.exp(u), shape), p, -700, 50, 70)) / rate,
    },
    beta: {
      arguments: ["a", "b"],
      allows: (a, b) => a > 0 && b > 0,
      logDensity: (x, a, b) =>
        x > 0 && x < 1 ? (a - 1) * Math.log(x) + (b - 1) * Math.log1p(-x) - betaln(a, b) : -Infinity,
      quantile: (p, a, b) => bisect((x) => betainc(x, a, b), p, 0, 1),
    },
  }),
);

/** Reads a prior such as `lognormal(log(2), 0.5)`. */
export function parsePrior(text: string): Prior {
  const refuse = (problem: string, remedy: string): never => {
    throw new FormulaError("bad-prior", problem, remedy, 0);
  };
  const [, name, list] =
    /^(\w+) *\((.*)\)$/.exec(text.trim()) ??
    refuse(`"${text}" is not a prior.`, "Write it like lognormal(0, 1).");
  const family =
    PRIOR_FAMILIES.get(name) ??
    refuse(`There is no prior "${name}".`, suggestName(name, [...PRIOR_FAMILIES.keys()]));
  const usage = `Write ${name}(${family.arguments.join(", ")}) with numbers that it allows.`;
  const numbers = list.split(",").map((formula) => {
    const expr = parseFormula(formula, (other) => refuse(`A prior cannot use "${other}".`, usage));
    return expr.kind === "number" ? expr.value : Number.NaN;
  });
  const [a, b] = numbers;
  if (numbers.length !== family.arguments.length || !numbers.every(Number.isFinite) || !family.allows(a, b)) {
    refuse(`"${text}" is not a distribution.`, usage);
  }
  return { text, logDensity: (x) => family.logDensity(x, a, b), quantile: (p) => family.quantile(p, a, b) };
}
