// The shape of result.json. It only checks: the reader hands back the user's own object, with every field.
import * as z from "zod";
import { TIME_UNITS } from "../data/clock.ts";
import { METHOD_NAMES } from "../methods/options.ts";

const number = z.number();
const maybe = number.nullable();
const text = z.string();
const numbers = z.array(number);
const unit = z.enum(TIME_UNITS).nullable();

/** Like `z.record`, which passes over a key named `__proto__` unchecked. */
function named(value: z.ZodType): z.ZodType {
  return z.unknown().superRefine((input, context) => {
    if (typeof input !== "object" || input === null || Array.isArray(input)) {
      context.addIssue({ code: "invalid_type", expected: "object", input });
      return;
    }
    for (const [name, entry] of Object.entries(input)) {
      const issue = value.safeParse(entry).error?.issues[0];
      if (issue) context.addIssue({ ...issue, path: [name, ...issue.path] });
    }
  });
}

const interval = z.object({ estimate: number, lower: maybe, upper: maybe });
const timed = z.array(interval.extend({ time: number }));
const warnings = z.array(z.object({ code: text, message: text }));
const end = z.enum(["crossed", "bound", "open"]);
const profiles = z.array(
  z.object({
    name: text,
    points: z.array(z.object({ value: number, logLik: number })),
    cutOff: number,
    lowerEnd: end,
    upperEnd: end,
  }),
);

const formula = z.union([number, text]);
const modelSpec = z.object({
  file: z.object({
    name: text.optional(),
    parameters: named(z.union([formula, z.object({ varies: text.optional() })])).optional(),
    observe: named(z.object({})),
  }),
  t0: maybe,
  period: number.positive().nullable(),
});

const series = z.object({
  name: text,
  timeUnit: unit,
  clock: z.object({
    unit,
    originYear: z.int().min(0).max(9999).nullable(),
    unitsPerYear: number.positive().nullable(),
  }),
  rows: z
    .array(
      z.object({
        time: number,
        date: text.nullable(),
        start: number,
        end: number,
        cases: maybe,
        births: maybe,
        population: maybe,
      }),
    )
    .min(1),
  casesColumn: text,
  columns: z.array(z.object({ name: text, values: z.array(maybe) })),
  equalSteps: z.boolean(),
  populationGiven: z.boolean(),
  notes: z.array(text),
  warnings,
  source: z
    .object({ file: text.nullable(), options: named(z.union([formula, z.boolean(), named(formula)])) })
    .optional(),
});

const transmissionRow = z.object({
  time: number,
  date: text.nullable(),
  beta: number,
  lower: maybe,
  upper: maybe,
  R0: maybe,
  Rt: maybe,
  R0Lower: maybe.optional(),
  R0Upper: maybe.optional(),
  RtLower: maybe.optional(),
  RtUpper: maybe.optional(),
});

const fittedRow = z.object({
  column: text,
  time: number,
  observed: maybe,
  mean: number,
  lower: maybe,
  upper: maybe,
  residual: maybe.optional(),
});

const candidate = z.object({ form: text, logMarginalLikelihood: number, df: number });

export const RESULT_SCHEMA: z.ZodType = z.object({
  format: z.literal(1),
  method: z.enum(METHOD_NAMES),
  status: z.enum(["converged", "not-converged"]),
  timeUnit: unit,
  level: number.gt(0).lt(1),
  logLik: maybe,
  logLikKind: z.enum(["gaussian-filter", "deterministic", "particle"]).nullable(),
  df: maybe,
  aic: maybe,
  particleLogLik: z.object({ estimate: number, standardError: maybe }).nullable(),
  parameters: named(interval.extend({ fixed: z.boolean() })),
  derived: named(interval),
  transmission: z.array(transmissionRow),
  varying: named(timed),
  fitted: z.array(fittedRow),
  warnings,
  assumptions: z.array(text),
  details: z.object({
    form: z.object({ chosen: text, candidates: z.array(candidate) }).optional(),
    seasonalBeta: z.array(interval.extend({ season: number.min(0).max(1) })).optional(),
    susceptibles: timed.optional(),
    profiles: profiles.optional(),
    slices: profiles.optional(),
  }),
  fittedModel: z
    .object({
      spec: modelSpec,
      names: z.array(text),
      covariance: z.array(numbers).nullable(),
      draws: z.array(numbers).optional(),
    })
    .nullable(),
  provenance: z.object({
    version: text,
    options: z.object({}),
    model: modelSpec,
    data: series,
    seed: number,
  }),
});
