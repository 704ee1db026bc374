// Forward prediction error (Hooker and others 2010): solve the equations from the smoothed state at each report,
// and compare with the counts that follow. A small lambda fails by its states, a large one by its stiffness.
import { meanReportLength } from "../../data/series.ts";
import { Integrator } from "../../engines/ode/integrator.ts";
import { compile } from "../../model/expression/compile.ts";
import { inputsAt, observationTime } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { clamp } from "../../numerics/summaries.ts";
import { varianceOf } from "./counts.ts";
import { countsOf } from "./log-states.ts";
import type { CountShape, Reference } from "./reference.ts";
import { splineAt } from "./spline.ts";

const LONGEST_HORIZON = 26;

/** The number of reports predicted: a quarter of the seasonal cycle or of the series, whichever is shorter. */
export function horizonOf({ series, seasons }: Model): number {
  const cycle = (seasons?.period ?? Infinity) / meanReportLength(series);
  return clamp(Math.floor(Math.min(cycle, series.rows.length) / 4), 2, LONGEST_HORIZON);
}

/**
 * The mean squared error in units of the counts' own variance; Infinity where the equations cannot be solved.
 * Every lambda is measured by the same `shapes`.
 */
export function forwardError(
  { model, values, offsets, path }: Reference,
  shapes: readonly CountShape[],
): number {
  const { rows } = model.series;
  const { observations, compartments } = model;
  const horizon = horizonOf(model);
  const counted = [
    ...new Set(observations.filter(({ kind }) => kind === "incidence").map(({ index }) => index)),
  ];
  const integrator = new Integrator(model, counted, false);
  const reached = integrator.state.values;
  const findTerms = observations.map(({ reporting, background }) => compile([reporting, background]));
  const terms = new Float64Array(2);
  let total = 0;
  let compared = 0;
  // Windows overlap, so a few starts within each horizon tell as much as all of them.
  for (let first = 0; first < rows.length; first += Math.ceil(horizon / 3)) {
    const time = rows[first].start;
    if (!integrator.start(values, { time, state: countsOf(splineAt(path, time), offsets) })) return Infinity;
    for (let report = first; report < Math.min(first + horizon, rows.length); report++) {
      if (!integrator.advance(rows[report].end)) return Infinity;
      observations.forEach((observation, column) => {
        const { kind, index, counts, family } = observation;
        const observed = counts[report];
        if (observed === null) return;
        findTerms[column](
          reached,
          values,
          inputsAt(model, values, observationTime(observation, rows[report])),
          terms,
        );
        const mean =
          terms[0] * reached[kind === "prevalence" ? index : compartments.length + counted.indexOf(index)] +
          terms[1];
        const count = { index: column * rows.length + report, observed, family };
        // The variance halfway between the two treats a prediction that is too high like one that is too low.
        total += (observed - mean) ** 2 / varianceOf(count, (observed + mean) / 2, shapes[count.index]);
        compared++;
      });
    }
  }
  return total / compared;
}
