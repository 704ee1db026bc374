// The tables that the summary and the report share.
import { formatNumber } from "../../common/wording.ts";
import type { FitResult, Interval } from "../../methods/result.ts";
import type { Table } from "../toolkit/section.ts";
import { formatBounds, formatEstimate, formatLogLik, formatPercent } from "../toolkit/text.ts";
import { describeForm } from "./forms.ts";
import { meaningsOf } from "./meanings.ts";

export interface Quantity extends Interval {
  name: string;
  kind: "estimated" | "derived" | "fixed";
}

/** Every single number of a fit: estimated, then derived, then fixed. */
export function quantitiesOf({ parameters, derived }: FitResult): Quantity[] {
  const named = Object.entries(parameters).map(
    ([name, value]): Quantity => ({ ...value, name, kind: value.fixed ? "fixed" : "estimated" }),
  );
  return [
    ...named.filter(({ kind }) => kind === "estimated"),
    ...Object.entries(derived)
      .filter(([name]) => !Object.hasOwn(parameters, name))
      .map(([name, value]): Quantity => ({ ...value, name, kind: "derived" })),
    ...named.filter(({ kind }) => kind === "fixed"),
  ];
}

const isHeadline = ({ name, kind }: Quantity): boolean =>
  kind !== "fixed" && ["beta", "meanBeta", "R0"].includes(name);

export function quantityTable(result: FitResult, quantities: readonly Quantity[]): Table {
  const meanings = meaningsOf(result);
  const explained = quantities.some(({ name }) => meanings.has(name));
  return {
    kind: "table",
    header: [
      "Name",
      "Estimate",
      `${formatPercent(result.level)} interval`,
      ...(explained ? ["Meaning"] : []),
    ],
    rows: quantities
      .toSorted((a, b) => Number(isHeadline(b)) - Number(isHeadline(a)))
      .map((quantity) => [
        quantity.name,
        formatEstimate(quantity),
        quantity.kind === "fixed" ? "fixed" : (formatBounds(quantity) ?? "none"),
        ...(explained ? [meanings.get(quantity.name) ?? ""] : []),
      ]),
  };
}

const KIND_IN_WORDS = {
  "gaussian-filter": "Gaussian filter",
  deterministic: "deterministic model",
  particle: "particle filter",
} as const;

/** The measures of fit that the method has, each with its label. */
export function fitStatistics(result: FitResult): [label: string, value: string][] {
  const { logLik, logLikKind, particleLogLik, df, aic } = result;
  const rows: [string, string][] = [];
  // A particle method's likelihood is the one that follows, with its error.
  if (logLik !== null && !(logLikKind === "particle" && logLik === particleLogLik?.estimate)) {
    rows.push([
      "Log likelihood",
      formatLogLik(logLik) + (logLikKind ? ` (${KIND_IN_WORDS[logLikKind]})` : ""),
    ]);
  }
  if (particleLogLik) {
    const { estimate, standardError } = particleLogLik;
    const error = standardError === null ? "" : ` (standard error ${formatNumber(standardError, 2)})`;
    rows.push(["Particle log likelihood", formatLogLik(estimate) + error]);
  }
  if (df !== null) rows.push(["Effective parameters", formatNumber(df)]);
  if (aic !== null) rows.push(["AIC", formatLogLik(aic)]);
  if (result.details.form) rows.push(["Form of beta", describeForm(result.details.form)]);
  return rows;
}
