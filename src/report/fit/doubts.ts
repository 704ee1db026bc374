// Which warnings bear on the answer itself, and so are said with it.
import type { FitResult } from "../../methods/result.ts";
import { hasRunAway, isOpen } from "../toolkit/text.ts";
import { isLevel } from "./course.ts";

type Doubt = readonly [codes: readonly string[], sentence: string];

const READ_ON = "so read the warnings before using these numbers.";

/** The gravest first. */
const ON_EVERY_NUMBER: readonly Doubt[] = [
  [
    ["spectrum-rejected", "negative-susceptibles", "poor-match"],
    `The model does not describe these counts well, ${READ_ON}`,
  ],
  [
    ["fade-outs", "many-zeros"],
    `So many counts are at or near zero that this method is unreliable, ${READ_ON}`,
  ],
  [["not-identifiable"], `The data do not determine every parameter, ${READ_ON}`],
  [
    ["particle-check-failed", "likelihoods-disagree"],
    `The particle filter did not confirm this fit, ${READ_ON}`,
  ],
];

const ON_THE_LEVEL: readonly Doubt[] = [
  [
    ["assumed-infectious-period"],
    "That level rests on an infectious period that was only assumed: see the warnings.",
  ],
  [
    ["assumed-all-susceptible"],
    "That level holds only if everyone was susceptible at the start: see the warnings.",
  ],
  [
    [
      "level-depends-on-drift",
      "smoothers-disagree",
      "beta-mimics-susceptibles",
      "missed-season",
      "deaths-ignored",
    ],
    "That level is less certain than its interval says: see the warnings.",
  ],
];

const warnsOf = ({ warnings }: FitResult, codes: readonly string[]): boolean =>
  warnings.some(({ code }) => codes.includes(code));

function firstOf(doubts: readonly Doubt[], result: FitResult): string | null {
  return doubts.find(([codes]) => warnsOf(result, codes))?.[1] ?? null;
}

/** The gravest reason not to believe a fit's numbers, if there is one. */
export function doubtAbout(result: FitResult): string | null {
  if (result.status !== "converged") return "The fit did not converge, so do not rely on these numbers.";
  return firstOf(ON_EVERY_NUMBER, result);
}

export function doubtAboutLevel(result: FitResult): string | null {
  return firstOf(ON_THE_LEVEL, result);
}

/** True where the estimate of beta is only the point on a ridge at which the search stopped. */
export function isOnRidge(result: FitResult): boolean {
  const { transmission, derived } = result;
  if (transmission.length === 0) return false;
  const isConstant = isLevel(transmission.map(({ beta }) => beta));
  const level = isConstant ? { ...transmission[0], estimate: transmission[0].beta } : derived.meanBeta;
  if (!level) return false;
  return hasRunAway(level) || (isOpen(level) && warnsOf(result, ["not-identifiable"]));
}
