import { version } from "../../../package.json";
import { InputError } from "../../common/errors.ts";
import { checkOptions } from "../../common/options.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { suggestName } from "../../common/wording.ts";
import { DEFAULT_LEVEL, DEFAULT_SEED } from "../../methods/options.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { asFiniteData } from "../finite-data.ts";
import { type RunOptions, splitRunOptions, withContext } from "../run-options.ts";
import { planSimulation } from "../simulate/simulate.ts";
import { BUILT_IN_STUDIES } from "./built-in.ts";
import { type PlannedScenario, planScenarios } from "./design.ts";
import { defineStudy, type StudyFile } from "./file.ts";
import { gradientFindings, observationFindings, reconstructionFindings } from "./findings.ts";
import { curveFindings, kindsOfCurve } from "./kinds-of-curve.ts";
import { quantitiesOf } from "./measures.ts";
import { STUDY_NAMES, STUDY_OPTIONS, type StudyName, type StudyOptions } from "./options.ts";
import type { Finding, StudyResult, StudyRow } from "./result.ts";
import { curvesOf, failuresOf, type Group, rowsOf, runScores } from "./statistics.ts";
import { STUDY_RUN, STUDY_TRIAL, type TrialJob } from "./tasks.ts";

const DEFAULT_RUNS = 100;

const FINDINGS: Partial<Record<StudyName, (groups: Group[], rows: StudyRow[]) => Finding[]>> = {
  "observation-types": observationFindings,
  gradients: gradientFindings,
  reconstruction: reconstructionFindings,
};

async function loadStudy(source: string | StudyFile): Promise<{ file: StudyFile; builtIn?: StudyName }> {
  const builtIn = STUDY_NAMES.find((name) => name === source);
  if (builtIn) return { file: BUILT_IN_STUDIES[builtIn], builtIn };
  if (typeof source !== "string" || /[\n{]/.test(source)) return { file: await defineStudy(source) };
  const remedy = `${suggestName(source, STUDY_NAMES)} Or give a study file.`;
  throw new InputError({ code: "unknown-study", problem: `There is no study "${source}".`, remedy });
}

/** Before any work: the truth can be simulated, and has what is to be scored. */
async function checkTruth({ name, truth }: PlannedScenario, quantities: string[] = []): Promise<Warning[]> {
  try {
    const { model, warnings } = await planSimulation(truth);
    const known = quantitiesOf(model);
    const unknown = quantities.find((quantity) => !known.includes(quantity));
    if (unknown === undefined) return warnings;
    const problem = `There is no quantity "${unknown}" to score.`;
    throw new InputError({ code: "unknown-quantity", problem, remedy: suggestName(unknown, known) });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({ ...error, problem: `In the truth of "${name}": ${error.problem}` });
  }
}

/** A run has the same seed in every scenario and whatever else is asked for, and every method sees the same series. */
async function runTrials(
  scenarios: PlannedScenario[],
  quantities: string[] | null,
  runs: number,
  seed: number,
  context: RunContext,
): Promise<Group[]> {
  const numbers = Array.from({ length: runs }, (_, i) => i + 1);
  const truths = scenarios.flatMap(({ truth }) =>
    numbers.map((run) => ({ ...truth, seed: deriveSeed(seed, "truth", run) })),
  );
  const simulated = await context.map(STUDY_RUN, truths, "Simulating");
  const cells = scenarios.flatMap(({ name, methods }, index) =>
    methods.map((method) => ({ scenario: name, index, method })),
  );
  // Run by run, so that slow and quick methods alternate and the time left is well forecast.
  const jobs = numbers.flatMap((run) =>
    cells.map(({ index, method }): TrialJob => {
      const options = { ...method.options, seed: deriveSeed(seed, "fit", run) };
      return { run: simulated[index * runs + run - 1], options, quantities, keepsProfiles: run === 1 };
    }),
  );
  const trials = await context.map(STUDY_TRIAL, jobs, "Fitting");
  return cells.map(({ scenario, method }, cell) => {
    return {
      scenario,
      method: method.name,
      trials: numbers.map((run) => trials[(run - 1) * cells.length + cell]),
    };
  });
}

function failureWarnings(group: Group): Warning[] {
  const failures = failuresOf(group);
  if (failures.length === 0) return [];
  const [{ method, scenario, run, message }] = failures;
  const count = `${failures.length} of ${group.trials.length} runs of "${scenario}"`;
  return [{ code: "failed-fits", message: `${method} failed in ${count}. Run ${run}: ${message}` }];
}

/** A study, in a context that the caller has set up. */
export async function runStudy(
  source: string | StudyFile,
  given: StudyOptions,
  context: RunContext,
): Promise<StudyResult> {
  const options = checkOptions(STUDY_OPTIONS, given);
  const { file, builtIn } = await loadStudy(source);
  const name = builtIn ?? String(file.name ?? "study");
  const { runs = file.runs ?? DEFAULT_RUNS, seed = DEFAULT_SEED, level = DEFAULT_LEVEL } = options;
  const scenarios = await planScenarios(file, name, options);
  const warnings: Warning[] = [];
  for (const scenario of scenarios) warnings.push(...(await checkTruth(scenario, file.quantities)));

  const groups = await runTrials(scenarios, file.quantities ?? null, runs, seed, context);
  const rows = groups.flatMap((group) => rowsOf(group, file.quantities?.[0] ?? "beta"));
  const kinds = builtIn === "observation-types" ? await kindsOfCurve() : undefined;
  const profiles = groups.flatMap(({ scenario, method, trials }) =>
    trials[0].profiles.map((profile) => ({ scenario, method, ...profile })),
  );
  return asFiniteData<StudyResult>({
    format: 1,
    study: name,
    description: String(file.description ?? ""),
    level,
    rows,
    findings: [
      ...((builtIn && FINDINGS[builtIn]?.(groups, rows)) ?? []),
      ...(kinds ? curveFindings(kinds) : []),
    ],
    failures: groups.flatMap(failuresOf),
    warnings: [...warnings, ...groups.flatMap(failureWarnings)],
    details: {
      runs: groups.flatMap(runScores),
      curves: groups.flatMap(curvesOf),
      profiles,
      kindsOfCurve: kinds,
    },
    provenance: { version, study: file, options, seed },
  });
}

/** A simulation study: a built-in one by name, a study as an object, or the text of a study file. */
export async function study(
  source: string | StudyFile,
  options: StudyOptions & RunOptions = {},
): Promise<StudyResult> {
  const [run, rest] = splitRunOptions(options);
  return withContext(run, (context) => runStudy(source, rest, context));
}
