// The TSIR regression: log i' = log beta + log(S/N) + alpha log(i + iota), over pairs of successive reports.
import type { Warning } from "../../common/warning.ts";
import { describeReport } from "../../data/series.ts";
import type { SparseRow } from "../../numerics/bspline.ts";
import type { Regression } from "../../numerics/penalised-regression.ts";
import type { RegressionFamily } from "../../numerics/regression-families.ts";
import type { SparseRows } from "../../numerics/sparse.ts";
import { mean } from "../../numerics/summaries.ts";
import type { FitOptions } from "../options.ts";
import type { Basis } from "../shared/reconstruction/basis.ts";
import type { Ledger } from "../shared/reconstruction/ledger.ts";
import type { Reconstructed } from "../shared/reconstruction/reconstruct.ts";
import type { SusceptibleRegression } from "../shared/reconstruction/sbar-fit.ts";
import { OTHER_METHODS, refuse } from "../shared/reconstruction/setting.ts";

export interface Links {
  ledger: Ledger;
  family: RegressionFamily;
  /** Added to every corrected count. */
  added: number;
  /** For each of the ledger's reports. */
  imports: Float64Array;
  /** Where it is given. */
  alpha: number | null;
  /** True where a steady import is estimated, as cases return after a zero. */
  estimatesIota: boolean;
  /** The reports whose link to the next is in the regression. */
  used: number[];
  /** For each report, where its infectives are not just its corrected count: its own, and those for each unit of iota. */
  filtered?: { own: Float64Array; perIota: Float64Array };
}

/** Infections in each report, corrected for under-reporting, and their mean over the counted reports. */
export interface Incidence {
  values: Float64Array;
  typical: number;
}

/**
 * Its coefficients are the basis's, then alpha and log iota where they are estimated. Incidence is measured
 * against its mean, so the basis gives the log of the new infections for each infective there, if S were N.
 */
export interface TsirRegression extends SusceptibleRegression {
  links: Links;
  /** For each of the ledger's reports. */
  basisRows: SparseRow[];
  incidenceOf(state: Reconstructed): Incidence;
  alphaOf(coefficients: Float64Array): number;
  iotaOf(coefficients: Float64Array): number;
  /** The same regression with alpha held. */
  withAlpha(alpha: number): TsirRegression;
}

/** Where other imports explain every return of cases, log iota has no finite best value; this keeps it finite. */
const LOG_IOTA_PRIOR = { centre: Math.log(0.1), precision: 1 / 16 };

function familyOf({ family, zeros = "model" }: FitOptions, { rows }: Ledger): RegressionFamily {
  const zero = zeros === "model" ? rows.find(({ cases }) => cases === 0) : undefined;
  if (family === undefined) return zero ? "negbin" : "normal";
  if (family === "poisson" || family === "quasipoisson" || family === "negbin") return family;
  if (family !== "normal" && family !== "lognormal") {
    const remedy = `Use normal (on the log scale), poisson, quasipoisson or negbin, or ${OTHER_METHODS}.`;
    refuse("unsuited-family", `The method tsir has no regression of the family ${family}.`, remedy);
  }
  if (!zero) return "normal";
  const problem = `A normal regression takes logs, and the count of ${describeReport(zero)} is zero.`;
  return refuse("zero-counts", problem, "Use --family negbin or quasipoisson, or --zeros add-one or drop.");
}

/** One outbreak begins with its first case: the zeros before it say nothing of transmission. */
function firstLinked({ rows }: Ledger): number {
  return rows.some(({ births }) => births > 0) ? 0 : rows.findIndex(({ cases }) => cases);
}

/** `susceptibles` are given where they may be negative. */
export function linksOf(
  ledger: Ledger,
  options: FitOptions,
  known: { imports: Float64Array; alpha: number | null; susceptibles?: Float64Array },
): Links {
  const { imports, alpha, susceptibles } = known;
  const { zeros = "model" } = options;
  const family = familyOf(options, ledger);
  const added = zeros === "add-one" ? 1 : 0;
  const counts = ledger.rows.map(({ cases }) => cases ?? Number.NaN);
  const pairs = [...counts.keys()]
    .slice(firstLinked(ledger))
    .filter((t) => counts[t] + counts[t + 1] + imports[t] >= 0 && (!susceptibles || susceptibles[t] > 0));
  const hasNoSource = (t: number): boolean => counts[t] + added + imports[t] === 0;
  const estimatesIota =
    zeros === "model" &&
    options.set?.iota === undefined &&
    pairs.some((t) => counts[t] === 0 && counts[t + 1] > 0);
  const used = pairs.filter(
    (t) => (estimatesIota || !hasNoSource(t)) && (family !== "normal" || counts[t + 1] + added > 0),
  );
  return { ledger, family, added, imports, alpha, estimatesIota, used };
}

/** A zero followed by a zero says nothing, and is left out in silence. */
export function droppedLinkWarnings({ ledger, used }: Links): Warning[] {
  const [{ rows }, first] = [ledger, firstLinked(ledger)];
  const kept = new Set(used);
  const dropped = rows.filter(({ cases }, t) => {
    const next = rows[t + 1]?.cases ?? null;
    return t >= first && cases !== null && next !== null && (cases === 0) !== (next === 0) && !kept.has(t);
  });
  if (dropped.length === 0) return [];
  const message = `${dropped.length} of the pairs of successive reports were left out because one count is zero. Losing the fade-outs and returns biases alpha and beta; --zeros model, with iota estimated, uses them.`;
  return [{ code: "zeros-dropped", message }];
}

