// Figure 1A and B of Park (2019), and the SEIR model of which its text speaks.
import { QUIET_CONTEXT } from "../../common/task.ts";
import { formatNumber } from "../../common/wording.ts";
import type { SimulateOptions } from "../simulate/options.ts";
import { runSimulation } from "../simulate/simulate.ts";
import { OUTBREAK_MODEL, SEASONAL_MODEL } from "./built-in.ts";
import type { Finding, KindsOfCurve } from "./result.ts";

/** The latent and the infectious period are each half a generation, and R0 is 2. */
const SEIR: SimulateOptions = {
  model: "seir",
  population: 1e5,
  set: { beta: 4, gamma: 2, kappa: 2, I0: 10 },
  until: 20,
};

const SETTINGS: [string, SimulateOptions][] = [
  ["SIR, one outbreak", { model: OUTBREAK_MODEL, until: 20 }],
  ["SIR, seasonal", { model: SEASONAL_MODEL, until: 130 }],
  ["SEIR, a report each generation", SEIR],
  ["SEIR, a report each infectious period", { ...SEIR, every: 0.5 }],
];

export async function kindsOfCurve(): Promise<KindsOfCurve[]> {
  const all: KindsOfCurve[] = [];
  for (const [title, options] of SETTINGS) {
    const { rows } = await runSimulation({ ...options, engine: "ode" }, QUIET_CONTEXT);
    const points = (rows as Record<string, number>[]).map(({ time, infection, I, recovery }) => {
      return { time, incidence: infection, prevalence: I, mortality: recovery };
    });
    all.push({ title, points });
  }
  return all;
}

/** Curves count as alike where they differ by less than the studies' reporting error, as a share of the count. */
const ALIKE = 0.2;

export function curveFindings([
  outbreak,
  seasonal,
  byGeneration,
  byInfectiousPeriod,
]: KindsOfCurve[]): Finding[] {
  function finding(claim: string, curves: KindsOfCurve[], kinds: ("incidence" | "mortality")[]): Finding {
    const gaps = curves.flatMap(({ title, points }) =>
      kinds.map((kind) => {
        const difference = Math.hypot(...points.map((point) => point[kind] - point.prevalence));
        const gap = difference / Math.hypot(...points.map(({ prevalence }) => prevalence));
        return { gap, text: `${formatNumber(100 * gap, 2)}% for ${kind} (${title})` };
      }),
    );
    return {
      claim,
      holds: gaps.every(({ gap }) => gap < ALIKE),
      evidence: `The root mean square difference from prevalence is ${gaps.map(({ text }) => text).join("; ")}. Alike is within the reporting error, ${100 * ALIKE}%.`,
    };
  }
  return [
    finding(
      "In SIR, with a report each generation, the three curves are alike.",
      [outbreak, seasonal],
      ["incidence", "mortality"],
    ),
    finding(
      "In SEIR, with a report each generation, incidence is like prevalence.",
      [byGeneration],
      ["incidence"],
    ),
    finding(
      "In SEIR, with a report each infectious period, mortality is like prevalence.",
      [byInfectiousPeriod],
      ["mortality"],
    ),
  ];
}
