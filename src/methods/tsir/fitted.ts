import { familyQuantile } from "../../model/families.ts";
import type { FittedRow } from "../result.ts";
import { countResidual } from "../shared/reconstruction/tables.ts";
import type { TsirFit } from "./core.ts";
import type { PlausibleFits } from "./intervals.ts";
import { type Course, expectedInfections, type TsirMap } from "./map.ts";

/** Each report given the one before, with the regression's own errors. The first is taken as it is. */
export function fittedRows(
  tsir: TsirFit,
  map: TsirMap,
  course: Course,
  plausible: PlausibleFits,
  level: number,
): FittedRow[] {
  const { links, best, setting } = tsir;
  const { scale } = plausible.spread;
  const sd = Math.sqrt(scale);
  const used = new Set(links.used);
  return links.ledger.rows.map(({ end, cases }, t): FittedRow => {
    const row = (
      centre: number,
      lower: number | null,
      upper: number | null,
      residual: number | null,
    ): FittedRow => ({
      column: setting.column,
      time: end,
      observed: cases,
      mean: centre,
      lower,
      upper,
      residual: used.has(t - 1) ? residual : null,
    });
    if (t === 0) return row(links.ledger.cases[0], null, null, null);
    const reporting = best.state.reporting[t];
    const expected =
      reporting * expectedInfections(map, t - 1, course.susceptibles[t - 1], course.infections[t - 1]);
    const count = reporting * course.infections[t];
    const asReported = (value: number): number => Math.max(0, value - links.added * reporting);
    if (links.family === "normal") {
      const reach = Math.exp(plausible.critical * sd);
      const residual = sd > 0 ? Math.log(count / expected) / sd : 0;
      return row(
        asReported(expected * Math.exp(scale / 2)),
        asReported(expected / reach),
        asReported(expected * reach),
        residual,
      );
    }
    // The quasi-Poisson has no distribution; `negbin1` has its variance.
    const overdispersed = links.family === "quasipoisson" && scale > 1;
    const family = overdispersed ? "negbin1" : links.family;
    const dispersion = overdispersed ? scale - 1 : links.family === "negbin" ? best.fit.size : 1;
    const [lower, upper] = [(1 - level) / 2, (1 + level) / 2].map((p) =>
      expected > 0 ? asReported(familyQuantile(family, p, expected, dispersion, 0)) : 0,
    );
    return row(asReported(expected), lower, upper, countResidual(family, count, expected, dispersion));
  });
}
