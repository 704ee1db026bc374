import type { JSX } from "preact";
import { formatNumber } from "../../src/common/wording.ts";
import type { ModelFile, Series } from "../../src/index.ts";
import { meaningsFor } from "../../src/report/fit/meanings.ts";
import { TableView } from "../components/blocks.tsx";
import { currentRequest } from "../state/editing.ts";
import { flowsOf } from "./layout.ts";

type Entry = NonNullable<ModelFile["parameters"]>[string];

function treatmentOf(entry: Entry): string {
  if (typeof entry !== "object")
    return `fixed at ${typeof entry === "number" ? formatNumber(entry, 4) : entry}`;
  if (!("varies" in entry)) return "estimated";
  return entry.varies.startsWith("auto")
    ? "estimated; may change over time"
    : `estimated over time (${entry.varies})`;
}

export function ModelTables({
  model,
  timeUnit,
}: {
  model: ModelFile;
  timeUnit: Series["timeUnit"];
}): JSX.Element {
  const meanings = meaningsFor(currentRequest()?.options ?? {}, timeUnit);
  const parameters = Object.entries(model.parameters ?? {}).map(([name, entry]) => [
    name,
    treatmentOf(entry),
    meanings.get(name) ?? "",
  ]);
  const flows = Object.entries(flowsOf(model)).map(([name, { from, to, rate }]) => [
    name,
    `${from ?? ""} → ${to ?? ""}`.trim(),
    String(rate),
  ]);
  const caption =
    "A rate is for each person in the compartment that the flow leaves; from outside, it is the total.";
  return (
    <>
      <h2>Parameters</h2>
      <TableView table={{ header: ["Name", "In the fit", "Meaning"], rows: parameters }} />
      <h2>Flows</h2>
      <TableView table={{ header: ["Name", "Moves", "Rate"], rows: flows, caption }} />
    </>
  );
}
