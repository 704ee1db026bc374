// A study as users write it, and its checks. docs/studies.md explains each key.
import { InputError, type Place } from "../../common/errors.ts";
import { checkOptions, type OptionTable } from "../../common/options.ts";
import { suggestName } from "../../common/wording.ts";
import { FIT_OPTIONS, type FitOptions, METHOD_NAMES } from "../../methods/options.ts";
import type { Locate, Path } from "../../model/source.ts";
import { SIMULATE_OPTIONS, type SimulateOptions } from "../simulate/options.ts";
import { MOST_RUNS } from "./options.ts";

export type TruthOptions = Omit<SimulateOptions, "runs" | "seed">;
export type MethodOptions = Omit<FitOptions, "seed" | "level">;

export interface Scenario {
  /** How the series are simulated. */
  truth?: TruthOptions;
  /** What every method is told. The truth's model, observe, period and t0 are its defaults. */
  fit?: MethodOptions;
}

export interface StudyFile extends Scenario {
  format?: 1;
  name?: string;
  description?: string;
  /** Default 100. */
  runs?: number;
  /** A series with fewer cases in all is drawn again, as when an outbreak dies out at once. Default 0. */
  minCases?: number;
  /** Names of methods, or labels with the options of each. Default `laplace`. */
  methods?: string[] | Record<string, MethodOptions>;
  /** What to score. Default: beta, and every estimated parameter that the truth has. */
  quantities?: string[];
  /** Changes to `truth` and `fit`, by name. */
  scenarios?: Record<string, Scenario>;
}

const { runs: _runs, seed: _seed, ...TRUTH_TABLE } = SIMULATE_OPTIONS;
const { seed: _fitSeed, level: _level, ...METHOD_TABLE } = FIT_OPTIONS;
const PART = { kind: "source", help: "" } as const;
const SCENARIO_TABLE: OptionTable<Scenario> = { truth: PART, fit: PART };
const FILE_TABLE: OptionTable<StudyFile> = {
  ...SCENARIO_TABLE,
  format: { kind: "integer", min: 1, max: 1, help: "" },
  name: { kind: "text", help: "" },
  description: { kind: "text", help: "" },
  runs: { kind: "integer", min: 1, max: MOST_RUNS, help: "" },
  minCases: { kind: "integer", min: 0, help: "" },
  methods: PART,
  quantities: { kind: "list", help: "" },
  scenarios: PART,
};

const isMapping = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Keys may be written as on the command line: `infectious-period`. */
const camelCase = (key: string): string => key.replace(/-([a-z])/g, (_, letter) => letter.toUpperCase());

function checkStudy(data: unknown, placeOf: (path: Path) => Place | undefined): StudyFile {
  function refuse(path: Path, problem: string, remedy: string): never {
    const where = path.length > 0 ? `In ${path.join(".")}: ` : "";
    throw new InputError({ code: "bad-study", problem: where + problem, remedy, place: placeOf(path) });
  }
  function entriesOf(value: unknown, path: Path): [string, unknown][] {
    if (isMapping(value) && (path.length !== 1 || Object.keys(value).length > 0))
      return Object.entries(value);
    const remedy =
      path.length > 0 ? "Write keys with their values." : "A study has the keys truth, fit and methods.";
    return refuse(
      path,
      path.length > 0 ? "This is empty, or not a mapping." : "This is not a study.",
      remedy,
    );
  }
  function optionsAt<Options extends object>(
    table: OptionTable<Options>,
    value: unknown,
    path: Path,
  ): Options {
    const checked = entriesOf(value, path).map(([key, given]) => {
      try {
        return checkOptions(table, { [camelCase(key)]: given } as Options);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return refuse([...path, key], error.problem.replace(/^--/, ""), error.remedy);
      }
    });
    return Object.assign({}, ...checked);
  }
  const scenarioAt = ({ truth, fit }: Scenario, path: Path): Scenario => ({
    ...(truth !== undefined && { truth: optionsAt<TruthOptions>(TRUTH_TABLE, truth, [...path, "truth"]) }),
    ...(fit !== undefined && { fit: optionsAt<MethodOptions>(METHOD_TABLE, fit, [...path, "fit"]) }),
  });
  function methodsOf(methods: NonNullable<StudyFile["methods"]>): StudyFile["methods"] {
    if (!Array.isArray(methods)) {
      const named = entriesOf(methods, ["methods"]);
      return Object.fromEntries(
        named.map(([name, own]) => [
          name,
          optionsAt<MethodOptions>(METHOD_TABLE, own ?? {}, ["methods", name]),
        ]),
      );
    }
    const unknown = methods.findIndex((name) => !(METHOD_NAMES as readonly string[]).includes(name));
    if (unknown < 0) return methods;
    const name = String(methods[unknown]);
    return refuse(["methods", unknown], `There is no method "${name}".`, suggestName(name, METHOD_NAMES));
  }

  const file = optionsAt(FILE_TABLE, data, []);
  if (file.truth === undefined)
    refuse([], '"truth" is missing.', "Add it, with the options of betafit simulate.");
  const scenarios =
    file.scenarios === undefined
      ? undefined
      : entriesOf(file.scenarios, ["scenarios"]).map(([name, own]) => {
          const path = ["scenarios", name];
          return [name, scenarioAt(optionsAt(SCENARIO_TABLE, own ?? {}, path), path)];
        });
  return {
    ...file,
    ...scenarioAt(file, []),
    ...(file.methods !== undefined && { methods: methodsOf(file.methods) }),
    ...(scenarios && { scenarios: Object.fromEntries(scenarios) }),
  };
}

/** Checks a study, given as an object or as the text of a YAML or JSON file. */
export async function defineStudy(source: string | StudyFile, fileName?: string): Promise<StudyFile> {
  const { data, locate }: { data: unknown; locate: Locate } =
    typeof source === "string"
      ? (await import("../../model/yaml.ts")).parseYaml(source, fileName)
      : { data: source, locate: () => undefined };
  return checkStudy(data, locate);
}
