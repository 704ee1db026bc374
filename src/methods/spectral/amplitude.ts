import { valueAt } from "../../model/inputs.ts";
import { mean } from "../../numerics/summaries.ts";
import type { Interval } from "../result.ts";
import { type Estimated, intervalsOf } from "../shared/uncertainty.ts";

const POINTS = 104;

/** Of a seasonal beta of any shape: the relative amplitude of the sinusoid that varies as much. */
export function amplitudeOf(fit: Estimated): Record<string, Interval> {
  const { model } = fit;
  const { seasons, quantities } = model;
  const beta = quantities.get("beta");
  if (!seasons || !beta || quantities.has("amplitude")) return {};
  const times = Array.from({ length: POINTS }, (_, i) => seasons.timeAt((i + 0.5) / POINTS));
  const [amplitude] = intervalsOf(
    fit,
    (values) => {
      const cycle = times.map((time) => valueAt(model, beta, values, time));
      const level = mean(cycle);
      return Float64Array.of(Math.sqrt(2 * mean(cycle.map((value) => (value / level - 1) ** 2))));
    },
    { rangeOf: () => [0, 1] },
  );
  return { amplitude };
}
