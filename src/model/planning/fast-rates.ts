// With a stay far shorter than a report, a stochastic model takes ever more steps to run, and with R0 near 1 it
// is pure noise, which can fit any few counts. So an estimated parameter with no range may not make a stay that short.
import { formatNumber, listInWords } from "../../common/wording.ts";
import { meanReportLength } from "../../data/series.ts";
import { bisect } from "../../numerics/bisect.ts";
import { bindModel } from "../bind.ts";
import { variablesIn } from "../expression/tree.ts";
import { entryOf, isEstimated } from "../file.ts";
import { startingValues, valueAt } from "../inputs.ts";
import type { Model } from "../model.ts";
import type { Draft } from "./draft.ts";

const MOST_STAYS_PER_REPORT = 15;
/** A rate may always be this many times faster than at its start, and as fast as all but this tail of its prior. */
const BEYOND_START = 20;
const PRIOR_TAIL = 1e-4;
/** Limits are sought between e^-40 and e^40. */
const LOG_REACH = 40;

/** The fastest of the steady exit rates that a parameter sets, with no other unbounded one, at each of its values. */
function rateSetBy(model: Model, index: number): (value: number) => number {
  const values = startingValues(model);
  const isOpen = (i: number): boolean =>
    model.parameters[i].estimated && !model.parameters[i].range.every(Number.isFinite);
  const rates = model.flows.flatMap(({ from, rate }) => {
    const open = variablesIn([rate], "parameter").filter(isOpen);
    const isSteady = from !== null && variablesIn([rate], "state").length === 0;
    return isSteady && open.length === 1 && open[0] === index ? [rate] : [];
  });
  return (value) =>
    Math.max(0, ...rates.map((rate) => valueAt(model, rate, values.with(index, value), model.t0)));
}

/** An upper limit for a rate, a lower one for a length of stay, and null for any other parameter. */
function rangeOf(model: Model, index: number): [number, number | null] | null {
  const { value, needsStart, prior } = model.parameters[index];
  const rateAt = rateSetBy(model, index);
  const most = Math.max(
    MOST_STAYS_PER_REPORT / meanReportLength(model.series),
    needsStart ? 0 : BEYOND_START * rateAt(value),
    ...(prior ? [PRIOR_TAIL, 1 - PRIOR_TAIL].map((tail) => rateAt(prior.quantile(tail))) : []),
  );
  const [low, high] = [-LOG_REACH, LOG_REACH].map((x) => rateAt(Math.exp(x)) > most);
  if (low === high) return null;
  const sign = high ? 1 : -1;
  const crossing = bisect((x) => rateAt(Math.exp(sign * x)), most, -LOG_REACH, LOG_REACH);
  const limit = Number(Math.exp(sign * crossing).toPrecision(3));
  return high ? [0, limit] : [limit, null];
}

export function limitFastRates(draft: Draft): void {
  if (draft.purpose !== "stochastic") return;
  const model = bindModel(draft.spec, draft.series);
  const limits = model.parameters.flatMap(({ name }, index) => {
    const entry = entryOf(draft.file, name);
    const range = isEstimated(entry) && !entry.range && rangeOf(model, index);
    return range ? [{ name, entry, range }] : [];
  });
  if (limits.length === 0) return;
  for (const { name, entry, range } of limits) draft.put(name, { ...entry, range });
  draft.spec.limited = limits.map(({ name }) => name);
  const stated = limits.map(({ name, range: [least, most] }) =>
    most === null ? `${name} is at least ${formatNumber(least)}` : `${name} is at most ${formatNumber(most)}`,
  );
  const remedy = draft.builtIn
    ? "a --start nearer to the limit moves it"
    : "a range in the model file overrules this";
  draft.assumptions.push(`${listInWords(stated)}, so that no stay is far shorter than a report; ${remedy}.`);
}
