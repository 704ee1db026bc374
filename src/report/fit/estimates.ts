import type { FitResult } from "../../methods/result.ts";
import type { Section } from "../toolkit/section.ts";
import { formsTable } from "./forms.ts";
import { fitStatistics, quantitiesOf, quantityTable } from "./tables.ts";

export function parametersSection(result: FitResult): Section {
  const quantities = quantitiesOf(result);
  const derived = quantities.filter(({ kind }) => kind === "derived").map(({ name }) => name);
  const varying = Object.keys(result.varying).filter((name) => Object.hasOwn(result.parameters, name));
  const notes = [
    derived.length > 0 && `Derived from the parameters: ${derived.join(", ")}.`,
    varying.length > 0 && `Averaged over time: ${varying.join(", ")}.`,
    quantities.some(({ kind }) => kind === "fixed") && "The intervals take the fixed values to be exact.",
    quantities.some(({ kind, lower, upper }) => kind !== "fixed" && (lower === null || upper === null)) &&
      "Where a bound is missing, the fit could not find one.",
  ];
  const table = { ...quantityTable(result, quantities), caption: notes.filter(Boolean).join(" ") };
  return { title: "Parameters", blocks: quantities.length > 0 ? [table] : [] };
}

export function statisticsSection(result: FitResult): Section {
  const rows = [
    ["Status", result.status === "converged" ? "converged" : "not converged"],
    ...fitStatistics(result),
  ];
  return {
    title: "Fit statistics",
    blocks: [{ kind: "table", header: ["", ""], rows }, ...formsTable(result)],
  };
}
