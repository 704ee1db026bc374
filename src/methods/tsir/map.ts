// The fitted TSIR model as a map from one generation to the next.
import { rowValue } from "../shared/reconstruction/basis.ts";
import type { SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import type { TsirRegression } from "./links.ts";

/** Each array has a value for each report. */
export interface TsirMap {
  alpha: number;
  /** Raw beta over N, for the step from the report to the next. */
  contact: Float64Array;
  imports: Float64Array;
  /** Births less the deaths of susceptibles. */
  supply: Float64Array;
}

/** The reconstructed state at the end of each report. */
export interface Course {
  susceptibles: Float64Array;
  infections: Float64Array;
}

export function mapOf(problem: TsirRegression, { state, fit }: SbarFit, supply: Float64Array): TsirMap {
  const { ledger, imports } = problem.links;
  const { coefficients } = fit;
  const [alpha, iota] = [problem.alphaOf(coefficients), problem.iotaOf(coefficients)];
  const shift = (1 - alpha) * Math.log(problem.incidenceOf(state).typical);
  const map = {
    alpha,
    supply,
    contact: new Float64Array(supply.length),
    imports: new Float64Array(supply.length),
  };
  for (let t = 0; t < supply.length; t++) {
    map.contact[t] =
      Math.exp(rowValue(problem.basisRows[t], coefficients) + shift) / ledger.rows[t].population;
    map.imports[t] = iota + (imports[t] || 0);
  }
  return map;
}

/** The infections that report t leads to. */
export function expectedInfections(
  map: TsirMap,
  t: number,
  susceptibles: number,
  infections: number,
): number {
  const infectives = infections + map.imports[t];
  if (!(infectives > 0 && susceptibles > 0)) return 0;
  return map.contact[t] * susceptibles * Math.exp(map.alpha * Math.log(infectives));
}
