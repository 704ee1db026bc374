// Everything that the page asks of a worker. Inputs and outputs are plain data.
import { zipSync } from "fflate";
import {
  type CompareOptions,
  type Comparison,
  compare,
  type FitResult,
  type Forecast,
  fit,
  forecast,
  type RunOptions,
} from "../../src/index.ts";
import type { OutputFile } from "../../src/report/toolkit/section.ts";
import { readStored } from "../../src/workflows/compare/stored.ts";
import { inspect } from "./inspect.ts";
import { modelText } from "./model-text.ts";
import type { FitRequest } from "./request.ts";
import { seriesOf } from "./series.ts";

/** What files can be made of. */
export type Subject = { result: FitResult; forecast?: Forecast } | { comparison: Comparison };

async function filesOf(subject: Subject): Promise<OutputFile[]> {
  if ("comparison" in subject)
    return (await import("../../src/report/compare/files.ts")).comparisonFiles(subject.comparison);
  const { result, forecast: ahead } = subject;
  if (ahead) return (await import("../../src/report/forecast.ts")).forecastFiles(ahead, result);
  return (await import("../../src/report/files.ts")).resultFiles(result);
}

/** One of the files that `--out` would write, or for a name that ends in .zip all of them. */
async function makeFile({ subject, name }: { subject: Subject; name: string }): Promise<Blob> {
  const files = await filesOf(subject);
  if (name.endsWith(".zip")) {
    const entries = files.map((file) => [file.name, new TextEncoder().encode(file.content)]);
    return new Blob([zipSync(Object.fromEntries(entries)) as Uint8Array<ArrayBuffer>]);
  }
  const wanted = files.find((file) => file.name === name);
  if (!wanted) throw new Error(`there is no file ${name}`);
  return new Blob([wanted.content]);
}

export const JOBS = {
  inspect,
  makeFile,
  modelText: async (model: Parameters<typeof modelText>[0]): Promise<string> => modelText(model),
  reopen: ({ text, name }: { text: string; name: string }): Promise<FitResult | Comparison> =>
    readStored(text, name),
  fit: async (request: FitRequest, run: RunOptions): Promise<FitResult> =>
    fit(await seriesOf(request), { ...request.options, ...run }),
  compare: async (request: FitRequest & { lists: CompareOptions }, run: RunOptions): Promise<Comparison> =>
    compare(await seriesOf(request), { ...request.options, ...request.lists, ...run }),
  forecast: (
    { result, horizon }: { result: FitResult; horizon: number },
    run: RunOptions,
  ): Promise<Forecast> => forecast(result, { horizon, ...run }),
};

export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobOutput<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
