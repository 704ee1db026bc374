import { middleOf } from "../../data/series.ts";
import { rowQuadraticForms } from "../../numerics/banded.ts";
import { SparseRows } from "../../numerics/sparse.ts";
import type { StateEstimate } from "../shared/estimates.ts";
import { toPoint } from "../shared/posterior.ts";
import { plusTimes } from "./inner.ts";
import { countsOf } from "./log-states.ts";
import type { Smoothed } from "./smoothed.ts";
import { locate } from "./spline.ts";

/** The compartments in the middle of each report, moving with the parameters as the inner fit does. */
export function smoothedStates({
  model,
  values,
  offsets,
  path,
  response,
  pathCovariance,
}: Smoothed): StateEstimate {
  const { rows } = model.series;
  const { size, coefficients } = path;
  const sample = new SparseRows(rows.length * size, coefficients.length);
  for (const report of rows) {
    const { first, basis } = locate(path, middleOf(report));
    for (let j = 0; j < size; j++) {
      for (let a = 0; a < basis.length; a++) sample.add(first + a * size + j, basis[a]);
      sample.endRow();
    }
  }
  const byReport = (flat: Float64Array): Float64Array[] =>
    rows.map((_, r) => flat.subarray(r * size, (r + 1) * size));
  const centre = sample.times(coefficients);
  const changes = response.ofPath.map((change) => sample.times(change));
  const point = toPoint(model, values);
  return {
    at(moved) {
      const logStates = toPoint(model, moved).reduce(
        (total, x, k) => (x === point[k] ? total : plusTimes(total, x - point[k], changes[k])),
        centre,
      );
      return byReport(logStates).map((state) => countsOf(state, offsets));
    },
    variances: byReport(
      rowQuadraticForms(pathCovariance, sample).map((variance, i) => variance * Math.exp(2 * centre[i])),
    ),
  };
}
