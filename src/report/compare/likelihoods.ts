// Likelihoods compare only where they are of the same counts, found in the same way, and on the same scale.
import { FAMILIES } from "../../model/families.ts";
import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { formatLogLik } from "../toolkit/text.ts";
import { nameOf, namesOf } from "./wording.ts";

/** A fit within this much of the least AIC does about as well. */
const AS_GOOD = 2;
/** Beyond this it has next to no support (Burnham and Anderson 2002). */
const FAR_WORSE = 10;

export type ScoredFit = ComparedFit & { logLik: number; aic: number };

export interface LikelihoodGroup {
  /** "deterministic" */
  kind: string;
  /** From the least AIC up. */
  fits: ScoredFit[];
}

function kindOf({ logLikKind, provenance }: ComparedFit): string {
  const observed = Object.values(provenance.model.file.observe);
  const isDensity = observed.some(({ family = "negbin" }) => !FAMILIES[family].discrete);
  return `${logLikKind === "gaussian-filter" ? "Gaussian filter" : logLikKind}${isDensity ? " density" : ""}`;
}

/** An unfinished climb's likelihood says little, so only converged fits are ranked. */
export function likelihoodGroups(fits: readonly ComparedFit[]): LikelihoodGroup[] {
  const groups = new Map<string, LikelihoodGroup>();
  for (const fit of fits) {
    if (fit.status !== "converged" || fit.logLik === null || fit.aic === null) continue;
    const counts = fit.fitted.map(({ column, observed }) => [column, observed]);
    const key = JSON.stringify([kindOf(fit), counts]);
    const group = groups.get(key) ?? { kind: kindOf(fit), fits: [] };
    groups.set(key, { ...group, fits: [...group.fits, fit as ScoredFit].sort((a, b) => a.aic - b.aic) });
  }
  return [...groups.values()];
}

/** How far each fit's AIC is above the least of its group. A fit that compares with no other has none. */
export function aicExcesses(fits: readonly ComparedFit[]): Map<ComparedFit, number> {
  const ranked = likelihoodGroups(fits).filter((group) => group.fits.length > 1);
  return new Map(ranked.flatMap((group) => group.fits.map((fit) => [fit, fit.aic - group.fits[0].aic])));
}

function verdictOn({ fits: [best, ...others] }: LikelihoodGroup): string {
  const within = (from: number, to: number): ScoredFit[] =>
    others.filter(({ aic }) => aic - best.aic >= from && aic - best.aic < to);
  const describe = (group: ScoredFit[], verdict: string): string[] =>
    group.length > 0
      ? [
          `${namesOf(group)} ${group.length > 1 ? "do" : "does"} ${verdict} (${group
            .slice(0, 8)
            .map(({ aic }) => `+${formatLogLik(aic - best.aic)}`)
            .join(", ")})`,
        ]
      : [];
  const parts = [
    ...describe(within(0, AS_GOOD), "about as well"),
    ...describe(within(AS_GOOD, FAR_WORSE), "somewhat worse"),
    ...describe(within(FAR_WORSE, Infinity), "far worse"),
  ];
  const undecided =
    within(0, AS_GOOD).length > 0 ? " The counts cannot choose between fits that do about as well." : "";
  return `By AIC ${nameOf(best)} fits best; ${parts.join("; ")}.${undecided}`;
}

/** One for each group of fits that can be ranked. */
export const aicVerdicts = (fits: readonly ComparedFit[]): string[] =>
  likelihoodGroups(fits)
    .filter((group) => group.fits.length > 1)
    .map(verdictOn);

/** What AIC says, and of which fits it can say nothing. */
export function likelihoodSentences(fits: readonly ComparedFit[]): string[] {
  const groups = likelihoodGroups(fits);
  const without = fits.filter(({ aic }) => aic === null);
  const kinds = groups.map(({ kind, fits: members }) => `${kind} for ${namesOf(members)}`);
  return [
    ...aicVerdicts(fits),
    ...(groups.length > 1
      ? [`Likelihoods of different kinds are not ranked against each other: ${kinds.join("; ")}.`]
      : []),
    ...(without.length > 0 && fits.length > 1
      ? [
          `There is no likelihood of the counts for ${namesOf(without)}, so AIC cannot rank ${without.length > 1 ? "them" : "it"}.`,
        ]
      : []),
  ];
}
