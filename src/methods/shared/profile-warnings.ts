// What the profiles found, in words.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import type { Interval, Profile } from "../result.ts";
import { isArbitrary, type Ridge } from "./identifiability.ts";

export interface ProfileEnd {
  name: string;
  side: "lower" | "upper";
  kind: Profile["lowerEnd"];
  bound: number | null;
  /** True where the end is open because the optimiser could follow the profile no further. */
  isLost: boolean;
}

function remedyFor({ names }: Ridge): string {
  const flags = names.includes("gamma") ? "--infectious-period or --set" : "--set";
  return `Fix what you know from elsewhere, with ${flags}.`;
}

function notIdentifiable(ridge: Ridge, growth: Interval | undefined): string {
  const { names } = ridge;
  const problem =
    names.length > 1
      ? `The data cannot tell ${listInWords(names)} apart: very different values fit about equally well, so these estimates are arbitrary, as is whatever follows from them.`
      : `The data say next to nothing about ${names[0]}, so its estimate is arbitrary.`;
  const { estimate = 0, lower = null, upper = null } = growth ?? {};
  const known =
    lower !== null && upper !== null && upper - lower < 2 * Math.abs(estimate)
      ? ` The growth rate is known: ${formatNumber(estimate)} (${formatNumber(lower)} to ${formatNumber(upper)}).`
      : "";
  return `${problem}${known} ${remedyFor(ridge)}`;
}

/** "upper limit on a or b, and no lower limit on c". */
function limitsOf(ends: readonly ProfileEnd[]): string {
  const phrases = ["upper", "lower"].flatMap((side) => {
    const names = ends.filter((end) => end.side === side).map(({ name }) => name);
    return names.length > 0 ? [`${side} limit on ${listInWords(names, "or")}`] : [];
  });
  return phrases.join(", and no ");
}

export function profileWarnings(
  ends: readonly ProfileEnd[],
  ridge: Ridge,
  growth: Interval | undefined,
): Warning[] {
  const untold = ends.filter(({ name }) => !(isArbitrary(ridge) && ridge.names.includes(name)));
  const open = untold.filter(({ kind, isLost }) => kind === "open" && !isLost);
  const lost = untold.filter(({ isLost }) => isLost);
  const bounds = untold
    .filter(({ kind }) => kind === "bound")
    .map(
      ({ name, side, bound }) =>
        `${name} to be as ${side === "lower" ? "low" : "high"} as ${formatNumber(bound ?? 0)}`,
    );
  const together =
    !isArbitrary(ridge) && ridge.names.length > 1
      ? ` The estimates fit best, but the fit is only a little worse when ${listInWords(ridge.names)} change together. ${remedyFor(ridge)}`
      : "";
  const found: [code: string, message: string | false][] = [
    ["not-identifiable", isArbitrary(ridge) && notIdentifiable(ridge, growth)],
    ["open-interval", open.length > 0 && `The data set no ${limitsOf(open)}.${together}`],
    [
      "profile-lost",
      lost.length > 0 &&
        `The search for some intervals failed, so the result gives no ${limitsOf(lost)}, although the data may set one.`,
    ],
    [
      "interval-at-bound",
      bounds.length > 0 &&
        `The data allow ${listInWords(bounds)}, which is as far as the model allows: the interval ends there for that reason alone.`,
    ],
  ];
  return found.flatMap(([code, message]) => (message ? [{ code, message }] : []));
}
