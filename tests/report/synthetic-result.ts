import { dateAt } from "../../src/data/clock.ts";
import { normalQuantile } from "../../src/numerics/special.ts";
import { seriesOf } from "../support/series.ts";

const around = (estimate, share = 0.1) => ({
  estimate,
  lower: estimate * (1 - share),
  upper: estimate * (1 + share),
});

/** Lowest at 0.62 of the year, which is 15 August. */
const betaAt = (season) => 1.2 - 0.3 * Math.cos(2 * Math.PI * (season - 0.62));

/** A made-up fit to fortnightly reports from 1920, with a seasonal beta and every optional part. */
export function syntheticResult({ reports = 60, calendar = true, step = 14 } = {}) {
  const clock = { unit: "day", originYear: calendar ? 1920 : null, unitsPerYear: null };
  const means = Array.from({ length: reports }, (_, i) => 200 * Math.exp(2.6 * Math.sin(i / 8.3)));
  const residuals = means.map((_, i) => normalQuantile(((i + 1) * (i + 1) * Math.SQRT2) % 1));
  const counts = means.map((mean, i) => (i === 3 ? null : Math.round(mean * Math.exp(0.2 * residuals[i]))));
  const data = { ...seriesOf(counts, { unit: "day", population: 1e6 }), name: "Harbour town", clock };
  for (const [i, row] of data.rows.entries()) {
    const time = step * (calendar ? i : i + 1);
    Object.assign(row, { time, date: dateAt(clock, time), start: step * i, end: step * (i + 1) });
  }
  data.notes = ['Counts are from the column "cases".'];
  data.source = { file: "harbour town.csv", options: { population: 1e6, where: { ward: "St John's" } } };
  const times = data.rows.map(({ start }) => start + step / 2);
  const file = {
    name: "sir",
    parameters: { beta: { varies: "auto" } },
    observe: { cases: { incidence: "infection" } },
  };
  const profile = (name, values, drop, upperEnd) => ({
    name,
    points: values.map((value) => ({ value, logLik: -300 - drop(value) })),
    cutOff: -301.92,
    lowerEnd: "crossed",
    upperEnd,
  });
  return {
    format: 1,
    method: "laplace",
    status: "converged",
    timeUnit: "day",
    level: 0.95,
    logLik: -300,
    logLikKind: "gaussian-filter",
    df: 9.5,
    aic: 619,
    particleLogLik: { estimate: -301.24, standardError: 0.41 },
    parameters: {
      gamma: { estimate: 1 / 14, lower: null, upper: null, fixed: true },
      rho: { ...around(0.4), fixed: false },
      k: { estimate: 250, lower: 12, upper: null, fixed: false },
    },
    derived: { R0: around(16.8), meanBeta: around(1.2) },
    transmission: times.map((time, i) => {
      const { estimate: beta, lower, upper } = around(betaAt(time / 365.25));
      const Rt = 1 + 0.3 * Math.cos(i / 8.3);
      const date = dateAt(clock, time);
      return { time, date, beta, lower, upper, R0: 14 * beta, Rt, RtLower: 0.9 * Rt, RtUpper: 1.1 * Rt };
    }),
    varying: { iota: times.map((time, i) => ({ time, ...around(2 + i / reports) })) },
    fitted: data.rows.map(({ end, cases }, i) => ({
      column: "cases",
      time: end,
      observed: cases,
      mean: means[i],
      lower: 0.67 * means[i],
      upper: 1.48 * means[i],
      residual: cases === null ? null : residuals[i],
    })),
    warnings: [{ code: "open-interval", message: "The data give no upper limit for k." }],
    assumptions: ["The series has births, so the share susceptible at the start is estimated."],
    details: {
      form: {
        chosen: "seasonal",
        candidates: [
          { form: "constant", logMarginalLikelihood: -350.2, df: 3 },
          { form: "seasonal", logMarginalLikelihood: -320.1, df: 9.5 },
        ],
      },
      seasonalBeta: Array.from({ length: 101 }, (_, i) => ({ season: i / 100, ...around(betaAt(i / 100)) })),
      susceptibles: times.map((time, i) => ({ time, ...around(60_000 + 9000 * Math.cos(i / 8.3), 0.04) })),
      profiles: [
        profile("rho", [0.2, 0.36, 0.38, 0.4, 0.42, 0.44, 0.5], (rho) => 1200 * (rho - 0.4) ** 2, "crossed"),
        profile("k", [3, 12, 50, 250, 1e3, 1e5], (k) => 23 / k, "open"),
      ],
    },
    fittedModel: null,
    provenance: {
      version: "0.1.0",
      options: { infectiousPeriod: "14d" },
      model: { file, t0: null, period: null },
      data,
      seed: 1,
    },
  };
}
