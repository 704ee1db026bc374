// Profiles and the identifiability check of an optimum, for any likelihood.
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { fromUnconstrained } from "../../numerics/range.ts";
import { criticalValue } from "../../numerics/special.ts";
import type { Interval, Profile } from "../result.ts";
import {
  isArbitrary,
  nuisancesOf,
  type Ridge,
  ridgesThrough,
  screen,
  stretchBefore,
} from "./identifiability.ts";
import { findOptimum, type Optimum } from "./optimum.ts";
import { toValues } from "./posterior.ts";
import { skeletonOf } from "./profile-skeleton.ts";
import { type Target, targetsOf } from "./profile-targets.ts";
import { type ProfileSettings, walkProfiles } from "./profile-tasks.ts";
import type { Walk } from "./profile-walk.ts";
import { type ProfileEnd, profileWarnings } from "./profile-warnings.ts";
import { settle } from "./ridge-climb.ts";

/** Values of every parameter that the data accept, from the end of a profile. */
export interface Witness {
  values: Float64Array;
  /** Where the profile goes on without end: the values a stretch earlier, which show what is still moving. */
  earlier: Float64Array | null;
}

export interface Examination {
  /** A better one than was given, where a profile found it. */
  optimum: Optimum;
  profiles: Profile[];
  /** By name, the intervals that replace those from the covariance. */
  intervals: Map<string, Interval>;
  /** The parameters and curves that the data cannot tell apart. */
  ridge: string[];
  witnesses: Witness[];
  warnings: Warning[];
}

const MOST_RESTARTS = 8;

interface Survey {
  walked: [Target, Walk[]][];
  ridge: Ridge;
  /** A walk that found a better optimum; the survey is then unfinished. */
  better?: Walk;
}

async function survey(
  optimum: Optimum,
  settings: ProfileSettings,
  known: Ridge[],
  context: RunContext,
): Promise<Survey> {
  const targets = targetsOf(optimum.model, optimum.point);
  const walked = new Map<Target, Walk[]>();
  const ridges = [...known];
  const isOnRidge = (name: string): boolean => ridges.some(({ names }) => names.includes(name));
  const { useless, suspects } =
    settings.intervals === "profile" ? { useless: targets, suspects: targets } : screen(targets, optimum);
  // On a ridge the covariance says nothing reliable about what is on it, or about derived quantities.
  const isAffected = ({ name, coordinate }: Target): boolean =>
    isOnRidge(name) || (ridges.length > 0 && coordinate === null);
  let pending = targets.filter((target) => suspects.includes(target) || isAffected(target));
  while (pending.length > 0) {
    const walks = await walkProfiles(optimum, pending, settings, context);
    const better = walks.find(({ end }) => end === "better");
    if (better) return { walked: [], ridge: { names: [], depth: Infinity }, better };
    pending.forEach((target, i) => {
      const sides = walks.slice(2 * i, 2 * i + 2);
      walked.set(target, sides);
      ridges.push(...ridgesThrough(optimum, target, sides));
    });
    pending = targets.filter((target) => !walked.has(target) && isAffected(target));
  }
  const inOrder = new Set(optimum.model.parameters.map(({ name, curve }) => curve ?? name));
  return {
    walked: targets.flatMap((target): Survey["walked"] => {
      const walks = walked.get(target);
      const isCleared =
        ridges.length === 0 && !useless.includes(target) && walks?.every(({ end }) => end === "crossed");
      return walks && !isCleared ? [[target, walks]] : [];
    }),
    ridge: { names: [...inOrder].filter(isOnRidge), depth: Math.min(...ridges.map(({ depth }) => depth)) },
  };
}

function endOf(
  target: Target,
  walk: Walk,
  side: number,
  ridge: readonly string[],
): Pick<ProfileEnd, "kind" | "bound"> {
  const reached = fromUnconstrained(walk.at, target.range);
  if (walk.end === "crossed") return { kind: "crossed", bound: reached };
  if (walk.end === "stopped") return { kind: "bound", bound: reached };
  const limit = target.range[side];
  const isBound = walk.end === "flat" && Number.isFinite(limit) && !ridge.includes(target.name);
  return isBound ? { kind: "bound", bound: limit } : { kind: "open", bound: null };
}

function witnessOf({ model }: Optimum, target: Target, walk: Walk): Witness {
  const last = walk.inside[walk.inside.length - 1];
  const goesOn = walk.end === "flat" || walk.end === "lost";
  return {
    values: toValues(model, last.point),
    earlier: goesOn ? toValues(model, stretchBefore(walk, last, target).point) : null,
  };
}

function joined(own: Interval, other: Interval = own): Interval {
  const lower = own.lower === null || other.lower === null ? null : Math.min(own.lower, other.lower);
  const upper = own.upper === null || other.upper === null ? null : Math.max(own.upper, other.upper);
  return { ...own, lower, upper };
}

