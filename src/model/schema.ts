import * as z from "zod";
import { FAMILY_NAMES } from "./file.ts";

const formula = z.union([z.number(), z.string()]);
const named = <T extends z.ZodType>(entry: T): z.ZodRecord<z.ZodString, T> => z.record(z.string(), entry);
const range = z
  .tuple([formula.nullable(), formula.nullable()])
  .describe("Lower and upper end; null for none");
const probabilities = z.array(z.number().nonnegative()).min(1).max(1000);

const estimated = z.strictObject({
  start: formula.optional().describe("Found from the data where absent"),
  range: range.optional(),
  prior: z.string().optional().describe("For example lognormal(0, 1)"),
});

const varying = z.strictObject({
  varies: z.string().describe("A form such as seasonal, smooth, breaks:T1,T2 or auto"),
  start: formula.optional(),
  range: range.optional(),
  knots: z.number().int().min(2).max(400).optional(),
  holidays: z
    .array(z.tuple([formula, formula]))
    .min(1)
    .optional(),
  span: z.tuple([z.number(), z.number()]).optional(),
  coefficients: z.array(z.number()).optional(),
  variances: z.array(z.number().positive()).optional(),
  weight: z.number().positive().optional(),
});

const flow = z.strictObject({
  from: z.string().optional(),
  to: z.string().optional(),
  rate: formula.describe("Per head of `from`; with no `from`, the total inflow"),
  noise: formula.optional().describe("Intensity of gamma white noise on the rate"),
});

const observe = z.strictObject({
  incidence: z.string().optional().describe("The flow that is counted"),
  prevalence: z.string().optional().describe("The compartment that is counted"),
  reporting: formula.optional(),
  background: formula.optional(),
  family: z.enum(FAMILY_NAMES).optional(),
  size: formula.optional(),
  phi: formula.optional(),
  theta: formula.optional(),
  sd: formula.optional(),
});

const renewal = z.strictObject({
  R: formula,
  interval: z.union([
    z.strictObject({ mean: formula, variance: formula }),
    z.strictObject({ table: probabilities, step: z.number().positive().optional() }),
    probabilities,
  ]),
  births: formula.optional(),
  deaths: formula.optional(),
  imports: formula.optional(),
  theta: formula.optional(),
});

/** The shape of a model file. `model.schema.json` is generated from it. */
export const MODEL_SCHEMA: z.ZodType = z
  .strictObject({
    $schema: z.string().optional(),
    format: z.literal(1).optional(),
    name: z.string().optional(),
    initial: named(formula).optional().describe("The compartments and their starting values"),
    flows: named(flow).optional(),
    renewal: renewal.optional(),
    parameters: named(z.union([formula, estimated, varying])).optional(),
    derived: named(formula).optional(),
    observe: named(observe).describe("What each data column counts"),
  })
  .meta({ title: "betafit model" });

/** The keys allowed in the mapping at a path, for suggestions. */
export function keysAllowedAt(path: readonly PropertyKey[]): string[] {
  if (path.length === 0)
    return ["format", "name", "initial", "flows", "renewal", "parameters", "derived", "observe"];
  if (path[0] === "renewal")
    return path.length > 1 ? ["mean", "variance", "table", "step"] : Object.keys(renewal.shape);
  if (path[0] === "parameters") return Object.keys({ ...estimated.shape, ...varying.shape });
  return Object.keys(path[0] === "flows" ? flow.shape : observe.shape);
}
