// The forms that are formulas in a few named parameters, which can be fixed and profiled like any other.
import { suggestName } from "../../common/wording.ts";
import type { Series } from "../../data/series.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import { FormulaError } from "../expression/parse.ts";
import { type EstimatedEntry, type Formula, isVarying, type ModelFile, type VaryingEntry } from "../file.ts";
import { atPath, copyModel } from "../source.ts";
import { type Form, parseForm } from "./form.ts";

interface Expansion {
  parameters: Record<string, EstimatedEntry>;
  derived: Record<string, Formula>;
}

/** Beta's own are `b0`, `b1` and `phase`; another parameter's are `rho_b0` and so on. */
export function partName(parameter: string, part: "b0" | "b1" | "phase"): string {
  return parameter === "beta" ? part : `${parameter}_${part}`;
}

/** The centre and spread of a covariate, so that its effect is of order one whatever its unit. */
function standardise(column: string, series: Series): { centre: number; spread: number } {
  const found = series.columns.find(({ name }) => name === column);
  if (!found) {
    const remedy = suggestName(
      column,
      series.columns.map(({ name }) => name),
    );
    throw new FormulaError("unknown-column", `The data have no numeric column "${column}".`, remedy, 0);
  }
  const values = found.values.filter((value) => value !== null);
  const spread = Math.sqrt(variance(values));
  if (spread > 0) return { centre: mean(values), spread };
  throw new FormulaError("flat-covariate", `The column "${column}" never changes.`, "Use another form.", 0);
}

function expand(name: string, form: Form, { start, range }: VaryingEntry, series: Series): Expansion | null {
  const level: EstimatedEntry = { ...(start !== undefined && { start }), ...(range && { range }) };
  const [b0, b1, phase] = [partName(name, "b0"), partName(name, "b1"), partName(name, "phase")];
  if (form.name === "constant") return { parameters: { [name]: level }, derived: {} };
  if (form.name === "sinusoid") {
    return {
      parameters: { [b0]: level, [b1]: { range: [0, 1] }, [phase]: { range: [null, null] } },
      derived: { [name]: `${b0} * (1 + ${b1} * cos(2 * pi * (season - ${phase})))` },
    };
  }
  if (form.name !== "covariate") return null;
  const { centre, spread } = standardise(form.column, series);
  return {
    parameters: { [b0]: level, [b1]: { start: 0, range: [null, null] } },
    derived: {
      [name]: `${b0} * exp(${b1} * (\`${form.column}\` - (${centre})) / ${spread})`,
      [`${b1}PerUnit`]: `${b1} / ${spread}`,
    },
  };
}

/** Writes out `constant`, `sinusoid` and `covariate`. Parts that the file defines itself stand. */
export function expandFormulaForms(original: ModelFile, series: Series): ModelFile {
  const file = copyModel(original);
  const entries = Object.entries(file.parameters ?? {});
  const isOwn = (part: string): boolean =>
    entries.some(([name, entry]) => name === part && !isVarying(entry));
  file.parameters = Object.fromEntries(
    entries.flatMap(([name, entry]) => {
      const expansion =
        isVarying(entry) &&
        atPath(file, ["parameters", name, "varies"], () =>
          expand(name, parseForm(entry.varies), entry, series),
        );
      if (!expansion) return [[name, entry]];
      file.derived = { ...expansion.derived, ...file.derived };
      return Object.entries(expansion.parameters).filter(([part]) => !isOwn(part));
    }),
  );
  return file;
}
