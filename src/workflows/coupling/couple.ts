// Estimates the coupling of a batch's places, and turns each into a TSIR fit with known imports.
import { BetafitError } from "../../common/errors.ts";
import { checkOptions } from "../../common/options.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { Log, quote } from "../../data/log.ts";
import { middleOf, type Series } from "../../data/series.ts";
import { DEFAULT_LEVEL, FIT_OPTIONS, type FitOptions } from "../../methods/options.ts";
import type { FitResult } from "../../methods/result.ts";
import { refuse } from "../../methods/shared/reconstruction/setting.ts";
import { prepareTsir, type TsirData } from "../../methods/tsir/core.ts";
import {
  type CouplingProblem,
  EXPONENT_NAMES,
  estimateCoupling,
} from "../../methods/tsir/coupling/estimate.ts";
import { RANGES } from "../../methods/tsir/coupling/likelihood.ts";
import type { Coupling } from "../../methods/tsir/coupling/result.ts";
import { lastAtMost } from "../../numerics/summaries.ts";
import { asFiniteData } from "../finite-data.ts";
import { planFit } from "../fit.ts";
import type { FitJob } from "../fit-tasks.ts";
import { distancesBetween, isNamedFile } from "./locations.ts";
import { couplingWarnings } from "./warnings.ts";

export interface CoupledJobs {
  /** One for each series. That of a place which cannot be fitted fails again, with its reason. */
  jobs: FitJob[];
  /** Null where no place can be fitted. */
  coupling: Coupling | null;
  warnings: Warning[];
}

const IMPORTS_COLUMN = "infectives from the other places";
const TOLERATED_MISMATCH = 0.05;

function checkCouplingOptions({ method, coupling, locations, family, zeros, imports }: FitOptions): void {
  if (method !== "tsir")
    refuse("unused-option", "Only the method tsir couples places.", "Give --method tsir.");
  if (locations !== undefined && coupling !== "gravity") {
    refuse(
      "unused-option",
      "Only gravity coupling uses --locations.",
      "Give --coupling gravity, or leave it out.",
    );
  }
  if ((family ?? "negbin") !== "negbin" || (zeros ?? "model") !== "model") {
    const problem = "Coupling is fitted by negative binomial likelihood, with the zeros as they are.";
    refuse("unused-option", problem, "Leave out --family and --zeros.");
  }
  if (imports !== undefined)
    refuse("unused-option", "Coupling works out the imports itself.", "Leave out --imports.");
}

function givenExponents({ coupling, set = {} }: FitOptions): (number | null)[] {
  return EXPONENT_NAMES.map((name, i) => {
    if (set[name] === undefined) return null;
    if (coupling !== "gravity")
      refuse(
        "unused-option",
        `Only gravity coupling has a ${name}.`,
        "Give --coupling gravity, or leave it out.",
      );
    const [value, [low, high]] = [Number(set[name]), RANGES[i + 1]];
    if (value >= low && value <= high) return value;
    return refuse(
      "bad-option",
      `--set ${name}=${set[name]} is out of range.`,
      `Give a number from ${low} to ${high}.`,
    );
  });
}

function placeOptions({ coupling: _, locations: __, set = {}, ...options }: FitOptions): FitOptions {
  const own = Object.entries(set).filter(([name]) => !EXPONENT_NAMES.some((exponent) => exponent === name));
  return { ...options, family: "negbin", set: Object.fromEntries(own) };
}

async function prepare(series: Series, options: FitOptions): Promise<TsirData | null> {
  try {
    return prepareTsir((await planFit(series, options)).request);
  } catch (error) {
    if (error instanceof BetafitError) return null;
    throw error;
  }
}

