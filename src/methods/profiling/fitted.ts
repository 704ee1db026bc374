import { FAMILIES, familyQuantile } from "../../model/families.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { FittedRow } from "../result.ts";
import type { Smoothed } from "./smoothed.ts";

/** Beyond this a distribution function is 0 or 1 but for rounding. */
const SMALLEST_TAIL = 1e-12;
/** A count that sets its own mean has no residual to speak of. */
const MOST_LEVERAGE = 0.99;

/** Each count against the smoothed path. A residual is widened for the count's own pull on that path. */
export function fittedRows({ model, counts: shapes }: Smoothed, level: number): FittedRow[] {
  const { rows } = model.series;
  return model.observations.flatMap(({ column, counts, family }, c) =>
    rows.map(({ end }, report): FittedRow => {
      const { mean, reporting, dispersion, leverage } = shapes[c * rows.length + report];
      const { cdf, discrete } = FAMILIES[family];
      const [lower, upper] = [(1 - level) / 2, (1 + level) / 2].map((probability) =>
        familyQuantile(family, probability, mean, dispersion, mean / reporting),
      );
      const observed = counts[report];
      const row = { column, time: end, observed, mean, lower, upper };
      if (observed === null) return { ...row, residual: null };
      const below = (y: number): number => cdf(y, mean, dispersion, mean / reporting);
      const place = discrete ? (below(observed) + below(observed - 1)) / 2 : below(observed);
      const score = normalQuantile(clamp(place, SMALLEST_TAIL, 1 - SMALLEST_TAIL));
      return { ...row, residual: score / Math.sqrt(1 - Math.min(leverage, MOST_LEVERAGE)) };
    }),
  );
}

/** A smoother makes neighbouring residuals oppose each other, so only their agreement tells against the model. */
export function comeInRuns(fitted: readonly FittedRow[]): boolean {
  return (
    fitted.reduce((total, row, i) => total + (row.residual ?? 0) * (fitted[i - 1]?.residual ?? 0), 0) > 0
  );
}
