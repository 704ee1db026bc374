// Which parameters the data cannot tell apart. Curvature only raises the suspicion: a ridge is what a profile finds
// when it travels far without falling while other parameters make up for it.
import { variablesIn } from "../../model/expression/tree.ts";
import { noiseParameters } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import type { Rows } from "../../numerics/linear.ts";
import { covarianceOf, onBound } from "./covariance.ts";
import type { Optimum } from "./optimum.ts";
import { estimatedIn, toValues } from "./posterior.ts";
import type { Station } from "./profile-coast.ts";
import type { Target } from "./profile-targets.ts";
import { PARTNER_SHARE, type Walk } from "./profile-walk.ts";

/** A profile that levels off above the 95% cut-off has a standard error of about this or more at its peak. */
const SUSPECT_SD = 0.4;
/** The share of a suspect's variance, at least, that comes from not knowing the other parameters. */
const SUSPECT_DEPENDENCE = 0.75;
/** Normal errors wider than this, on the unconstrained scale, run into a bound or leave a ridge that bends. */
const VAGUE_SD = 1;
/** Stretches of a profile are at least this long, on the unconstrained scale. */
const STRETCH = 1.5;
/** A fall of log likelihood for each unit that counts as none. */
const LEVEL = 0.03;
/** Moving a partner back alone costs at least this in log likelihood; one that only drifts costs nothing. */
const PARTNER_COST = 0.5;

/** The parameters that only add noise or imports. For them to vanish, or to stand in for each other, is usual. */
export function nuisancesOf(model: Model): Set<string> {
  const imports = model.renewal ? variablesIn([model.renewal.imports], "parameter") : [];
  return new Set(["iota", ...[...noiseParameters(model), ...imports].map((i) => model.parameters[i].name)]);
}

/**
 * The parameters whose normal intervals are `useless`, being on a bound or vague, and the `suspects`, which add
 * those that are somewhat vague for the sake of others.
 */
export function screen(
  targets: readonly Target[],
  optimum: Optimum,
): Record<"useless" | "suspects", Target[]> {
  const held = onBound(optimum);
  const covariance = covarianceOf(optimum, held);
  const nuisances = nuisancesOf(optimum.model);
  const useless = targets.filter(
    ({ coordinate: j, unit }) =>
      j !== null && (held.includes(j) || covariance[j][j] > (VAGUE_SD * unit) ** 2),
  );
  const isSuspect = ({ name, coordinate: j, unit }: Target): boolean =>
    j !== null &&
    !nuisances.has(name) &&
    covariance[j][j] > (SUSPECT_SD * unit) ** 2 &&
    1 - 1 / (covariance[j][j] * optimum.score.information[j][j]) > SUSPECT_DEPENDENCE;
  return { useless, suspects: targets.filter((target) => useless.includes(target) || isSuspect(target)) };
}

/** The nearest station that lies a stretch before the given one, or else the optimum. */
export function stretchBefore({ inside }: Walk, end: Station, { unit }: Target): Station {
  const earlier = inside.slice(0, inside.indexOf(end));
  return earlier.findLast(({ at }) => Math.abs(at - end.at) >= STRETCH * unit) ?? inside[0];
}

export interface Ridge {
  /** Parameters and curves. */
  names: string[];
  /** How far below the optimum its highest level stretch lies. */
  depth: number;
}

/** An optimum that stands this far above a ridge, in log likelihood, is a peak: the data do favour it. */
const PEAK_HEIGHT = 1;

export const isArbitrary = ({ depth }: Ridge): boolean => depth < PEAK_HEIGHT;

/** The stretches of a walk that are level because other parameters make up for the target. */
function ridgesAlong({ model, likelihood, penalisedLogLik }: Optimum, target: Target, walk: Walk): Ridge[] {
  const names = estimatedIn(model).map((i) => model.parameters[i].curve ?? model.parameters[i].name);
  return walk.inside.flatMap((end, i) => {
    const begin = stretchBefore(walk, end, target);
    const length = Math.abs(end.at - begin.at) / target.unit;
    const isLast = walk.end !== "crossed" && i === walk.inside.length - 1;
    if (length < STRETCH || !(isLast || Math.abs(begin.logLik - end.logLik) < LEVEL * length)) return [];
    const hasMoved = (name: string, j: number): boolean =>
      name !== target.name && Math.abs(end.point[j] - begin.point[j]) > PARTNER_SHARE * length;
    const moved = [...new Set(names.filter(hasMoved))];
    if (moved.length === 0) return [];
    const withBack = (isBack: (name: string) => boolean): number =>
      likelihood.logLik(
        toValues(
          model,
          end.point.map((x, j) => (isBack(names[j]) ? begin.point[j] : x)),
        ),
      );
    const floor = withBack(() => false) - PARTNER_COST;
    // Where the target could have come alone, the others only drifted along a ridge of their own.
    if (withBack((name) => name !== target.name) > floor) return [];
    const partners = moved.filter((partner) => withBack((name) => name === partner) < floor);
    return partners.length > 0
      ? [{ names: [target.name, ...partners], depth: penalisedLogLik - end.logLik }]
      : [];
  });
}

/** The ridges on which a profiled parameter lies. One that the likelihood ignores is a ridge by itself. */
export function ridgesThrough(optimum: Optimum, target: Target, walks: readonly Walk[]): Ridge[] {
  if (target.coordinate === null) return [];
  const found = walks.flatMap((walk) => ridgesAlong(optimum, target, walk));
  if (walks.every(({ end }) => end === "flat")) {
    const lowest = Math.min(...walks.flatMap(({ inside }) => inside.map(({ logLik }) => logLik)));
    found.push({ names: [target.name], depth: optimum.penalisedLogLik - lowest });
  }
  const nuisances = nuisancesOf(optimum.model);
  return found.filter(({ names }) => names.some((name) => !nuisances.has(name)));
}

/**
 * The covariance across a ridge: its vaguest parameters are held until the others are well determined. What moves
 * along the ridge must then be widened by the profiles. With no ridge it is the plain covariance.
 */
export function covarianceAcross(optimum: Optimum, ridge: readonly string[]): Rows {
  const { model } = optimum;
  const onRidge = estimatedIn(model).flatMap((index, j) =>
    ridge.includes(model.parameters[index].name) ? [j] : [],
  );
  const held = onBound(optimum);
  for (;;) {
    const covariance = covarianceOf(optimum, held);
    const [vaguest] = onRidge
      .filter((j) => !held.includes(j))
      .sort((a, b) => covariance[b][b] - covariance[a][a]);
    if (vaguest === undefined || covariance[vaguest][vaguest] < VAGUE_SD ** 2) return covariance;
    held.push(vaguest);
  }
}