function checkComparable(places: CouplingProblem["places"]): void {
  const [first] = places;
  if (places.length < 2) {
    const problem = `Coupling needs at least two places that suit tsir, and only ${quote(first.name)} does.`;
    refuse("too-few-places", problem, "Fit without --coupling to see why, and check --by and --where.");
  }
  const clockOf = ({ setting }: TsirData): string => JSON.stringify(setting.series.clock);
  for (const { name, data } of places) {
    const pair = `${quote(first.name)} and ${quote(name)}`;
    if (clockOf(data) !== clockOf(first.data)) {
      refuse(
        "unlike-places",
        `${pair} count time from different origins or in different units.`,
        "Read all the places from one table.",
      );
    }
    if (Math.abs(data.step / first.data.step - 1) > TOLERATED_MISMATCH) {
      refuse(
        "unlike-places",
        `${pair} have generations of different lengths.`,
        "Give --infectious-period, or --aggregate.",
      );
    }
  }
}

/** Each report gets the imports of the generation that it is part of. */
function withImports({ setting: { series }, links: { ledger } }: TsirData, imports: Float64Array): Series {
  const starts = ledger.rows.map(({ start }) => start);
  const values = series.rows.map(middleOf).map((time) => {
    const t = lastAtMost(starts, time);
    return t >= 0 && time < ledger.rows[t].end ? imports[t] : null;
  });
  return { ...series, columns: [{ name: IMPORTS_COLUMN, values }, ...series.columns] };
}

/** `names` are those of every series of the batch, read or not. */
export async function couplePlaces(
  all: readonly Series[],
  names: readonly string[],
  given: FitOptions,
  context: RunContext,
): Promise<CoupledJobs> {
  checkCouplingOptions(checkOptions(FIT_OPTIONS, given));
  const exponents = givenExponents(given);
  const options = placeOptions(given);
  const prepared = new Map<Series, TsirData>();
  for (const series of all) {
    const data = await prepare(series, options);
    if (data) prepared.set(series, data);
  }
  const jobs = all.map((series) => ({ series, options }));
  if (prepared.size === 0) return { jobs, coupling: null, warnings: [] };

  const usable = [...prepared.keys()];
  const places = [...prepared].map(([{ name }, data]) => ({ name, data }));
  checkComparable(places);
  const log = new Log();
  const needsDistances = given.coupling === "gravity" && exponents[1] !== 0;
  const problem: CouplingProblem = {
    kind: given.coupling ?? "plain",
    places,
    distances: needsDistances ? await distancesBetween(usable, given.locations, log) : null,
    exponents,
    fixesIota: options.set?.iota !== undefined,
    level: given.level ?? DEFAULT_LEVEL,
  };
  const found = await estimateCoupling(problem, context);
  return {
    jobs: jobs.map((job) => {
      const i = usable.indexOf(job.series);
      if (i < 0) return job;
      return {
        series: withImports(places[i].data, found.imports[i]),
        options: { ...options, imports: IMPORTS_COLUMN },
      };
    }),
    coupling: asFiniteData(found.coupling),
    warnings: [...log.warnings, ...couplingWarnings(problem, found, names)],
  };
}

/** A place's fit, with the provenance of the whole batch, which is what repeats it. */
export function asPartOfCoupling(fit: FitResult, { locations, ...options }: FitOptions): FitResult {
  const { data } = fit.provenance;
  const where = Object.entries(data.source?.options.where ?? {});
  const by = where.find(([, value]) => value === data.name)?.[0];
  const source = data.source && {
    ...data.source,
    options: {
      ...data.source.options,
      where: Object.fromEntries(where.filter(([name]) => name !== by)),
      ...(by && { by }),
    },
  };
  const file = locations !== undefined && {
    locations: isNamedFile(locations) ? locations.name : "LOCATIONS",
  };
  const assumption = `Infectives arrive from the other places by ${options.coupling} coupling, whose estimates the intervals here take to be exact.`;
  return {
    ...fit,
    assumptions: [...fit.assumptions, assumption],
    provenance: {
      ...fit.provenance,
      options: { ...options, ...file },
      data: { ...data, ...(source && { source }) },
    },
  };
}
