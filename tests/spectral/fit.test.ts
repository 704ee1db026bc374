import { expect, test } from "vitest";
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import { readSeries } from "../../src/data/read.ts";
import { toPoint } from "../../src/methods/shared/posterior.ts";
import { matchSpectrum } from "../../src/methods/spectral/estimate.ts";
import { freedomOf } from "../../src/methods/spectral/freedom.ts";
import { valuesAt } from "../../src/methods/spectral/matching.ts";
import { Simulator } from "../../src/methods/spectral/simulator.ts";
import { startOf } from "../../src/methods/spectral/start.ts";
import { bindModel } from "../../src/model/bind.ts";
import { startingValues } from "../../src/model/inputs.ts";
import { planModel } from "../../src/model/plan.ts";
import { Random } from "../../src/numerics/random.ts";
import { drawPoisson } from "../../src/numerics/samplers.ts";
import { reportFiles } from "../../src/report/files.ts";
import { fit, planFit } from "../../src/workflows/fit.ts";
import { seriesOf } from "../support/series.ts";
import { describeWithShared, readShared } from "../support/shared.ts";

const KNOWN = { gamma: 1, mu: "1/1300" };
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const covers = ({ lower, upper }, truth) => lower < truth && truth < upper;

describeWithShared("on an exact simulation", () => {
  const read = () => readSeries(readShared("data/simulated/seasonal-01.csv"));
  const match = async (series, period) =>
    fit(series, { method: "spectral", set: KNOWN, beta: "sinusoid", period, bootstrap: 19, particles: 32 });

  test("it recovers the mean and the amplitude, across missing counts", async () => {
    const series = await read();
    for (const [i, row] of series.rows.entries()) if (i % 20 === 7) row.cases = null;
    const result = await match(series, 26);
    const { meanBeta, amplitude } = result.derived;
    expect(covers(meanBeta, 500 / 26) && covers(amplitude, 0.15)).toBe(true);
    expect(meanBeta.upper / meanBeta.lower).toBeLessThan(1.3);
    expect(amplitude.estimate).toBeCloseTo(result.parameters.b1.estimate, 10);
    expect(result.details.pValue).toBeGreaterThan(0.05);
    expect(result.parameters.phase).toMatchObject({ lower: null, upper: null });
    expect(codesOf(result)).toContain("phase-unknown");
    const names = (await reportFiles(result)).map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["spectrum.svg", "spectrum.csv", "spectral-distance.svg"]));
  });

  test("it rejects the wrong cycle", async () => {
    const result = await match(await read(), 20);
    expect(result.details.pValue).toBe(1 / 20);
    expect(codesOf(result)).toContain("spectrum-rejected");
  });

  test("the spectrum alone leads from a wrong start to the truth", async () => {
    const series = await read();
    const set = { ...KNOWN, phase: 0, sigma: 0, iota: 0, rho: 0.7, k: 25, I0: 500 };
    const start = { b0: 23, b1: 0.08, s0: 0.042 };
    const { spec } = await planModel(series, { set, start, beta: "sinusoid", period: 26 }, "stochastic");
    const model = bindModel(spec, series);
    const point = toPoint(model, startingValues(model));
    const covariance = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 1e-3 : 0)));
    const simulator = new Simulator(model, { particles: 32, dt: 0.1 });
    const found = await matchSpectrum(
      simulator,
      freedomOf(model, point, covariance),
      { point, covariance },
      1,
      QUIET_CONTEXT,
    );
    const values = valuesAt(found.problem, found.match.position);
    const [b0, b1] = ["b0", "b1"].map(
      (wanted) => values[model.parameters.findIndex(({ name }) => name === wanted)],
    );
    expect(Math.abs(Math.log(b0 / (500 / 26)))).toBeLessThan(0.07);
    expect(Math.abs(b1 - 0.15)).toBeLessThan(0.02);
  });
});

test("the start for waning immunity is not the lower peak at which every case is reported", async () => {
  const random = new Random(2);
  const counts = [];
  let [S, I, infections] = [6e5, 5e3, 0];
  for (let step = -36_530; counts.length < 208; step++) {
    const beta = 0.6 * (1 + 0.1 * Math.cos((2 * Math.PI * step) / 3652.5));
    const infected = (0.1 * beta * S * I) / 2e6;
    [S, I, infections] = [S - infected + (2e6 - S - I) / 7300, 0.98 * I + infected, infections + infected];
    if (step % 70 !== 0) continue;
    if (step > 0) counts.push(drawPoisson(random, 0.02 * infections * Math.exp(0.15 * random.normal())));
    infections = 0;
  }
  const { request } = await planFit(seriesOf(counts, { population: 2e6 }), {
    method: "spectral",
    model: "sirs",
    beta: "sinusoid",
    period: 365.25 / 7,
    set: { gamma: 1.4 },
    estimate: ["omega", "s0", "rho"],
  });
  const { model } = await startOf(request, QUIET_CONTEXT);
  const rho = startingValues(model)[model.parameters.findIndex(({ name }) => name === "rho")];
  expect(Math.abs(Math.log(rho / 0.02))).toBeLessThan(0.5);
});

const wave = (length) => Array.from({ length }, (_, i) => Math.round(100 + 50 * Math.sin(i / 4)));
const recurrent = (counts) => seriesOf(counts, { population: 1e6, births: 200 });

test.each([
  ["not-recurrent", seriesOf(wave(60), { population: 1e6 }), {}],
  ["too-few-reports", recurrent(wave(30)), {}],
  ["too-few-reports", recurrent(wave(200).map((count, i) => (i % 3 ? null : count))), {}],
  ["unequal-steps", { ...recurrent(wave(60)), equalSteps: false }, {}],
  ["no-timing-in-spectrum", recurrent(wave(60)), { beta: "smooth" }],
])("it refuses what a spectrum cannot tell: %s", async (code, series, options) => {
  await expect(fit(series, { method: "spectral", ...options })).rejects.toMatchObject({
    name: "InputError",
    code,
  });
});