/** What a state and the data contribute to each used link. */
interface Terms extends Incidence {
  reporting: Float64Array;
  response: Float64Array;
  /** All of the predictor that holds no coefficient and no S. */
  offsets: Float64Array;
  /** The infectives and their log, both against the mean incidence, without an estimated iota. */
  sources: Float64Array;
  logSources: Float64Array;
}

function termsOf(
  { ledger, family, added, imports, used, filtered }: Links,
  { reporting }: Reconstructed,
): Terms {
  const values = ledger.cases.map((cases, t) => cases / reporting[t] + added);
  const typical = mean(values.filter((_, t) => ledger.rows[t].cases !== null));
  const [response, offsets, sources] = [0, 0, 0].map(() => new Float64Array(used.length));
  used.forEach((t, link) => {
    // Counts are modelled as reported, so that their variance is that of counts.
    const reported = family === "normal" ? 1 : reporting[t + 1];
    response[link] = family === "normal" ? Math.log(values[t + 1]) : ledger.cases[t + 1] + added * reported;
    offsets[link] = Math.log((reported * typical) / ledger.rows[t].population);
    sources[link] = ((filtered?.own ?? values)[t] + imports[t]) / typical;
  });
  return { values, typical, reporting, response, offsets, sources, logSources: sources.map(Math.log) };
}

export function tsirRegression(
  links: Links,
  basis: Basis,
  basisRows: SparseRow[] = links.ledger.rows.map(({ end }) => basis.at(end)),
): TsirRegression {
  let latest: Terms | null = null;
  const termsAt = (state: Reconstructed): Terms => {
    if (latest?.reporting !== state.reporting) latest = termsOf(links, state);
    return latest;
  };
  return assemble(links, basis, basisRows, termsAt);
}

function assemble(
  links: Links,
  basis: Basis,
  basisRows: SparseRow[],
  termsAt: (state: Reconstructed) => Terms,
): TsirRegression {
  const { family, alpha, estimatesIota, used, filtered } = links;
  const iotaColumn = basis.size + Number(alpha === null);
  const alphaOf = (coefficients: Float64Array): number => alpha ?? coefficients[basis.size];
  const iotaOf = (coefficients: Float64Array): number =>
    estimatesIota ? Math.exp(coefficients[iotaColumn]) : 0;

  const at = (state: Reconstructed): Regression => {
    const { response, offsets, sources, logSources, typical } = termsAt(state);
    const known = new Float64Array(used.length);
    for (let link = 0; link < used.length; link++)
      known[link] = offsets[link] + Math.log(state.susceptibles[used[link]]);
    const predict = (coefficients: Float64Array, derivatives: SparseRows): Float64Array => {
      const [power, steady] = [alphaOf(coefficients), iotaOf(coefficients) / typical];
      const predictor = new Float64Array(used.length);
      for (let link = 0; link < used.length; link++) {
        const { indices, weights } = basisRows[used[link]];
        const iota = filtered ? steady * filtered.perIota[used[link]] : steady;
        const logSource = estimatesIota ? Math.log(sources[link] + iota) : logSources[link];
        let total = known[link] + power * logSource;
        for (let k = 0; k < indices.length; k++) {
          total += weights[k] * coefficients[indices[k]];
          derivatives.add(indices[k], weights[k]);
        }
        if (alpha === null) derivatives.add(basis.size, logSource);
        if (estimatesIota) derivatives.add(iotaColumn, (power * iota) / (sources[link] + iota));
        derivatives.endRow();
        predictor[link] = total;
      }
      return predictor;
    };
    const anchor = estimatesIota ? { index: iotaColumn, ...LOG_IOTA_PRIOR } : undefined;
    return { family, response, predict, linear: !estimatesIota, roughness: basis.roughness, anchor };
  };

  const start = ({ sbar }: Reconstructed): Float64Array => {
    const coefficients = new Float64Array(iotaColumn + Number(estimatesIota)).fill(
      -Math.log(sbar),
      0,
      basis.size,
    );
    if (alpha === null) coefficients[basis.size] = 0.9;
    return coefficients;
  };
  const withAlpha = (held: number): TsirRegression =>
    assemble({ ...links, alpha: held }, basis, basisRows, termsAt);
  return { basis, links, basisRows, at, start, incidenceOf: termsAt, alphaOf, iotaOf, withAlpha };
}

/** An unpenalised level of beta needs a link that ends in cases, and the residuals need some freedom. */
export function checkDetermined({ basis, links, basisRows }: TsirRegression): void {
  const { used, ledger, added } = links;
  const needed = (basis.roughness ? 2 : basis.size) + 4;
  if (used.length < needed) {
    refuse(
      "too-few-reports",
      `The form ${basis.form} needs at least ${needed} pairs of successive reports to regress on, and there are ${used.length}.`,
      `Use ${basis.size > 1 ? "a simpler --beta, or " : ""}${OTHER_METHODS}.`,
    );
  }
  if (basis.roughness) return;
  const informed = new Set(
    used.filter((t) => ledger.cases[t + 1] + added > 0).flatMap((t) => basisRows[t].indices),
  );
  if (informed.size === basis.size) return;
  refuse(
    "undetermined",
    `For ${basis.size - informed.size} of the ${basis.size} levels of the form ${basis.form}, no report is followed by cases, so beta cannot be estimated there.`,
    `Use --beta seasonal or constant, or ${OTHER_METHODS}.`,
  );
}
