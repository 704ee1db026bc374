// From the user's files to the library's series.
import { defineModel, type ReadOptions, readSeries, type Series } from "../../src/index.ts";
import type { FitRequest, Upload } from "./request.ts";

export async function bytesOf({ blob }: Upload): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

async function loaded(value: string | Upload | undefined): Promise<ReadOptions["births"]> {
  return typeof value === "object" ? { name: value.name, content: await bytesOf(value) } : value;
}

/** The columns that the user's own model observes. A model with a mistake is refused later, with its line. */
function observedBy({ options: { model } }: FitRequest): string[] | undefined {
  if (typeof model !== "string" || !model.includes("\n")) return undefined;
  try {
    return Object.keys(defineModel(model).observe);
  } catch {
    return undefined;
  }
}

export async function readOptionsOf(request: FitRequest): Promise<Parameters<typeof readSeries>[1] & object> {
  const { source, read } = request;
  const [births, population] = await Promise.all([read.births, read.population].map(loaded));
  return { ...read, births, population, fileName: source.name, observed: observedBy(request) };
}

/** Remembers the last answer, so that a large file is not read again while only the model changes. */
export function onceForEachReading<Answer>(
  work: (request: FitRequest) => Promise<Answer>,
): (request: FitRequest) => Promise<Answer> {
  let last: { key: string; answer: Promise<Answer> } | null = null;
  return (request) => {
    const key = JSON.stringify([request.source.id, request.read, observedBy(request)]);
    if (last?.key !== key) last = { key, answer: work(request) };
    return last.answer;
  };
}

export const seriesOf: (request: FitRequest) => Promise<Series> = onceForEachReading(async (request) => {
  const { source } = request;
  return "series" in source ? source.series : readSeries(await bytesOf(source), await readOptionsOf(request));
});
