import { Document, isMap, visit } from "yaml";
import type { FitResult, ModelFile, Series } from "../../src/index.ts";
import { perUnit } from "../../src/report/toolkit/axes.ts";

/** 1/14 reads better than its decimals, and is the same number. */
function asFraction(value: number): number | string {
  const divisor = Number((1 / value).toPrecision(6));
  return String(value).length > 12 && 1 / divisor === value ? `1 / ${divisor}` : value;
}

/** YAML with one line for each flow, parameter and observed column. */
export function modelText(file: ModelFile): string {
  const document = new Document(file, { aliasDuplicateObjects: false });
  visit(document, {
    Map(_, map, path) {
      map.flow = path.filter(isMap).length >= 2;
    },
  });
  return document.toString({ lineWidth: 0 });
}

/** A built-in model, as it was adapted to the series, for the user to take over. */
export function editableModel(
  { file, fixedIfBetaVaries }: FitResult["provenance"]["model"],
  series: Series,
): string {
  // The data's population would override an N in the text, so that editing it would do nothing.
  const hasPopulation =
    typeof file.parameters?.N === "number" && file.parameters.N === series.rows[0].population;
  const parameters = Object.entries({ ...file.parameters, ...fixedIfBetaVaries })
    .filter(([name]) => !(name === "N" && hasPopulation))
    .map(([name, entry]) => [name, typeof entry === "number" ? asFraction(entry) : entry]);
  const text = modelText({
    ...file,
    name: `${file.name}, edited`,
    parameters: Object.fromEntries(parameters),
  });
  const notes = [
    `Rates are ${perUnit(series.timeUnit)}. N is the population.`,
    ...Object.keys(fixedIfBetaVaries ?? {}).map(
      (name) => `${name} is fixed, as the data cannot tell it from a changing beta.`,
    ),
  ];
  return (
    notes.map((note) => `# ${note}\n`).join("") +
    text.replace(/^parameters:$/m, "$& # a value is fixed; {} is estimated")
  );
}
