import { InputError } from "../../common/errors.ts";
import { checkOptions, pickOptions } from "../../common/options.ts";
import type { FitResult } from "../../methods/result.ts";
import { readResult } from "../read-result.ts";
import type { Comparison } from "./compare.ts";
import { COMPARE_OPTIONS } from "./options.ts";

/** A batch has fits too, but no options of its own. */
export function isComparison(value: unknown): value is Comparison {
  const { format, fits, options } = (value ?? {}) as Record<string, unknown>;
  return format === 1 && Array.isArray(fits) && typeof options === "object" && options !== null;
}

async function checkComparison({ fits, warnings, options }: Comparison, file?: string): Promise<void> {
  const refuse = (field: string): never => {
    throw new InputError({
      code: "bad-result",
      problem: `The comparison's "${field}" is missing or damaged.`,
      remedy: "Give the result.json that betafit compare wrote, unchanged, or run it again.",
      place: { file },
    });
  };
  if (fits.length === 0) refuse("fits");
  if (!Array.isArray(warnings) || warnings.some((each) => typeof each?.message !== "string"))
    refuse("warnings");
  checkOptions(COMPARE_OPTIONS, pickOptions(COMPARE_OPTIONS, options));
  for (const [i, entry] of fits.entries()) {
    if (typeof entry?.name !== "string") refuse(`fits[${i}].name`);
    if (!(typeof entry.seconds === "number" && entry.seconds >= 0)) refuse(`fits[${i}].seconds`);
    if (!("error" in entry)) await readResult(entry, `${file ?? "the comparison"}, fit "${entry.name}"`);
    else if (typeof entry.error !== "string") refuse(`fits[${i}].error`);
  }
}

/** A stored comparison or fit, from the text of its `result.json`. `fileName` names it in errors. */
export async function readStored(text: string, fileName?: string): Promise<FitResult | Comparison> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The reader of fits says where the text goes wrong.
    return readResult(text, fileName);
  }
  if (!isComparison(value)) return readResult(typeof value === "object" && value ? value : text, fileName);
  await checkComparison(value, fileName);
  return value;
}
