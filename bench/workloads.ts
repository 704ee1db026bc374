import { readFileSync } from "node:fs";
import { readSeries } from "../src/data/read.ts";
import { bindModel } from "../src/model/bind.ts";
import type { Model } from "../src/model/model.ts";
import { planModel } from "../src/model/plan.ts";
import { inProject } from "./measure.ts";

/** Every workload takes these steps, which the other packages can take too. */
export const STEPS = { dt: 0.1, stepCorrection: false } as const;
export const STEP_FLAGS: readonly (string | number)[] = ["--dt", STEPS.dt, "--step-correction", "off"];

/** `logLik` is that of pomp and dust2, and `sd` the scatter of one filter with this many particles. */
export const WORKLOADS = {
  seasonal: { particles: 5000, logLik: -1867.3, sd: 0.27 },
  outbreak: { particles: 50_000, logLik: -134.829, sd: 0.01 },
  school: { particles: 50_000, logLik: -61.93, sd: 0.04 },
  town: { particles: 4000, logLik: -654.2, sd: 0.35 },
} as const;
export type WorkloadName = keyof typeof WORKLOADS;

export const dataFile = (name: WorkloadName): string => inProject(`bench/workloads/${name}.csv`);
export const modelFile = (name: WorkloadName): string => inProject(`bench/workloads/${name}.yaml`);

export async function loadWorkload(name: WorkloadName): Promise<Model> {
  const series = await readSeries(readFileSync(dataFile(name), "utf8"));
  const { spec } = await planModel(series, { model: readFileSync(modelFile(name), "utf8") }, "likelihood");
  return bindModel(spec, series);
}

/** The steps of all particles in one filter. */
export function particleSteps({ series, t0 }: Model, particles: number): number {
  return (particles * (series.rows[series.rows.length - 1].end - t0)) / STEPS.dt;
}
