// Whether the fits agree on how beta and Rt change.

import { formatNumber } from "../../common/wording.ts";
import { mean } from "../../numerics/summaries.ts";
import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { cycleAxis } from "../fit/course.ts";
import {
  atReports,
  atSeasons,
  betaPoints,
  cyclePoints,
  type Gap,
  gapBetween,
  isFlat,
  type Point,
  pairsOf,
  rtPoints,
} from "./curves.ts";
import { type Finding, nameOf, namesOf, percent, spanOf } from "./wording.ts";

/** Curves rise and fall together above this correlation. */
const TOGETHER = 0.7;
/** Times within this share of the cycle count as the same. */
const SAME_TIME = 0.1;
/** Swings within this ratio of each other, on the log scale, count as alike. */
const LIKE_SWINGS = 1.5;
/** Curves are close within this root mean square of their log ratio. */
const CLOSE = 0.15;

interface Curve {
  name: string;
  fit: ComparedFit;
  points: Point[];
}

const curvesOf = (fits: readonly ComparedFit[], pointsOf: (fit: ComparedFit) => Point[]): Curve[] =>
  fits
    .map((fit) => ({ name: fit.name, fit, points: pointsOf(fit) }))
    .filter(({ points }) => points.length > 0);

function gapsAmong(curves: readonly Curve[]): (Gap & { pair: Curve[] })[] {
  return pairsOf(curves).flatMap((pair) => {
    const gap = gapBetween(pair[0].points, pair[1].points);
    return gap ? [{ ...gap, pair }] : [];
  });
}

const lowest = ({ points }: Curve): Point => points.reduce((a, b) => (b.estimate < a.estimate ? b : a));
const highest = ({ points }: Curve): Point => points.reduce((a, b) => (b.estimate > a.estimate ? b : a));

/** When in the cycle beta is lowest, or highest. */
function timingFinding(all: readonly Curve[], which: "lowest" | "highest"): Finding[] {
  const extremeOf = which === "lowest" ? lowest : highest;
  // A form with a few levels, such as school terms, has no one such time.
  const curves = all.filter((curve) => {
    const { estimate } = extremeOf(curve);
    return mean(curve.points.map((point) => Number(point.estimate === estimate))) <= SAME_TIME;
  });
  if (curves.length < 2) return [];
  const axis = cycleAxis(curves[0].fit);
  const seasons = curves.map((curve) => extremeOf(curve).x);
  const agree = pairsOf(seasons).every(
    ([a, b]) => Math.min(Math.abs(a - b), 1 - Math.abs(a - b)) <= SAME_TIME,
  );
  const phrases = seasons
    .map(axis.describe)
    .map((when) => (/\d/.test(when) ? `at ${when}` : `in ${when.replace(/^(early |mid-|late )/, "")}`));
  const parts = [...new Set(phrases)].map(
    (phrase) => `${phrase} for ${namesOf(curves.filter((_, i) => phrases[i] === phrase))}`,
  );
  const text = `Beta is ${which} ${parts.join("; ")}.`;
  return [{ topic: `when beta is ${which}`, agree, text }];
}

function togetherness(curves: readonly Curve[], topic: string, subject: string): Finding[] {
  const gaps = gapsAmong(curves)
    .flatMap(({ correlation, pair }) => (correlation === null ? [] : [{ correlation, pair }]))
    .sort((a, b) => a.correlation - b.correlation);
  if (gaps.length === 0) return [];
  const [worst, best] = [gaps[0], gaps[gaps.length - 1]];
  const agree = worst.correlation >= TOGETHER;
  const of = ({ correlation, pair }: typeof worst): string =>
    `${correlation.toFixed(2)} between ${namesOf(pair)}`;
  const correlations = spanOf(
    gaps.map(({ correlation }) => correlation),
    2,
  );
  const text = agree
    ? `${subject} rises and falls together for ${namesOf(curves)} (correlation ${correlations}).`
    : `${subject} is not the same: the correlation is only ${of(worst)}${best === worst ? "" : `, and at most ${of(best)}`}.`;
  return [{ topic, agree, text }];
}

