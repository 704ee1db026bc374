import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import type { Model } from "../../model/model.ts";
import type { Freedom } from "./freedom.ts";

const REJECTED_AT = 0.05;
const FADE_OUT_SHARE = 0.15;
/** With fewer, a standard error is itself uncertain by more than a sixth. */
const ENOUGH_REFITS = 19;

export function spectralWarnings(
  { observations }: Model,
  { timings, undetermined }: Freedom,
  loose: readonly string[],
  pValue: number,
  refits: number,
): Warning[] {
  const counts = observations[0].counts.filter((count) => count !== null);
  const zeros = counts.filter((count) => count === 0).length / counts.length;
  const candidates: [applies: boolean, code: string, message: string][] = [
    [
      pValue <= REJECTED_AT,
      "spectrum-rejected",
      `The fitted model does not reproduce the spectrum of the data (p = ${formatNumber(pValue, 2)}), so do not rely on its estimates or intervals. Check --period, the form of beta and the infectious period.`,
    ],
    [
      timings.length > 0,
      "phase-unknown",
      `A spectrum has no phase: it shows how much transmission varies, but not when it peaks or in what shape. The timing (${listInWords(timings)}) is that of the likelihood fit from which the matching started.`,
    ],
    [
      undetermined.length > 0,
      "held-at-start",
      `The data say little about ${listInWords(undetermined)}, or put the value at a bound, so the value from which the matching started was kept and has no interval.`,
    ],
    [
      loose.length > 0,
      "not-identifiable",
      `The spectrum does not determine ${listInWords(loose)}. Fix what you know with --set, or use --method laplace, which also uses the order of the counts.`,
    ],
    [
      zeros > FADE_OUT_SHARE,
      "fade-outs",
      `${Math.round(100 * zeros)}% of the counts are zero. The spectrum then shows when the disease happened to return more than how fast it spreads: confirm the result with --method if2.`,
    ],
    [
      refits > 0 && refits < ENOUGH_REFITS,
      "few-refits",
      `With --bootstrap ${refits} the intervals are rough, and the p-value cannot fall to ${REJECTED_AT}. Give at least ${ENOUGH_REFITS}.`,
    ],
  ];
  return candidates.flatMap(([applies, code, message]) => (applies ? [{ code, message }] : []));
}
