// Whatever the user drops, pastes or picks: data, a model file or a stored result.
import { fileTooLarge, MAX_FILE_BYTES } from "../../src/data/limits.ts";
import type { FitResult } from "../../src/index.ts";
import { builtInOf } from "../../src/report/fit/meanings.ts";
import type { Example } from "../examples.ts";
import { longWorker, quickWorker } from "../work/client.ts";
import { keyOf, type Problem, problemOf, type Source, type Upload } from "../work/request.ts";
import { adoptModel, inspectNow } from "./editing.ts";
import { goTo } from "./navigation.ts";
import { comparisonKey } from "./running.ts";
import { requestOf, type Settings, settingsOf } from "./settings.ts";
import { EMPTY, getState, type State, update } from "./store.ts";

const HEAD_BYTES = 4096;
const MOST_MODEL_BYTES = 1_000_000;
/** The keys with which a stored fit or comparison begins. A table in JSON has neither pair. */
const STORED = /^\s*\{.*"format"\s*:\s*\d+.*"(method|fits)"\s*:/s;
const MODEL = /^(initial|flows|renewal):|^\s*\{.*"(initial|flows|renewal)"\s*:\s*\{/ms;

const NO_DATA_YET: Problem = {
  code: "model-before-data",
  problem: "This is a model file, and there are no data to fit it to yet.",
  remedy: "Open the counts first, and then this file.",
};

let lastId = 0;

/** A copy, since a browser refuses to read a file that has changed on disk. */
export async function uploadOf(file: File): Promise<Upload> {
  if (file.size > MAX_FILE_BYTES) throw fileTooLarge(file.name);
  const content = await file.arrayBuffer().catch(() => {
    const remedy = "Choose a file, not a folder, and one that you may read.";
    throw { code: "unreadable-file", problem: "It cannot be read.", remedy, place: { file: file.name } };
  });
  return { id: ++lastId, name: file.name, blob: new Blob([content]) };
}

/** UTF-8, or UTF-16 as PowerShell writes it. */
async function textIn(blob: Blob): Promise<string> {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
}

function begin(source: Source, settings: Settings, outcomes: Partial<State> = {}): boolean {
  const { unsaved, running } = getState();
  if (
    (unsaved || running) &&
    !confirm("Open other data? The present results are not downloaded, and will be lost.")
  )
    return false;
  longWorker.stop();
  update({
    ...EMPTY,
    source,
    settings: { modelText: getState().settings.modelText, ...settings },
    ...outcomes,
  });
  inspectNow();
  return true;
}

async function settingsFor(result: FitResult): Promise<Settings> {
  const { options } = result.provenance;
  const { model } = options;
  if (builtInOf(result) || model === undefined) return settingsOf(options);
  return settingsOf(options, typeof model === "string" ? model : await quickWorker.run("modelText", model));
}

/** Makes one fit of a comparison the present result, with its settings. */
export async function openFit(result: FitResult): Promise<void> {
  const settings = await settingsFor(result);
  const { source, settings: present } = getState();
  if (!source) return;
  const { read } = requestOf(source, present);
  const kept = Object.entries(present).filter(([name]) => name in read || name === "modelText");
  const all = { ...Object.fromEntries(kept), ...settings };
  update({ settings: all, result: { value: result, key: keyOf(requestOf(source, all)) }, forecast: null });
  inspectNow();
  goTo("results");
}

async function reopen(upload: Upload): Promise<void> {
  const stored = await quickWorker.run("reopen", { text: await textIn(upload.blob), name: upload.name });
  const fit = "fits" in stored ? stored.fits.find((each) => "provenance" in each) : stored;
  if (!fit) {
    const problem = "None of the fits in this comparison succeeded, so it holds no data.";
    throw { code: "bad-result", problem, remedy: "Open the counts instead.", place: { file: upload.name } };
  }
  const source = { id: upload.id, name: upload.name, series: fit.provenance.data };
  const settings = await settingsFor(fit);
  const request = requestOf(source, settings);
  const outcome =
    "fits" in stored
      ? { comparison: { value: stored, key: comparisonKey(request, stored.options) } }
      : { result: { value: stored, key: keyOf(request) } };
  if (begin(source, settings, outcome)) goTo("fits" in stored ? "compare" : "results");
}

async function openModel({ name, blob }: Upload): Promise<void> {
  if (!getState().source) throw NO_DATA_YET;
  if (blob.size > MOST_MODEL_BYTES) {
    throw {
      code: "bad-yaml",
      problem: "The file is too long for a model.",
      remedy: "Choose a YAML or JSON model file.",
      place: { file: name },
    };
  }
  adoptModel((await textIn(blob)).replaceAll("\r\n", "\n"));
  goTo("model");
}

/** Runs a step of opening. If it fails, the reason is shown and all else stays as it was. */
export async function attempt(step: () => Promise<void>): Promise<void> {
  update({ openProblem: null });
  await step().catch((error) => update({ openProblem: problemOf(error) }));
}

export function openFile(file: File, settings: Settings = {}): Promise<void> {
  return attempt(async () => {
    const upload = await uploadOf(file);
    const head = await textIn(upload.blob.slice(0, HEAD_BYTES));
    if (STORED.test(head) || /^result\b.*\.json$/i.test(file.name)) await reopen(upload);
    else if (MODEL.test(head) || /\.ya?ml$/i.test(file.name)) await openModel(upload);
    else if (begin(upload, settings)) goTo("data");
  });
}

export function openModelFile(file: File): Promise<void> {
  return attempt(async () => openModel(await uploadOf(file)));
}

export function openText(text: string): Promise<void> {
  return openFile(new File([text], "pasted.csv"));
}

export function openExample({ load, fileName, settings }: Example): Promise<void> {
  return attempt(async () => openFile(new File([(await load()).default], fileName), settings));
}
