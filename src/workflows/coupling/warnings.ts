import type { Warning } from "../../common/warning.ts";
import { listInWords } from "../../common/wording.ts";
import type { CouplingFit, CouplingProblem } from "../../methods/tsir/coupling/estimate.ts";
import { sum } from "../../numerics/summaries.ts";

/** Fewer returns of cases than this leave the coupling to be read from the scatter of large counts. */
const FEWEST_RETURNS = 20;
const MOST_DIFFERING_SHARE = 0.25;
const MOST_UNKNOWN_SHARE = 0.05;

/** The share of all the places' reports, from the first in any to the last in any, that have no count. */
function unknownShare({ places }: CouplingProblem): number {
  const ledgers = places.map(({ data }) => data.links.ledger.rows);
  const from = Math.min(...ledgers.map((rows) => rows[0].start));
  const to = Math.max(...ledgers.map((rows) => rows[rows.length - 1].end));
  const counted = sum(ledgers.flat().map(({ cases, start, end }) => (cases === null ? 0 : end - start)));
  return 1 - counted / (places.length * (to - from));
}

/** `names` are those of every series of the batch. */
export function couplingWarnings(
  problem: CouplingProblem,
  { coupling, converged }: CouplingFit,
  names: readonly string[],
): Warning[] {
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): number => warnings.push({ code, message });
  const { strength, ...exponents } = coupling.parameters;
  if (!converged)
    warn(
      "not-converged",
      "The search for the coupling did not settle. Try --set alpha=0.97, or a simpler --beta.",
    );
  const absent = names.filter((name) => !problem.places.some((place) => place.name === name));
  if (absent.length > 0) {
    warn(
      "places-left-out",
      `No infections could be reconstructed for ${listInWords(absent, "and", 6)}, so none spread from there.`,
    );
  }
  const unknown = unknownShare(problem);
  if (unknown > MOST_UNKNOWN_SHARE) {
    warn(
      "filled-sources",
      `${Math.round(100 * unknown)}% of the places' reports are missing. As sources of infection they are filled in, with the place's mean where its series has not begun or has ended. This blurs the coupling: compare with a fuller stretch (--from, --to).`,
    );
  }
  const returns = sum(coupling.places.map((place) => place.returns));
  if (returns < FEWEST_RETURNS) {
    warn(
      "few-fade-outs",
      `Cases follow a report of none only ${returns} times in all. Without fade-outs, reporting error in places whose epidemics keep in step looks like coupling, so do not rely on the strength.`,
    );
  }
  if (strength.lower === 0) {
    const rest = Object.values(exponents).some(({ fixed }) => !fixed)
      ? ", so they say nothing of its exponents"
      : "";
    warn(
      "no-coupling",
      `The data do not show coupling: steady imports from outside explain them about as well${rest}.`,
    );
    return warnings;
  }
  const open = Object.entries(exponents)
    .filter(([, { fixed, lower, upper }]) => !fixed && (lower === null || upper === null))
    .map(([name]) => name);
  if (open.length > 0) {
    warn(
      "not-identifiable",
      `The data do not bound ${listInWords(open, "or")}, and the strength moves with ${open.length > 1 ? "them" : "it"}. Give ${open.map((name) => `--set ${name}=1`).join(" ")}.`,
    );
  }
  if (Object.values(exponents).some(({ fixed }) => !fixed)) {
    warn(
      "narrow-intervals",
      "The intervals of gravity coupling are somewhat too narrow: on simulated towns, 95% intervals held the truth about 85% of the time.",
    );
  }
  const differing = coupling.places.filter(
    ({ strength: { lower, upper } }) =>
      strength.estimate < (lower ?? 0) || strength.estimate > (upper ?? Infinity),
  );
  if (differing.length > Math.max(1, MOST_DIFFERING_SHARE * coupling.places.length)) {
    const remedy = coupling.kind === "plain" ? "Try --coupling gravity, or read" : "Read";
    warn(
      "coupling-differs",
      `One strength does not suit all: ${differing.length} of ${coupling.places.length} places have intervals of their own that exclude it. ${remedy} each place's own strength.`,
    );
  }
  return warnings;
}
