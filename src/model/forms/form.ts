import { suggestName } from "../../common/wording.ts";
import { FormulaError } from "../expression/parse.ts";

const PLAIN_FORMS = [
  "constant",
  "sinusoid",
  "seasonal",
  "steps",
  "term",
  "smooth",
  "walk",
  "jumps",
  "seasonal-jumps",
  "trend",
] as const;

/** How a parameter changes over time. */
export type Form =
  | { name: (typeof PLAIN_FORMS)[number] }
  /** A choice among the others, and among these covariates. */
  | { name: "auto"; covariates: string[] }
  | { name: "breaks"; times: string[] }
  | { name: "covariate"; column: string };

export function parseForm(text: string): Form {
  const [head, ...rest] = text.split(":");
  const name = head.trim();
  const argument = rest.join(":").trim();
  const plain = PLAIN_FORMS.find((form) => form === name);
  if (plain && rest.length === 0) return { name: plain };
  const items = argument ? argument.split(",").map((item) => item.trim()) : [];
  if (name === "auto") return { name, covariates: items };
  if (name === "breaks" && argument) return { name, times: items };
  if (name === "covariate" && argument) return { name, column: argument };
  const known = ["auto", ...PLAIN_FORMS, "breaks:T1,T2", "covariate:COL"];
  const remedy = suggestName(known.find((form) => form.startsWith(`${name}:`)) ?? name, known);
  throw new FormulaError("unknown-form", `There is no form "${text}".`, remedy, 0);
}

export const PERIODIC_FORMS: readonly string[] = ["sinusoid", "seasonal", "steps", "term", "seasonal-jumps"];
