// The state of the epidemic as the Gaussian filter knows it, drawn as particles.
import { GaussianFilter } from "../../engines/gaussian/filter.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import { covarianceIndex } from "../../engines/gaussian/moments.ts";
import type { Swarm } from "../../engines/particles/types.ts";
import type { Model } from "../../model/model.ts";
import { dot, type Rows, zeros } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";

/** Below this count it matters that people are whole, and that an outbreak may have ended. */
const LARGE_COUNT = 20;
const MOST_PARTICLE_REPORTS = 20;

/**
 * The number of reports to leave to the Gaussian filter: all but a last run of small or missing counts. It always
 * has the first case, which the fit may explain by a fraction of an infective, as particles cannot.
 */
export function gaussianReports({ observations }: Model, known: number): number {
  const reaches = (report: number, least: number): boolean =>
    observations.some(({ counts }) => (counts[report] ?? 0) >= least);
  const firstCase = Array.from({ length: known }, (_, report) => reaches(report, 1)).indexOf(true);
  const fewest = Math.max(firstCase + 1, known - MOST_PARTICLE_REPORTS);
  let reports = known;
  while (reports > fewest && !reaches(reports - 1, LARGE_COUNT)) reports--;
  return reports;
}

/** Cholesky's factor of a correlation matrix. Compartments with a fixed sum make it singular, which is allowed. */
function factorOf(size: number, correlation: (i: number, j: number) => number): Rows {
  const factor = zeros(size);
  for (const [i, row] of factor.entries()) {
    for (let j = 0; j < i; j++)
      row[j] = factor[j][j] > 1e-4 ? (correlation(i, j) - dot(row, factor[j])) / factor[j][j] : 0;
    const explained = dot(row, row);
    if (explained < 1) row[i] = Math.sqrt(1 - explained);
    else row.set(row.map((value) => value / Math.sqrt(explained)));
  }
  return factor;
}

/** Gives a function that puts a swarm at the end of so many reports: lognormal states, rounded at random. */
export function stateDrawer(
  model: Model,
  reports: number,
): (values: Float64Array, swarm: Swarm, random: Random) => void {
  const filter = new GaussianFilter(model);
  const { positions, size, start } = filter.dynamics;
  // Nothing that is reported depends on the other compartments.
  const tracked = [...positions.keys()].filter((compartment) => positions[compartment] >= 0);
  const fail = (values: Float64Array): never => gaussianLikelihood(model).explainFailure(values);
  return (values, swarm, random) => {
    const moments = start(values) ?? fail(values);
    for (let report = 0; report < reports; report++) {
      if (!(filter.step(moments, report, values, "fresh") > -Infinity)) fail(values);
    }
    const covariance = (i: number, j: number): number =>
      moments[covarianceIndex(size, positions[tracked[i]], positions[tracked[j]])];
    const means = tracked.map((compartment) => Math.max(0, moments[positions[compartment]]));
    const sds = tracked.map((_, i) => Math.sqrt(Math.max(0, covariance(i, i))));
    const spreads = means.map((mean, i) => (mean > 1e-9 ? Math.sqrt(Math.log1p((sds[i] / mean) ** 2)) : 0));
    const factor = factorOf(tracked.length, (i, j) =>
      sds[i] * sds[j] > 0 ? covariance(i, j) / (sds[i] * sds[j]) : 0,
    );
    const columns = tracked.map((compartment) => swarm.state(compartment));
    for (let particle = 0; particle < swarm.size; particle++) {
      const normals = tracked.map(() => random.normal());
      for (const [i, spread] of spreads.entries()) {
        const drawn = means[i] * Math.exp(spread * (dot(factor[i], normals) - spread / 2));
        columns[i][particle] = Math.floor(drawn + random.uniform());
      }
    }
    swarm.time = model.series.rows[reports - 1].end;
  };
}
