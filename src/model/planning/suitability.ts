// Refuses, before any work, a model and data that cannot go together.
import { InputError } from "../../common/errors.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { describeReport, isRecurrent, middleOf } from "../../data/series.ts";
import { sum } from "../../numerics/summaries.ts";
import { runningExpressions } from "../bind.ts";
import { variablesIn, ZERO } from "../expression/tree.ts";
import { FAMILIES } from "../families.ts";
import { countsOf, startingValues, valueAt } from "../inputs.ts";
import type { Model, Observation } from "../model.ts";
import type { Draft, Purpose } from "./draft.ts";

const FEWEST_COUNTS = 3;

function refuse(code: string, problem: string, remedy: string): never {
  throw new InputError({ code, problem, remedy });
}

function checkFamily({ series }: Model, { column, family, counts }: Observation, purpose: Purpose): void {
  const first = (isWrong: (count: number) => boolean): string | null => {
    const i = counts.findIndex((count) => count !== null && isWrong(count));
    return i < 0 ? null : `The column "${column}" has ${counts[i]} in ${describeReport(series.rows[i])}`;
  };
  const { discrete, hasLikelihood } = FAMILIES[family];
  if (!hasLikelihood && purpose !== "deterministic" && purpose !== "regression") {
    const remedy = "Use negbin1, which has the same variance, or --method trajectory, tsir or gradient.";
    refuse("no-likelihood", "The family quasipoisson has no likelihood and no draws.", remedy);
  }
  if (purpose === "simulation") return;
  const fractional = discrete && hasLikelihood && first((count) => !Number.isInteger(count));
  if (fractional) {
    const remedy =
      "Use the counts themselves, or a continuous family: --family normal or --family lognormal.";
    refuse("not-counts", `${fractional}, which is not a count.`, remedy);
  }
  const negative = family !== "normal" && first((count) => (family === "lognormal" ? count <= 0 : count < 0));
  if (negative)
    refuse("outside-family", `${negative}, which the family ${family} cannot give.`, "Use another --family.");
}

function checkInformation(model: Model): void {
  const counts = countsOf(model);
  if (counts.length < FEWEST_COUNTS) {
    const problem = `The series has only ${counts.length} count${counts.length === 1 ? "" : "s"}, too few to show how fast cases change.`;
    refuse(
      "too-few-reports",
      problem,
      `A fit needs at least ${FEWEST_COUNTS}: check --where, --from and --to.`,
    );
  }
  if (counts.every((count) => count === 0)) {
    refuse(
      "no-cases",
      "Every count is zero, so there is no transmission to estimate.",
      "Check --cases and --where.",
    );
  }
}

function checkPopulation(model: Model, { builtIn }: Draft): void {
  const N = model.quantities.get("N");
  if (N && variablesIn([N], "parameter").some((index) => model.parameters[index].estimated)) return;
  const values = startingValues(model);
  const { rows } = model.series;
  const people = rows.map((row) =>
    N ? valueAt(model, N, values, middleOf(row)) : (row.population ?? Infinity),
  );
  for (const { kind, counts, family } of model.observations) {
    // A model file may count in other units than people.
    if (!builtIn && !FAMILIES[family].discrete) continue;
    const i = counts.findIndex((count, row) => count !== null && count > people[row]);
    if (i >= 0) {
      const problem = `There are more cases (${counts[i]}) than people (${formatNumber(people[i])}) in ${describeReport(rows[i])}.`;
      refuse("more-cases-than-people", problem, "Check --population and --cases.");
    }
    const infectedOnce =
      builtIn && builtIn !== "sirs" && !isRecurrent(model.series) && !model.spec.file.flows?.birth;
    const total = sum(counts.map((count) => count ?? 0));
    if (infectedOnce && kind === "incidence" && total > people.reduce((a, b) => Math.max(a, b))) {
      refuse(
        "more-cases-than-people",
        `There are more cases (${formatNumber(total)} in all) than people (${formatNumber(people[0])}) in a closed population.`,
        "Check --population. If the counts are of people ill at the time, give --observe prevalence; if they are running totals, --cumulative; if people are born or lose immunity, --births or --model sirs.",
      );
    }
  }
}

function checkParameters(model: Model, draft: Draft): void {
  if (!draft.isFit) {
    const unknown = [
      ...new Set(model.parameters.filter((p) => p.needsStart).map(({ name, curve }) => curve ?? name)),
    ];
    if (unknown.length === 0) return;
    refuse(
      "no-value",
      `There is no value for ${listInWords(unknown)}.`,
      `Give ${unknown.map((name) => `--set ${name}=VALUE`).join(" ")}.`,
    );
  }
  const exprs = [...runningExpressions(model), ...model.initial, model.renewal?.seeds ?? ZERO];
  const used = variablesIn(exprs, "parameter");
  const usedCurves = variablesIn(exprs, "input").map((index) => model.inputs[index].name);
  const idle = model.parameters.find(
    (p, i) => p.estimated && !(p.curve ? usedCurves.includes(p.curve) : used.includes(i)),
  );
  if (idle) {
    refuse(
      "idle-parameter",
      `"${idle.curve ?? idle.name}" is to be estimated, but nothing in the model uses it.`,
      "Fix it or remove it.",
    );
  }
}

export function checkSuitability(model: Model, draft: Draft): void {
  for (const observation of model.observations) checkFamily(model, observation, draft.purpose);
  if (draft.isFit) checkInformation(model);
  checkParameters(model, draft);
  if (draft.purpose !== "simulation") checkPopulation(model, draft);
}
