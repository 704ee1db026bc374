import { InputError } from "../common/errors.ts";
import type { RunContext } from "../common/task.ts";
import type { Warning } from "../common/warning.ts";
import { listInWords } from "../common/wording.ts";
import type { SeriesOutcome } from "../data/read.ts";
import type { Series } from "../data/series.ts";
import type { FitOptions } from "../methods/options.ts";
import type { FitResult } from "../methods/result.ts";
import type { Coupling } from "../methods/tsir/coupling/result.ts";
import { planFit } from "./fit.ts";
import { ATTEMPT_FIT, describeFailure, type FitFailure, type FitJob } from "./fit-tasks.ts";
import { type RunOptions, splitRunOptions, withContext } from "./run-options.ts";

export type NamedFit = { name: string } & FitResult;
export type NamedFailure = { name: string } & FitFailure;

/** What `fit --by` prints with --json. */
export interface Batch {
  format: 1;
  /** In the order of the file. */
  fits: (NamedFit | NamedFailure)[];
  /** Where it was asked for. */
  coupling?: Coupling;
  /** About the batch as a whole. Each fit has its own too. */
  warnings: Warning[];
}

export const isFit = (entry: NamedFit | NamedFailure): entry is NamedFit => !("error" in entry);
export const isFailure = (entry: NamedFit | NamedFailure): entry is NamedFailure => "error" in entry;
export const hasConverged = (entry: NamedFit | NamedFailure): entry is NamedFit =>
  isFit(entry) && entry.status === "converged";

/** Where every series is refused, the input as a whole is wrong: most often an option is. */
function refuseIfAllRefused(fits: Batch["fits"]): void {
  const refusals = fits.filter(isFailure).filter(({ refused }) => refused);
  if (refusals.length < fits.length) return;
  const [{ name, error, code }] = refusals;
  const alike = refusals.every((refusal) => refusal.error === error);
  const problem = `No series can be fitted.${alike ? "" : ` The first of ${fits.length} is "${name}":`}`;
  throw new InputError({ code, problem, remedy: error });
}

/** Null unless every job is refused before any work. A wrong option then need not wait in a cluster's queue. */
async function earlyRefusals(jobs: readonly FitJob[]): Promise<FitFailure[] | null> {
  const refusals: FitFailure[] = [];
  for (const { series, options } of jobs) {
    const failure = await planFit(series, options).then(() => null, describeFailure);
    if (!failure?.refused) return null;
    refusals.push(failure);
  }
  return refusals;
}

function warningsOf(fits: Batch["fits"]): Warning[] {
  const about = (code: string, entries: Batch["fits"], what: string): Warning[] => {
    const names = listInWords(entries.map(({ name }) => name));
    return names ? [{ code, message: `${entries.length} of ${fits.length} ${what}: ${names}.` }] : [];
  };
  const unconverged = fits.filter((entry) => isFit(entry) && !hasConverged(entry));
  return [
    ...about("fits-failed", fits.filter(isFailure), "series could not be fitted"),
    ...about("fits-not-converged", unconverged, "fits did not converge"),
  ];
}

/** Without coupling, all get the same seed, so each fit is the one that its series gives alone. */
export async function runBatch(
  places: readonly SeriesOutcome[],
  options: FitOptions,
  context: RunContext,
): Promise<Batch> {
  const read = places.flatMap((place) => ("series" in place ? [place.series] : []));
  const names = places.map(({ name }) => name);
  const coupler =
    (options.coupling ?? options.locations) === undefined ? null : await import("./coupling/couple.ts");
  const coupled = await coupler?.couplePlaces(read, names, options, context);
  const jobs = coupled?.jobs ?? read.map((series) => ({ series, options }));
  const attempts =
    (await earlyRefusals(jobs)) ?? (await context.map(ATTEMPT_FIT, jobs, `Fitting ${jobs.length} series`));
  const outcomes = attempts.map((outcome) =>
    coupler && !("error" in outcome) ? coupler.asPartOfCoupling(outcome, options) : outcome,
  );
  let next = 0;
  const fits = places.map((place) => ({
    name: place.name,
    ...("series" in place ? outcomes[next++] : describeFailure(place.error)),
  }));
  refuseIfAllRefused(fits);
  const warnings = [...warningsOf(fits), ...(coupled?.warnings ?? [])];
  return { format: 1, fits, ...(coupled?.coupling && { coupling: coupled.coupling }), warnings };
}

function asOutcome(place: Series | SeriesOutcome): SeriesOutcome {
  if (Array.isArray((place as Series)?.rows)) return { name: place.name, series: place as Series };
  if (typeof place === "object" && place !== null && ("series" in place || "error" in place)) return place;
  return refusePlaces();
}

function refusePlaces(): never {
  const remedy = "Pass what `await readAllSeries(…, { by })` returns, or an array of series.";
  throw new InputError({
    code: "not-a-series",
    problem: "The first argument is not a list of series.",
    remedy,
  });
}

/** Fits several places: each by itself, or with `coupling` together. One that fails costs no other its fit. */
export async function fitPlaces(
  places: readonly (Series | SeriesOutcome)[],
  options: FitOptions & RunOptions = {},
): Promise<Batch> {
  const [run, fitOptions] = splitRunOptions(options);
  if (!Array.isArray(places) || places.length === 0) refusePlaces();
  const outcomes = places.map(asOutcome);
  return withContext(run, (context) => runBatch(outcomes, fitOptions, context));
}
