// The studies of Park (2019), as ordinary study files. Time is in generations, and there is one report in each.
import { SMOOTHER_NAMES } from "../../methods/shared/regression-options.ts";
import type { ModelFile } from "../../model/file.ts";
import type { StudyFile, TruthOptions } from "./file.ts";
import type { StudyName } from "./options.ts";

const REPORTS = { reporting: "rho", family: "betabinomial", theta: 10 } as const;
const GENERATIONS_IN_YEAR = 26;

export const OUTBREAK_MODEL: ModelFile = {
  initial: { S: "N - I0", I: "I0" },
  flows: { infection: { from: "S", to: "I", rate: "beta * I / N" }, recovery: { from: "I", rate: "gamma" } },
  parameters: { beta: 2, gamma: 1, N: 1e5, I0: 10, rho: 0.7 },
  observe: { cases: { incidence: "infection", ...REPORTS } },
};

export const SEASONAL_MODEL: ModelFile = {
  initial: { S: "0.05 * N", I: "1e-4 * N" },
  flows: {
    birth: { to: "S", rate: "mu * N + growth" },
    infection: { from: "S", to: "I", rate: "beta * I / N" },
    recovery: { from: "I", rate: "gamma" },
    deathS: { from: "S", rate: "mu" },
    deathI: { from: "I", rate: "mu" },
  },
  derived: { beta: "500 / 26 * (1 + 0.15 * cos(2 * pi * t / 26))", N: "5e6 + growth * t" },
  parameters: { gamma: 1, mu: "1 / 1300", growth: 0, rho: 0.7 },
  observe: { cases: { incidence: "infection", ...REPORTS } },
};

const KNOWN_RATES = { model: "sir", period: GENERATIONS_IN_YEAR, set: { gamma: 1, mu: "1 / 1300" } };
const TEN_DETERMINISTIC_YEARS: TruthOptions = { model: SEASONAL_MODEL, engine: "ode", until: 260 };
const RISING_POPULATION = { growth: "1e6 / 260" };
const RISING_REPORTING = { rho: "0.5 + 0.3 * t / 260" };

export const BUILT_IN_STUDIES: Readonly<Record<StudyName, StudyFile>> = {
  outbreak: {
    description:
      "One exact SIR outbreak with beta 2 among 100,000 people, in 20 reports. Gamma and N are known, and so is rho for tsir and gradient.",
    truth: { model: OUTBREAK_MODEL, engine: "gillespie", until: 20 },
    // One outbreak in a thousand dies out at once, and has no transmission to estimate.
    minCases: 1000,
    fit: { model: "sir", beta: "constant", set: { gamma: 1 } },
    methods: { laplace: {}, trajectory: {}, tsir: { set: { rho: 0.7 } }, gradient: { set: { rho: 0.7 } } },
    quantities: ["beta"],
  },
  seasonal: {
    description:
      "Nine years of an exact measles-like SIR process among 5 million people, whose beta is a sinusoid. Gamma, mu and N are known.",
    truth: { model: SEASONAL_MODEL, engine: "gillespie", until: 234 },
    fit: KNOWN_RATES,
    methods: ["laplace", "tsir", "gradient"],
    quantities: ["beta"],
  },
  "observation-types": {
    description:
      "The prevalence of a deterministic SIR outbreak, reported with error, is fitted by trajectory matching as if it were each kind of count.",
    runs: 20,
    truth: { model: OUTBREAK_MODEL, observe: "prevalence", engine: "ode", until: 20 },
    fit: { model: "sir", beta: "constant", method: "trajectory", intervals: "profile" },
    scenarios: { "gamma estimated": {}, "gamma known": { fit: { set: { gamma: 1 } } } },
    methods: Object.fromEntries(
      ["prevalence", "mortality", "incidence"].map((observe) => [observe, { observe }]),
    ),
    quantities: ["beta", "gamma", "rho", "I0"],
  },
  gradients: {
    description:
      "The slope of a spline through reported incidence, against the true growth rate of prevalence, over ten deterministic measles-like years.",
    runs: 20,
    truth: TEN_DETERMINISTIC_YEARS,
    fit: { ...KNOWN_RATES, method: "gradient" },
    methods: Object.fromEntries(
      [6, 4, 9].map((knotSpacing) => [`knots every ${knotSpacing}`, { knotSpacing }]),
    ),
    quantities: ["slope", "slopeAtMaxima", "slopeAtMinima", "matchedGradient", "beta"],
  },
  reconstruction: {
    description:
      "Susceptibles and the reporting rate from five smoothers, over ten deterministic measles-like years. The population is constant or rises by a fifth; reporting is 0.7, or rises from 0.5 to 0.8.",
    runs: 20,
    truth: TEN_DETERMINISTIC_YEARS,
    fit: { ...KNOWN_RATES, method: "tsir" },
    scenarios: {
      constant: {},
      "rising population": { truth: { set: RISING_POPULATION } },
      "rising reporting": { truth: { set: RISING_REPORTING } },
      "both rising": { truth: { set: { ...RISING_POPULATION, ...RISING_REPORTING } } },
    },
    methods: Object.fromEntries(SMOOTHER_NAMES.map((reconstruction) => [reconstruction, { reconstruction }])),
    quantities: ["susceptibleDeviation", "deviationFromShare", "rho", "beta"],
  },
};
