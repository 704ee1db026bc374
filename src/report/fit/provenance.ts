import { READ_OPTIONS } from "../../data/options.ts";
import { FIT_OPTIONS } from "../../methods/options.ts";
import type { FitResult } from "../../methods/result.ts";
import { commandLine } from "../command-line.ts";
import { type Block, listOf, type Section } from "../toolkit/section.ts";
import { builtInOf } from "./meanings.ts";

export function assumptionsSection({ assumptions }: FitResult): Section {
  return { title: "Assumptions", blocks: listOf(assumptions) };
}

export function readingSection({ provenance }: FitResult): Section {
  return { title: "How the data were read", blocks: listOf(provenance.data.notes) };
}

/** The user's own model, as a file to save. */
export function ownModel(result: FitResult): { name: string; text: string } | null {
  const { model } = result.provenance.options;
  if (builtInOf(result)) return null;
  if (typeof model === "string") return { name: "model.yaml", text: model };
  return { name: "model.json", text: JSON.stringify(model, null, 2) };
}

function dataFile({ provenance }: FitResult): string | null {
  const file = provenance.data.source?.file ?? null;
  return file === "standard input" ? null : file;
}

/** The command that makes this fit. Where the data came from no file, `DATA` stands for one. */
export function fitCommand(result: FitResult): string {
  const { options, data, seed } = result.provenance;
  const model = ownModel(result)?.name ?? options.model;
  const all = { ...data.source?.options, ...options, model, seed };
  return commandLine("fit", dataFile(result) ?? "DATA", { ...READ_OPTIONS, ...FIT_OPTIONS }, all);
}

export function rerunSection(result: FitResult): Section {
  const { version } = result.provenance;
  const model = ownModel(result);
  const blocks: Block[] = [
    `This fit was made by betafit ${version}. The command below repeats it${dataFile(result) ? "" : ", with your data file, and any flags needed to read it, in place of DATA"}; result.json holds the data, the model and the options.`,
    { kind: "code", text: fitCommand(result) },
  ];
  if (model) blocks.push(`It reads this model from ${model.name}:`, { kind: "code", text: model.text });
  return { title: "Run it again", blocks };
}
