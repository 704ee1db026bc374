import type { OptionTable } from "../../common/options.ts";
import { FIT_OPTIONS, type FitOptions } from "../../methods/options.ts";

export const STUDY_NAMES = [
  "outbreak",
  "seasonal",
  "observation-types",
  "gradients",
  "reconstruction",
] as const;
export type StudyName = (typeof STUDY_NAMES)[number];

interface OwnOptions {
  /** Names of the study's own methods, or of any of betafit's. Default: the study's. */
  methods?: string[];
  /** The number of simulated series in each scenario. Default: the study's. */
  runs?: number;
  /** Default 1. */
  seed?: number;
}

const SHARED_NAMES = [
  "beta",
  "level",
  "intervals",
  "particles",
  "dt",
  "iterations",
  "starts",
  "chains",
] as const;

/** Each goes to every method that uses it. */
type SharedOptions = Pick<FitOptions, (typeof SHARED_NAMES)[number]>;

export type StudyOptions = OwnOptions & SharedOptions;

export const MOST_RUNS = 10_000;

export const OWN_STUDY_OPTIONS: OptionTable<OwnOptions> = {
  methods: { kind: "list", value: "A,B", help: "the methods to compare (default: the study's)" },
  runs: {
    kind: "integer",
    min: 1,
    max: MOST_RUNS,
    value: "N",
    help: "simulated series in each scenario (default: the study's)",
  },
  seed: FIT_OPTIONS.seed,
};

export const SHARED_FIT_OPTIONS = Object.fromEntries(
  SHARED_NAMES.map((name) => [name, FIT_OPTIONS[name]]),
) as OptionTable<SharedOptions>;

export const STUDY_OPTIONS: OptionTable<StudyOptions> = { ...OWN_STUDY_OPTIONS, ...SHARED_FIT_OPTIONS };
