// Sbar is read from how growth follows the susceptibles. Both turn with the year, so a form of beta that misses
// the season shifts sbar, and the level of beta with it, by far more than their intervals.
import { InputError } from "../../../common/errors.ts";
import type { Warning } from "../../../common/warning.ts";
import { formatNumber } from "../../../common/wording.ts";
import { restrictedLogLik } from "../../../numerics/reml.ts";
import type { Interval } from "../../result.ts";
import { spansCycles } from "./basis.ts";
import type { Ledger } from "./ledger.ts";
import type { SbarFit } from "./sbar-fit.ts";
import type { Setting } from "./setting.ts";

/** In restricted log likelihood. */
const CLEAR_GAIN = 5;
const FOLLOW_ANY_SEASON = ["auto", "steps", "seasonal"];

const scoreOf = ({ regression, fit }: SbarFit): number => restrictedLogLik(regression, fit);

/** `sbar` is null where it is profiled. `fitWith` repeats the regression for another form of beta. */
export function missedSeasonWarnings(
  { setting, ledger, sbar, best }: { setting: Setting; ledger: Ledger; sbar: number | null; best: SbarFit },
  { lower, upper }: Interval,
  fitWith: (setting: Setting) => { best: SbarFit; meanBeta: number },
): Warning[] {
  const form = setting.beta.varies;
  if (sbar !== null || FOLLOW_ANY_SEASON.includes(form) || !spansCycles(setting, ledger)) return [];
  try {
    const { best: seasonal, meanBeta } = fitWith({ ...setting, beta: { varies: "seasonal" } });
    const gain = scoreOf(seasonal) - scoreOf(best);
    const isOutside = meanBeta < (lower ?? 0) || meanBeta > (upper ?? Infinity);
    if (!(gain > CLEAR_GAIN && isOutside)) return [];
    const message = `The form ${form} misses a seasonal pattern, which distorts sbar and the level of beta. --beta seasonal fits clearly better (by ${Math.round(gain)} in log likelihood), and puts mean beta at ${formatNumber(meanBeta)}, outside the interval given here.`;
    return [{ code: "missed-season", message }];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