function swingFinding(curves: readonly Curve[]): Finding[] {
  const swings = curves
    .map((curve) => ({ ...curve, swing: highest(curve).estimate / lowest(curve).estimate }))
    .filter(({ swing }) => swing > 1 && swing < Infinity)
    .sort((a, b) => a.swing - b.swing);
  if (swings.length < 2) return [];
  const agree = Math.log(swings[swings.length - 1].swing) <= LIKE_SWINGS * Math.log(swings[0].swing);
  const text = agree
    ? `The seasonal swing is of like size: the highest beta is ${spanOf(swings.map(({ swing }) => swing))} times the lowest.`
    : `The size of the seasonal swing differs. The highest beta over the lowest is ${swings.map((each) => `${formatNumber(each.swing)} for ${nameOf(each)}`).join(", ")}.`;
  return [{ topic: "the size of the seasonal swing", agree, text }];
}

/** Constant, seasonal, seasonal with a drifting level, or free. */
function kindFinding(curves: readonly Curve[]): Finding[] {
  const kindOf = ({ fit, points }: Curve): string => {
    if (isFlat(points)) return "is constant";
    if (cyclePoints(fit).length === 0) return "changes without repeating";
    return fit.varying.betaTrend ? "repeats each season about a level that drifts" : "repeats each season";
  };
  const kinds = [...new Set(curves.map(kindOf))];
  if (kinds.length < 2) return [];
  const parts = kinds.map(
    (kind) => `${kind} for ${namesOf(curves.filter((curve) => kindOf(curve) === kind))}`,
  );
  const topic = kinds.includes("is constant") ? "whether beta changes" : "how beta changes over the years";
  return [{ topic, agree: false, text: `Beta ${parts.join("; it ")}.` }];
}

function rtFinding(fits: readonly ComparedFit[]): Finding[] {
  const curves = curvesOf(fits, (fit) => atReports(fits, rtPoints(fit)));
  const gaps = gapsAmong(curves).sort((a, b) => a.total - b.total);
  if (gaps.length === 0) return [];
  const [best, worst] = [gaps[0], gaps[gaps.length - 1]];
  const sameSide = mean(
    curves[0].points.map((first, i) =>
      Number(curves.every(({ points }) => points[i].estimate > 1 === first.estimate > 1)),
    ),
  );
  const apart = ({ total }: Gap): string => percent(Math.expm1(total));
  const agree = worst.total <= CLOSE;
  const closest = best === worst ? "" : `, and by ${apart(best)} between the closest, ${namesOf(best.pair)}`;
  const size = agree
    ? `Rt is close: two fits typically differ by at most ${apart(worst)}.`
    : `Rt typically differs by ${apart(worst)} between ${namesOf(worst.pair)}${closest}.`;
  const text = `${size} At ${percent(sameSide)} of the reports the fits agree on whether it is above 1.`;
  return [{ topic: "Rt", agree, text }];
}

export function shapeFindings(fits: readonly ComparedFit[]): Finding[] {
  const courses = curvesOf(fits, (fit) => atReports(fits, betaPoints(fit)));
  const cycles = curvesOf(fits, cyclePoints).map((curve) => ({ ...curve, points: atSeasons(curve.points) }));
  const varying = courses.filter(({ points }) => !isFlat(points));
  return [
    ...togetherness(cycles, "the seasonal pattern", "The seasonal pattern of beta"),
    ...timingFinding(cycles, "lowest"),
    ...timingFinding(cycles, "highest"),
    ...swingFinding(cycles),
    ...(varying.length > cycles.length
      ? togetherness(varying, "the course of beta", "The course of beta over time")
      : []),
    ...kindFinding(courses),
    ...rtFinding(fits),
  ];
}
