import { version } from "../../../package.json";
import { InputError } from "../../common/errors.ts";
import { checkOptions } from "../../common/options.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { suggestName } from "../../common/wording.ts";
import { DEFAULT_LEVEL, DEFAULT_SEED } from "../../methods/options.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { sum } from "../../numerics/summaries.ts";
import { asFiniteData } from "../finite-data.ts";
import { type RunOptions, splitRunOptions, withContext } from "../run-options.ts";
import { planSimulation } from "../simulate/simulate.ts";
import { BUILT_IN_STUDIES } from "./built-in.ts";
import { type PlannedScenario, planScenarios } from "./design.ts";
import { defineStudy, type StudyFile } from "./file.ts";
import { gradientFindings, observationFindings } from "./findings.ts";
import { curveFindings, kindsOfCurve } from "./kinds-of-curve.ts";
import { quantitiesOf } from "./measures.ts";
import { STUDY_NAMES, STUDY_OPTIONS, type StudyName, type StudyOptions } from "./options.ts";
import { reconstructionFindings } from "./reconstruction-findings.ts";
import type { Finding, StudyResult, StudyRow } from "./result.ts";
import { curvesOf, failuresOf, type Group, rowsOf, runScores, unifyScales } from "./statistics.ts";
import { type RunJob, STUDY_RUN } from "./tasks.ts";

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

/** A run has the same seed in every scenario, whatever the methods and the number of runs. */
async function runTrials(
  scenarios: PlannedScenario[],
  { minCases = 0, quantities }: StudyFile,
  runs: number,
  seed: number,
  context: RunContext,
): Promise<{ groups: Group[]; warnings: Warning[] }> {
  // Run by run, so that slow and quick scenarios alternate and the time left is well forecast.
  const jobs = Array.from({ length: runs }, (_, i) =>
    scenarios.map(
      ({ truth, methods }): RunJob => ({
        truth,
        minCases,
        methods: methods.map(({ options }) => options),
        quantities: quantities ?? null,
        keepsProfiles: i === 0,
        seed: deriveSeed(seed, "run", i + 1),
      }),
    ),
  ).flat();
  const outcomes = await context.map(STUDY_RUN, jobs, `Fitting ${jobs.length} simulated series`);
  const groups: Group[] = [];
  const warnings: Warning[] = [];
  for (const [index, { name, methods }] of scenarios.entries()) {
    const own = outcomes.filter((_, i) => i % scenarios.length === index);
    for (const [m, method] of methods.entries())
      groups.push({ scenario: name, method: method.name, trials: own.map(({ trials }) => trials[m]) });
    const redrawn = sum(own.map((outcome) => outcome.redrawn));
    const message = `In "${name}", ${redrawn} of ${runs + redrawn} simulated series had fewer than ${minCases} cases and ${redrawn === 1 ? "was" : "were"} drawn again.`;
    if (redrawn > 0) warnings.push({ code: "series-redrawn", message });
  }
  return { groups, warnings };
}

/** Where every fit is refused, the study itself is wrong: most often an option is. */
function refuseIfAllRefused(groups: Group[]): void {
  const { failure } = groups[0].trials[0];
  if (!failure || !groups.every(({ trials }) => trials.every((trial) => trial.failure?.refused))) return;
  const problem = `No simulated series can be fitted. For ${groups[0].method}:`;
  throw new InputError({ code: failure.code, problem, remedy: failure.message });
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

  const { groups, warnings: redraws } = await runTrials(scenarios, file, runs, seed, context);
  refuseIfAllRefused(groups);
  const scales = unifyScales(groups);
  const rows = groups.flatMap((group) => rowsOf(group, file.quantities ?? ["beta"], scales));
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
    warnings: [...warnings, ...redraws, ...groups.flatMap(failureWarnings)],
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
