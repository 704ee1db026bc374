import { Document, isMap, visit } from "yaml";
import type { FitResult, ModelFile } from "../../src/index.ts";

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
export function editableModel({ file, fixedIfBetaVaries }: FitResult["provenance"]["model"]): string {
  const parameters = Object.entries({ ...file.parameters, ...fixedIfBetaVaries }).map(([name, entry]) => [
    name,
    typeof entry === "number" ? asFraction(entry) : entry,
  ]);
  const text = modelText({
    ...file,
    name: `${file.name}, edited`,
    parameters: Object.fromEntries(parameters),
  });
  return text.replace(/^parameters:$/m, "$& # a value is fixed; {} is estimated");
}
