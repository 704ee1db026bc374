// Which parameters the data cannot tell apart. Curvature only raises the suspicion: a ridge is what a profile finds
// when it travels far without falling while other parameters make up for it.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import type { Rows } from "../../numerics/linear.ts";
import type { Interval } from "../result.ts";
import { covarianceOf, onBound } from "./covariance.ts";
import type { Optimum } from "./optimum.ts";
import { estimatedIn, toValues } from "./posterior.ts";
import type { Target } from "./profile-targets.ts";
import type { Station, Walk } from "./profile-walk.ts";

/** A profile that levels off above the 95% cut-off has a standard error of about this or more at its peak. */
const SUSPECT_SD = 0.4;
/** The share of a suspect's variance, at least, that comes from not knowing the other parameters. */
const SUSPECT_DEPENDENCE = 0.75;
/** Stretches of a profile are at least this long, on the unconstrained scale. */
const STRETCH = 1.5;
/** A fall of log likelihood for each unit that counts as none. */
const LEVEL = 0.03;
/** A partner moves at least this share as far as the profiled parameter. */
const PARTNER_SHARE = 0.25;
/** Moving a partner back alone costs at least this in log likelihood; one that only drifts costs nothing. */
const PARTNER_COST = 0.5;

/** The parameters that are on a bound, or that are vague for the sake of others. */
export function suspectsAmong(targets: readonly Target[], optimum: Optimum): Target[] {
  const held = onBound(optimum);
  const covariance = covarianceOf(optimum, held);
  return targets.filter(({ coordinate: j, unit }) => {
    if (j === null) return false;
    const dependence = 1 - 1 / (covariance[j][j] * optimum.score.information[j][j]);
    return (
      held.includes(j) || (covariance[j][j] > (SUSPECT_SD * unit) ** 2 && dependence > SUSPECT_DEPENDENCE)
    );
  });
}

/** The nearest station that lies a stretch before the given one, or else the optimum. */
export function stretchBefore({ inside }: Walk, end: Station, { unit }: Target): Station {
  const earlier = inside.slice(0, inside.indexOf(end));
  return earlier.findLast(({ at }) => Math.abs(at - end.at) >= STRETCH * unit) ?? inside[0];
}

/** The parameters and curves that move with the target where its profile is level. */
function partnersOf({ model, likelihood }: Optimum, target: Target, walk: Walk): string[] {
  const names = estimatedIn(model).map((i) => model.parameters[i].curve ?? model.parameters[i].name);
  return walk.inside.flatMap((end, i) => {
    const begin = stretchBefore(walk, end, target);
    const length = Math.abs(end.at - begin.at) / target.unit;
    const isLast = walk.end !== "crossed" && i === walk.inside.length - 1;
    if (length < STRETCH || !(isLast || Math.abs(begin.logLik - end.logLik) < LEVEL * length)) return [];
    const moved = names.filter(
      (name, j) => name !== target.name && Math.abs(end.point[j] - begin.point[j]) > PARTNER_SHARE * length,
    );
    return [...new Set(moved)].filter((name) => {
      const back = end.point.map((x, j) => (names[j] === name ? begin.point[j] : x));
      return (
        likelihood.logLik(toValues(model, back)) <
        likelihood.logLik(toValues(model, end.point)) - PARTNER_COST
      );
    });
  });
}

/** The names on a ridge with a profiled parameter: none, or its own and its partners'. */
export function ridgeThrough(optimum: Optimum, target: Target, walks: readonly Walk[]): string[] {
  if (target.coordinate === null) return [];
  const partners = walks.flatMap((walk) => partnersOf(optimum, target, walk));
  const isIgnored = walks.every(({ end }) => end === "flat");
  return partners.length > 0 || isIgnored ? [target.name, ...partners] : [];
}

export function notIdentifiable(ridge: readonly string[], growth: Interval | undefined): Warning {
  const problem =
    ridge.length > 1
      ? `The data cannot tell ${listInWords(ridge)} apart: very different values fit about equally well, so these estimates are arbitrary, as is whatever follows from them.`
      : `The data say next to nothing about ${ridge[0]}, so its estimate is arbitrary.`;
  const { estimate = 0, lower = null, upper = null } = growth ?? {};
  const known =
    lower !== null && upper !== null && upper - lower < 2 * Math.abs(estimate)
      ? ` The growth rate is known: ${formatNumber(estimate)} (${formatNumber(lower)} to ${formatNumber(upper)}).`
      : "";
  const remedy = ridge.includes("gamma") ? "--infectious-period or --set" : "--set";
  return {
    code: "not-identifiable",
    message: `${problem}${known} Fix what you know from elsewhere, with ${remedy}.`,
  };
}

/** Normal errors wider than this, on the unconstrained scale, would leave a ridge that bends. */
const WIDEST_ON_RIDGE = 1;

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
    if (vaguest === undefined || covariance[vaguest][vaguest] < WIDEST_ON_RIDGE ** 2) return covariance;
    held.push(vaguest);
  }
}
