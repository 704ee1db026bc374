// Profiles and the identifiability check of an optimum, for any likelihood.
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { fromUnconstrained } from "../../numerics/range.ts";
import { criticalValue } from "../../numerics/special.ts";
import type { Interval, Profile } from "../result.ts";
import { onBound } from "./covariance.ts";
import { notIdentifiable, ridgeThrough, stretchBefore, suspectsAmong } from "./identifiability.ts";
import { findOptimum, type Optimum } from "./optimum.ts";
import { toValues } from "./posterior.ts";
import { type Target, targetsOf } from "./profile-targets.ts";
import { type EngineName, walkProfiles } from "./profile-tasks.ts";
import type { Walk } from "./profile-walk.ts";
import { settle } from "./ridge-climb.ts";

export interface ProfileSettings {
  engine: EngineName;
  level: number;
  /** With `wald`, only what is on a bound or may be on a ridge is profiled. */
  intervals: "wald" | "profile";
}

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
  walked: Map<Target, Walk[]>;
  ridge: string[];
  /** A walk that found a better optimum; the survey is then unfinished. */
  better?: Walk;
}

async function survey(optimum: Optimum, settings: ProfileSettings, context: RunContext): Promise<Survey> {
  const targets = targetsOf(optimum.model, optimum.point);
  const walked = new Map<Target, Walk[]>();
  const ridge = new Set<string>();
  const parameters = targets.filter(({ coordinate }) => coordinate !== null);
  let pending = settings.intervals === "profile" ? targets : suspectsAmong(parameters, optimum);
  while (pending.length > 0) {
    const walks = await walkProfiles(optimum, pending, settings, context);
    const better = walks.find(({ end }) => end === "better");
    if (better) return { walked: new Map(), ridge: [], better };
    pending.forEach((target, i) => {
      const sides = walks.slice(2 * i, 2 * i + 2);
      walked.set(target, sides);
      for (const name of ridgeThrough(optimum, target, sides)) ridge.add(name);
    });
    // On a ridge the covariance says nothing reliable about what is on it, or about derived quantities.
    const isAffected = ({ name, coordinate }: Target): boolean =>
      ridge.has(name) || (ridge.size > 0 && coordinate === null);
    pending = targets.filter((target) => !walked.has(target) && isAffected(target));
  }
  const inOrder = new Set(optimum.model.parameters.map(({ name, curve }) => curve ?? name));
  return {
    walked: new Map(
      targets.flatMap((target) => (walked.has(target) ? [[target, walked.get(target) ?? []]] : [])),
    ),
    ridge: [...inOrder].filter((name) => ridge.has(name)),
  };
}

function endOf(
  target: Target,
  walk: Walk,
  side: number,
  ridge: readonly string[],
): { kind: Profile["lowerEnd"]; bound: number | null } {
  const reached = fromUnconstrained(walk.at, target.range);
  if (walk.end === "crossed") return { kind: "crossed", bound: reached };
  if (walk.end === "stopped") return { kind: "bound", bound: reached };
  const limit = target.range[side];
  const isBound = walk.end === "flat" && Number.isFinite(limit) && !ridge.includes(target.name);
  return isBound ? { kind: "bound", bound: limit } : { kind: "open", bound: null };
}

function endWarnings(
  profiles: Profile[],
  intervals: Map<string, Interval>,
  ridge: readonly string[],
): Warning[] {
  const ends = (kind: Profile["lowerEnd"]): [string, "lower" | "upper"][] =>
    profiles
      .filter(({ name }) => intervals.has(name) && !ridge.includes(name))
      .flatMap((profile) =>
        (["lower", "upper"] as const)
          .filter((side) => profile[`${side}End`] === kind)
          .map((side): [string, "lower" | "upper"] => [profile.name, side]),
      );
  const open = ends("open").map(([name, side]) => `${side} limit on ${name}`);
  const bound = ends("bound").map(
    ([name, side]) => `${name} = ${formatNumber(intervals.get(name)?.[side] ?? 0)}`,
  );
  return [
    ...(open.length > 0
      ? [{ code: "open-interval", message: `The likelihood sets no ${listInWords(open, "or")}.` }]
      : []),
    ...(bound.length > 0
      ? [
          {
            code: "interval-at-bound",
            message: `The profile reaches ${listInWords(bound)} above the cut-off: there the interval ends at the edge of what the model allows, not at a limit set by the data.`,
          },
        ]
      : []),
  ];
}

function summarise(optimum: Optimum, { walked, ridge }: Survey, settings: ProfileSettings): Examination {
  const { model, point, penalisedLogLik } = optimum;
  const cutOff = penalisedLogLik - criticalValue(settings.level) ** 2 / 2;
  const held = onBound(optimum);
  const profiles: Profile[] = [];
  const intervals = new Map<string, Interval>();
  const witnesses: Witness[] = [];
  for (const [target, walks] of walked) {
    const { name, range, coordinate } = target;
    const [lower, upper] = walks.map((walk, side) => endOf(target, walk, side, ridge));
    const isNeeded =
      ridge.length > 0 ||
      held.includes(coordinate ?? -1) ||
      [lower, upper].some(({ kind }) => kind === "open");
    if (settings.intervals === "wald" && !isNeeded) continue;
    const stations = [
      walks[0].inside[0],
      ...walks.flatMap(({ inside, outside }) => [...inside.slice(1), ...outside]),
    ];
    const points = stations
      .sort((a, b) => a.at - b.at)
      .map(({ at, logLik }) => ({ value: fromUnconstrained(at, range), logLik }));
    profiles.push({ name, points, cutOff, lowerEnd: lower.kind, upperEnd: upper.kind });
    intervals.set(name, {
      estimate: fromUnconstrained(target.measure(point), range),
      lower: lower.bound,
      upper: upper.bound,
    });
    for (const walk of walks) {
      const last = walk.inside[walk.inside.length - 1];
      const goesOn = walk.end === "flat" || walk.end === "lost";
      witnesses.push({
        values: toValues(model, last.point),
        earlier: goesOn ? toValues(model, stretchBefore(walk, last, target).point) : null,
      });
    }
  }
  const warnings = [
    ...(ridge.length > 0 ? [notIdentifiable(ridge, intervals.get("growthRate"))] : []),
    ...endWarnings(profiles, intervals, ridge),
  ];
  return { optimum, profiles, intervals, ridge, witnesses, warnings };
}

/** Profiles what the settings ask for and whatever may be on a ridge. A better optimum restarts the fit. */
export async function examineOptimum(
  first: Optimum,
  settings: ProfileSettings,
  context: RunContext,
): Promise<Examination> {
  let optimum = first;
  for (let restarts = 0; ; restarts++) {
    const found = await survey(optimum, settings, context);
    if (!found.better) return summarise(optimum, found, settings);
    const { model, likelihood, weights } = optimum;
    const values = toValues(model, found.better.inside[found.better.inside.length - 1].point);
    const rough = await findOptimum(model, likelihood, values, context, { weights, maxSteps: 20 });
    optimum = await settle(rough ?? likelihood.explainFailure(values), context);
    if (restarts < MOST_RESTARTS) continue;
    const examination = summarise({ ...optimum, converged: false }, found, settings);
    const message =
      "Each profile found a better optimum than the last: the likelihood has many peaks, and neither the estimates nor their intervals can be trusted. Fix more parameters, or give starts with --start.";
    return { ...examination, warnings: [{ code: "many-optima", message }] };
  }
}
