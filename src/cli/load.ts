// From names on the command line to the contents that the library takes.
import { createReadStream, readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { InputError } from "../common/errors.ts";
import { flagOf } from "../common/options.ts";
import { suggestName } from "../common/wording.ts";
import { fileTooLarge, MAX_FILE_BYTES } from "../data/limits.ts";
import { READ_OPTIONS, type ReadContext, type ReadOptions } from "../data/options.ts";
import type { Series } from "../data/series.ts";
import type { ModelFile } from "../model/file.ts";
import { BUILT_IN_NAMES } from "../model/options.ts";
import { systemReason } from "./failures.ts";
import { type Flags, optionsFrom } from "./flags.ts";

export interface LoadedFile {
  name: string;
  content: Uint8Array;
}

const TABLE_EXTENSION = /\.(csv|tsv|txt|dat|xlsx?|json)$/i;

function refuseIfTooLarge(file: string, bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw fileTooLarge(file);
}

/** A pipe's size is not known in advance, so it is watched as it is read. */
async function readStream(name: string, stream: AsyncIterable<Buffer>): Promise<LoadedFile> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of stream) {
    bytes += chunk.length;
    refuseIfTooLarge(name, bytes);
    chunks.push(chunk);
  }
  return { name, content: Buffer.concat(chunks) };
}

/** A file, a named pipe, or standard input for `-`. */
export async function loadFile(path: string): Promise<LoadedFile> {
  try {
    if (path === "-") return await readStream("standard input", process.stdin);
    const status = statSync(path);
    if (!status.isFile()) return await readStream(path, createReadStream(path));
    refuseIfTooLarge(path, status.size);
    return { name: path, content: readFileSync(path) };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError({
      code: "unreadable-file",
      problem: `The file cannot be read: ${systemReason(error)}.`,
      remedy: "Check its name and folder.",
      place: { file: path },
    });
  }
}

/** A model, study or result file: UTF-8, or UTF-16 with a byte-order mark, as PowerShell writes it. */
export async function loadText(path: string): Promise<string> {
  const { content } = await loadFile(path);
  const mark = (content[0] << 8) | content[1];
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8").decode(
    content,
  );
}

function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** What --model names: a built-in's name as it is, or a checked model file. */
export async function loadModel(name: unknown): Promise<string | ModelFile | undefined> {
  if (typeof name !== "string") return undefined;
  if (BUILT_IN_NAMES.some((builtIn) => builtIn === name)) return name;
  if (!isFile(name) && basename(name) === name && !name.includes(".")) {
    throw new InputError({
      code: "unknown-model",
      problem: `--model "${name}" is neither a built-in model nor a file.`,
      remedy: suggestName(name, BUILT_IN_NAMES),
    });
  }
  const [text, { defineModel }] = await Promise.all([loadText(name), import("../model/define.ts")]);
  return defineModel(text, name);
}

/** A number or a column's name stays as it is. */
async function loadIfFile(value: ReadOptions["births"]): Promise<ReadOptions["births"]> {
  if (typeof value !== "string" || Number.isFinite(Number(value))) return value;
  return isFile(value) || TABLE_EXTENSION.test(value) ? loadFile(value) : value;
}

/** The two arguments of `readSeries` and `readAllSeries`. */
export async function loadData(
  path: string,
  flags: Flags,
  model?: string | ModelFile,
): Promise<[Uint8Array, ReadOptions & ReadContext]> {
  const options = optionsFrom(READ_OPTIONS, flags);
  const { name: fileName, content } = await loadFile(path);
  const births = await loadIfFile(options.births);
  const population = await loadIfFile(options.population);
  const observed = typeof model === "object" ? Object.keys(model.observe) : undefined;
  return [content, { ...options, births, population, fileName, observed }];
}

export async function loadSeries(path: string, flags: Flags, model?: string | ModelFile): Promise<Series> {
  const [data, { readSeries }] = await Promise.all([loadData(path, flags, model), import("../data/read.ts")]);
  return readSeries(...data);
}

/** The times and covariates of --data; undefined without that flag. */
export async function loadCovariates(flags: Flags, ownFlags: object): Promise<Series | undefined> {
  if (typeof flags.data === "string") {
    const [content, options] = await loadData(flags.data, flags);
    const { readSeries } = await import("../data/read.ts");
    return readSeries(content, { ...options, withoutCounts: true });
  }
  const idle = Object.keys(READ_OPTIONS).find((name) => name in flags && !(name in ownFlags));
  if (idle === undefined) return undefined;
  const problem = `${flagOf(idle)} says how to read --data, which is not given.`;
  throw new InputError({ code: "unused-option", problem, remedy: "Leave it out, or add --data FILE." });
}
