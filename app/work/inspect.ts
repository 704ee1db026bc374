// All that can be known of a request without fitting.
import {
  type DataReading,
  type FitOptions,
  inspectData,
  type ModelFile,
  type Series,
  type Warning,
} from "../../src/index.ts";
import { loadMethod } from "../../src/methods/registry.ts";
import { planFit } from "../../src/workflows/fit.ts";
import { editableModel } from "./model-text.ts";
import { type FitRequest, type Problem, problemOf } from "./request.ts";
import { bytesOf, onceForEachReading, readOptionsOf, seriesOf } from "./series.ts";

export type FileTable = Omit<DataReading, "series" | "error">;

export interface Plan {
  model: ModelFile;
  /** The same model, to edit. */
  text: string;
  assumptions: string[];
  warnings: Warning[];
}

export interface Inspection {
  /** Null where the data come from a stored result. */
  table: FileTable | null;
  series: Series | null;
  plan: Plan | null;
  /** Why there is no series, or else why there is no plan. */
  problem: Problem | null;
  /** The options that belong to the chosen method. */
  methodOptions: readonly (keyof FitOptions)[];
}

const readingOf = onceForEachReading(async (request): Promise<Pick<Inspection, "table" | "series">> => {
  const { source } = request;
  if ("series" in source) return { table: null, series: source.series };
  const {
    series,
    error: _,
    ...table
  } = await inspectData(await bytesOf(source), await readOptionsOf(request));
  return { table, series: series.length === 1 && "series" in series[0] ? series[0].series : null };
});

export async function inspect(request: FitRequest): Promise<Inspection> {
  const reading = await readingOf(request);
  const { options: methodOptions } = await loadMethod(request.options.method ?? "laplace");
  try {
    // Where there is not just one series, reading it as a fit would gives the reason.
    const series = reading.series ?? (await seriesOf(request));
    const { spec, assumptions, warnings } = (await planFit(series, request.options)).plan;
    const plan = { model: spec.file, text: editableModel(spec, series), assumptions, warnings };
    return { ...reading, plan, problem: null, methodOptions };
  } catch (error) {
    return { ...reading, plan: null, problem: problemOf(error), methodOptions };
  }
}
