import { suggestName } from "../../common/wording.ts";
import { FormulaError } from "../expression/parse.ts";

const PLAIN_FORMS = ["auto", "constant", "sinusoid", "seasonal", "steps", "term", "smooth", "walk"] as const;

/** How a parameter changes over time. */
export type Form =
  | { name: (typeof PLAIN_FORMS)[number] }
  | { name: "breaks"; times: string[] }
  | { name: "covariate"; column: string };

export function parseForm(text: string): Form {
  const [head, ...rest] = text.split(":");
  const name = head.trim();
  const argument = rest.join(":").trim();
  const plain = PLAIN_FORMS.find((form) => form === name);
  if (plain && rest.length === 0) return { name: plain };
  if (name === "breaks" && argument) return { name, times: argument.split(",").map((time) => time.trim()) };
  if (name === "covariate" && argument) return { name, column: argument };
  const known = [...PLAIN_FORMS, "breaks:T1,T2", "covariate:COL"];
  const remedy = suggestName(known.find((form) => form.startsWith(`${name}:`)) ?? name, known);
  throw new FormulaError("unknown-form", `There is no form "${text}".`, remedy, 0);
}

export function isPeriodicForm({ name }: Form): boolean {
  return name === "sinusoid" || name === "seasonal" || name === "steps" || name === "term";
}
