import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { listInWords } from "../../common/wording.ts";
import { checkSeries, type Series } from "../../data/series.ts";
import type { MethodName } from "../../methods/options.ts";
import { isFailure, isFit, type NamedFailure, type NamedFit } from "../batch.ts";
import { type RunOptions, splitRunOptions, withContext } from "../run-options.ts";
import type { CompareOptions } from "./options.ts";
import { checkCompareOptions, planComparison } from "./plan.ts";
import { TIMED_FIT } from "./tasks.ts";

export type ComparedFit = NamedFit & { seconds: number };
export type ComparedFailure = NamedFailure & { seconds: number };

/** What `compare` prints with --json. */
export interface Comparison {
  format: 1;
  /** In the order of the options. Each is the fit that `fit` gives, with its name and its wall time. */
  fits: (ComparedFit | ComparedFailure)[];
  /** About the comparison as a whole. Each fit has its own too. */
  warnings: Warning[];
  /** As they were given, with each alternative as a list. */
  options: CompareOptions;
}

export const fitsOf = ({ fits }: Pick<Comparison, "fits">): ComparedFit[] =>
  fits.filter((entry): entry is ComparedFit => isFit(entry));

/** The slowest start first, so that no thread is left with a long fit at the end. */
const SLOWEST_FIRST: readonly MethodName[] = [
  "pmcmc",
  "if2",
  "spectral",
  "laplace",
  "profiling",
  "trajectory",
  "gradient",
  "tsir",
];

/** Where every fit is refused, the input as a whole is wrong. */
function refuseIfAllRefused(fits: Comparison["fits"]): void {
  const refusals = fits.filter((entry) => isFailure(entry) && entry.refused) as ComparedFailure[];
  if (refusals.length < fits.length) return;
  const reasons = [...new Set(refusals.map(({ error }) => error))];
  const namesFor = (reason: string): string =>
    listInWords(refusals.filter(({ error }) => error === reason).map(({ name }) => name));
  const remedy =
    reasons.length === 1 ? reasons[0] : reasons.map((reason) => `\n${namesFor(reason)}: ${reason}`).join("");
  throw new InputError({ code: refusals[0].code, problem: "None of the fits can be made.", remedy });
}

function warningsOf(fits: Comparison["fits"]): Warning[] {
  const about = (code: string, entries: readonly { name: string }[], what: string): Warning[] => {
    const names = entries.map(({ name }) => name).join("; ");
    return names ? [{ code, message: `${entries.length} of ${fits.length} fits ${what}: ${names}.` }] : [];
  };
  const unconverged = fitsOf({ fits }).filter(({ status }) => status !== "converged");
  return [
    ...about("fits-failed", fits.filter(isFailure), "could not be made"),
    ...about("fits-not-converged", unconverged, "did not converge"),
  ];
}

/** A comparison, in a context that the caller has set up. */
export async function runComparison(
  series: Series,
  given: CompareOptions,
  context: RunContext,
): Promise<Comparison> {
  const options = checkCompareOptions(given);
  const planned = await planComparison(options);
  const queue = planned.toSorted(
    (a, b) => SLOWEST_FIRST.indexOf(a.options.method) - SLOWEST_FIRST.indexOf(b.options.method),
  );
  const jobs = queue.map((each) => ({ series, options: each.options }));
  const outcomes = await context.map(TIMED_FIT, jobs, "Fitting");
  const fits = planned.map((each) => ({ name: each.name, ...outcomes[queue.indexOf(each)] }));
  refuseIfAllRefused(fits);
  return { format: 1, fits, warnings: warningsOf(fits), options };
}

/** Fits one series in several ways: by several methods, or with several observation types, forms of beta or families. */
export async function compare(
  series: Series,
  options: CompareOptions & RunOptions = {},
): Promise<Comparison> {
  const [run, compareOptions] = splitRunOptions(options);
  checkSeries(series);
  return withContext(run, (context) => runComparison(series, compareOptions, context));
}
