// Ordinary model files. planning/defaults.ts fits them to a series: what is estimated, births, the population.
import type { FlowEntry, ModelFile, ParameterEntry } from "./file.ts";
import type { BUILT_IN_NAMES } from "./options.ts";

export type BuiltInName = (typeof BUILT_IN_NAMES)[number];

const SUSCEPTIBLE = "min(s0 * N, N - I0)";

function parameters(own: Record<string, ParameterEntry>): Record<string, ParameterEntry> {
  return { beta: {}, ...own, mu: 0, iota: 0, sigma: 0, rho: { range: [0, 1] }, k: {}, N: {}, s0: 1, I0: {} };
}

function compartmental(
  name: BuiltInName,
  initial: Record<string, string | number>,
  flows: Record<string, FlowEntry>,
  own: Record<string, ParameterEntry>,
  R0 = "beta / (gamma + mu)",
): ModelFile {
  const deaths = Object.keys(initial).map((from) => [`death${from}`, { from, rate: "mu" }]);
  return {
    name,
    initial,
    flows: { birth: { to: "S", rate: "births" }, ...flows, ...Object.fromEntries(deaths) },
    parameters: parameters(own),
    derived: { births: "mu * N", R0, Rt: "R0 * S / N" },
    observe: { cases: { incidence: "infection", reporting: "rho", family: "negbin", size: "k" } },
  };
}

const infection = (to: string): FlowEntry => ({
  from: "S",
  to,
  rate: "beta * (I + iota) / N",
  noise: "sigma",
});
const recovery: FlowEntry = { from: "I", to: "R", rate: "gamma" };
const immune = `N - I0 - ${SUSCEPTIBLE}`;
const sirState = { S: SUSCEPTIBLE, I: "I0", R: immune };

export const BUILT_INS: Readonly<Record<BuiltInName, ModelFile>> = {
  sir: compartmental("sir", sirState, { infection: infection("I"), recovery }, { gamma: {} }),
  seir: compartmental(
    "seir",
    { S: "min(s0 * N, N - I0 - E0)", E: "E0", I: "I0", R: "N - I0 - E0 - min(s0 * N, N - I0 - E0)" },
    { infection: infection("E"), onset: { from: "E", to: "I", rate: "kappa" }, recovery },
    { kappa: {}, gamma: {}, E0: 0 },
    "beta * kappa / ((kappa + mu) * (gamma + mu))",
  ),
  sirs: compartmental(
    "sirs",
    sirState,
    { infection: infection("I"), recovery, waning: { from: "R", to: "S", rate: "omega" } },
    { gamma: {}, omega: {} },
  ),
  sibr: compartmental(
    "sibr",
    { S: SUSCEPTIBLE, I: "I0", B: 0, R: immune },
    {
      infection: infection("I"),
      confinement: { from: "I", to: "B", rate: "gamma" },
      recovery: { from: "B", to: "R", rate: "delta" },
    },
    { gamma: {}, delta: {} },
  ),
  renewal: {
    name: "renewal",
    initial: { S: SUSCEPTIBLE, I: "I0" },
    renewal: {
      R: "R",
      interval: { mean: "gMean", variance: "gVar" },
      births: "births",
      deaths: "mu",
      imports: "iota",
    },
    parameters: {
      beta: {},
      gMean: {},
      gVar: "gMean ^ 2",
      mu: 0,
      iota: 0,
      rho: { range: [0, 1] },
      k: {},
      N: {},
      s0: 1,
      I0: {},
    },
    derived: { births: "mu * N", R: "beta * gMean" },
    observe: { cases: { incidence: "infection", reporting: "rho", family: "negbin", size: "k" } },
  },
};
