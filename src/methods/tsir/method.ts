// The time-series SIR model (Finkenstädt and Grenfell 2000; Bjørnstad and others 2002).
import type { RunContext } from "../../common/task.ts";
import type { FitRequest, Method } from "../method.ts";
import type { MethodResult } from "../result.ts";
import { reconstructionDetails, reconstructionWarnings } from "../shared/reconstruction/findings.ts";
import { refuse } from "../shared/reconstruction/setting.ts";
import { isInSpan, withoutUninformed } from "../shared/reconstruction/tables.ts";
import { RECONSTRUCTION_OPTION_NAMES } from "../shared/regression-options.ts";
import { unexplainedReports } from "../shared/residual-warnings.ts";
import { fitTsir, prepareTsir, type TsirFit } from "./core.ts";
import type { TsirDetails } from "./details.ts";
import {
  fitWarnings,
  formWarnings,
  infectionProbabilities,
  lyapunovExponents,
  regressionSummary,
  smootherRows,
} from "./diagnostics.ts";
import { tsirEstimates } from "./estimates.ts";
import { fittedRows } from "./fitted.ts";
import { PlausibleFits } from "./intervals.ts";
import { type Course, mapOf, type TsirMap } from "./map.ts";
import { forwardAlpha, launchOf, simulations } from "./predictions.ts";

/** A batch takes these options for itself, so they reach a fit only where it has one series. */
function check({ options }: FitRequest): void {
  if (options.coupling === undefined && options.locations === undefined) return;
  refuse(
    "needs-places",
    "Coupling is between several places, and this fit has one series.",
    "Give --by with the column of places (in the library, call fitPlaces), or --imports with a column of infectives from elsewhere.",
  );
}

/** What the fitted map does beyond its estimates. */
async function behaviourOf(
  tsir: TsirFit,
  { map, course }: { map: TsirMap; course: Course },
  request: FitRequest,
  context: RunContext,
): Promise<Pick<TsirDetails, "infection" | "simulation" | "forwardAlpha" | "lyapunov">> {
  const launch = launchOf(tsir, map, course, request);
  return {
    infection: infectionProbabilities(tsir, map, course),
    simulation: await simulations(tsir, { map, course, launch }, request, context),
    forwardAlpha: forwardAlpha(tsir, map, course, launch),
    lyapunov: lyapunovExponents(tsir, map, course, launch, request.options.lyapunovWindow),
  };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const stage = "Fitting the TSIR regression";
  await context.step({ stage, done: 0, total: 3 });
  const tsir = fitTsir(prepareTsir(request));
  const { problem, best, links, reconstruction } = tsir;
  await context.step({ stage, done: 1, total: 3 });
  const plausible = new PlausibleFits(tsir, request.level);
  const { seasonalBeta, susceptibles, rawBeta, ...tables } = tsirEstimates(tsir, plausible);
  const smoothers = request.estimatesOnly ? [] : smootherRows(tsir);
  await context.step({ stage, done: 2, total: 3 });

  const supply = reconstruction.recruits.map((born, t) => born - best.state.sbar * reconstruction.deaths[t]);
  const map = mapOf(problem, best, supply);
  const course = {
    susceptibles: best.state.susceptibles,
    infections: problem.incidenceOf(best.state).values,
  };
  const df = plausible.spread.df + Number(tsir.sbar === null) + Number(links.family !== "poisson");
  const fitted = fittedRows(tsir, map, course, plausible, request.level);
  const shown = withoutUninformed(tables.transmission, ({ time }) => isInSpan(problem.basis, time));
  const details: Partial<TsirDetails> = {
    form: tsir.form,
    seasonalBeta,
    susceptibles,
    profiles: plausible.profile ? [plausible.profile] : undefined,
    step: tsir.step,
    rawBeta: rawBeta.map(({ estimate }) => estimate),
    rawBetaIntervals: rawBeta,
    regression: regressionSummary(tsir, df),
    reconstruction: reconstructionDetails(links.ledger, reconstruction, best.state, smoothers),
    ...(request.estimatesOnly ? {} : await behaviourOf(tsir, { map, course }, request, context)),
  };
  return {
    status: best.fit.converged ? "converged" : "not-converged",
    logLik: null,
    logLikKind: null,
    df,
    particleLogLik: null,
    ...tables,
    transmission: shown.transmission,
    fitted,
    warnings: [
      ...tsir.warnings,
      ...shown.warnings,
      ...reconstructionWarnings(links.ledger, reconstruction, best.state, smoothers),
      ...fitWarnings(tsir, plausible, map.alpha),
      ...(request.estimatesOnly ? [] : formWarnings(tsir, tables.derived.meanBeta)),
      ...unexplainedReports(fitted, { ...request.series, rows: links.ledger.rows }),
    ],
    details,
    fittedModel: null,
  };
}

export const method: Method = {
  process: "regression",
  options: [
    ...RECONSTRUCTION_OPTION_NAMES,
    "zeros",
    "imports",
    "coupling",
    "locations",
    "process",
    "fitInitial",
    "restart",
    "lyapunovWindow",
  ],
  settings: ["alpha", "sbar"],
  check,
  fit,
};