/** The intervals are stretched to hold those of the `skeleton`. */
function summarise(
  optimum: Optimum,
  { walked, ridge }: Survey,
  settings: ProfileSettings,
  skeleton?: Map<string, Interval>,
): Examination {
  const cutOff = optimum.penalisedLogLik - criticalValue(settings.level) ** 2 / 2;
  const nuisances = settings.intervals === "wald" ? nuisancesOf(optimum.model) : new Set();
  const profiles: Profile[] = [];
  const intervals = new Map<string, Interval>();
  const witnesses: Witness[] = [];
  const ends: ProfileEnd[] = [];
  for (const [target, walks] of walked) {
    const { name, range, coordinate } = target;
    const [lower, upper] = walks.map((walk, side) => endOf(target, walk, side, ridge.names));
    const stations = [
      walks[0].inside[0],
      ...walks.flatMap(({ inside, outside }) => [...inside.slice(1), ...outside]),
    ];
    const points = stations
      .sort((a, b) => a.at - b.at)
      .map(({ at, logLik }) => ({ value: fromUnconstrained(at, range), logLik }));
    profiles.push({ name, points, cutOff, lowerEnd: lower.kind, upperEnd: upper.kind });
    const estimate = fromUnconstrained(target.measure(optimum.point), range);
    intervals.set(name, joined({ estimate, lower: lower.bound, upper: upper.bound }, skeleton?.get(name)));
    if (nuisances.has(name) && !ridge.names.includes(name)) continue;
    witnesses.push(...walks.map((walk) => witnessOf(optimum, target, walk)));
    if (coordinate === null && ridge.names.length > 0) continue;
    ends.push(
      { name, side: "lower", ...lower, isLost: walks[0].end === "lost" },
      { name, side: "upper", ...upper, isLost: walks[1].end === "lost" },
    );
  }
  const warnings = profileWarnings(ends, ridge, intervals.get("growthRate"));
  return { optimum, profiles, intervals, ridge: ridge.names, witnesses, warnings };
}

/** Surveys an optimum, and starts again from any better one that a profile finds. */
async function surveyBest(
  first: Optimum,
  settings: ProfileSettings,
  known: Ridge[],
  context: RunContext,
): Promise<{ optimum: Optimum; found: Survey }> {
  let optimum = first;
  for (let restarts = 0; ; restarts++) {
    const found = await survey(optimum, settings, known, context);
    if (!found.better) {
      // A climb cannot tell that it has arrived at a kink, as where a switch in a rate meets the end of a report.
      const ends = found.walked.flatMap(([, walks]) => walks.map(({ end }) => end));
      const isShownBest =
        settings.intervals === "profile" && ends.length > 0 && ends.every((end) => end === "crossed");
      return { optimum: isShownBest ? { ...optimum, converged: true } : optimum, found };
    }
    const { model, likelihood, weights } = optimum;
    const values = toValues(model, found.better.inside[found.better.inside.length - 1].point);
    const rough = await findOptimum(model, likelihood, values, context, { weights, maxSteps: 20 });
    optimum = await settle(rough ?? likelihood.explainFailure(values), context);
    if (restarts === MOST_RESTARTS) return { optimum: { ...optimum, converged: false }, found };
  }
}

/** The ridge of a stochastic model's deterministic skeleton, with the intervals along it. */
async function skeletonRidge(
  stochastic: Optimum,
  level: number,
  context: RunContext,
): Promise<{ ridge: Ridge; intervals: Map<string, Interval> } | null> {
  const skeleton = await skeletonOf(stochastic, context);
  if (!skeleton) return null;
  const settings: ProfileSettings = { engine: "ode", level, intervals: "wald" };
  const { optimum, found } = await surveyBest(skeleton, settings, [], context);
  if (!isArbitrary(found.ridge)) return null;
  return { ridge: found.ridge, intervals: summarise(optimum, found, settings).intervals };
}

/** Profiles what the settings ask for and whatever may be on a ridge. A better optimum restarts the fit. */
export async function examineOptimum(
  first: Optimum,
  settings: ProfileSettings,
  context: RunContext,
): Promise<Examination> {
  const skeleton = settings.engine === "ode" ? null : await skeletonRidge(first, settings.level, context);
  const { optimum, found } = await surveyBest(first, settings, skeleton ? [skeleton.ridge] : [], context);
  const examination = summarise(optimum, found, settings, skeleton?.intervals);
  if (!found.better) return examination;
  const message =
    "Each profile found a better optimum than the last: the likelihood has many peaks, and neither the estimates nor their intervals can be trusted. Fix more parameters, or give starts with --start.";
  return { ...examination, warnings: [{ code: "many-optima", message }] };
}
