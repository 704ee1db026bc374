import { expect, test } from "vitest";
import { odeLikelihood } from "../../src/engines/ode/likelihood.ts";
import { firstPath } from "../../src/methods/profiling/cascade.ts";
import { ProfiledLikelihood } from "../../src/methods/profiling/outer.ts";
import { smoothedAt } from "../../src/methods/profiling/smoothed.ts";
import { toPoint, toValues } from "../../src/methods/shared/posterior.ts";
import { bindModel } from "../../src/model/bind.ts";
import { startingValues } from "../../src/model/inputs.ts";
import { planModel } from "../../src/model/plan.ts";
import { seriesOf } from "../support/series.ts";

const OUTBREAK = [9, 31, 80, null, 420, 610, 540, 300, 150, 60, 0, 12];

async function prepare(series, options) {
  const model = bindModel((await planModel(series, options, "deterministic")).spec, series);
  const values = startingValues(model);
  return { model, values, reference: firstPath(model, values) };
}

const outbreak = (options) =>
  prepare(seriesOf(OUTBREAK, { population: 6000 }), {
    ...options,
    start: { beta: 2, gamma: 1, rho: 0.45, k: 8, I0: 8, ...options.start },
  });

const KINDS = {
  incidence: {},
  prevalence: { observe: "prevalence" },
  "an empty compartment at the start": { model: "seir", start: { beta: 3, kappa: 3 } },
};

test.each(Object.entries(KINDS))("the gradient is that of the criterion: %s", async (_, options) => {
  const { model, values, reference } = await outbreak(options);
  const likelihood = new ProfiledLikelihood(model, reference, 10);
  const { gradient } = likelihood.score(values);
  const point = toPoint(model, values);
  point.forEach((x, j) => {
    const [above, below] = [1e-3, -1e-3].map((step) =>
      likelihood.logLik(toValues(model, point.with(j, x + step))),
    );
    expect(Math.abs((above - below) / 2e-3 - gradient[j])).toBeLessThan(0.01 * (1 + Math.abs(gradient[j])));
  });
});

test.each(Object.entries(KINDS))(
  "at a huge lambda it is the likelihood of the solved equations: %s",
  async (_, options) => {
    const { model, values, reference } = await outbreak(options);
    const stiff = [1e2, 1e4, 1e9].reduce(
      (from, lambda) => smoothedAt(model, new ProfiledLikelihood(model, from, lambda), values),
      reference,
    );
    expect(stiff.likelihood.logLik(values)).toBeCloseTo(odeLikelihood(model).logLik(values), 2);
  },
);

test("the matrix that is factored grows in proportion to the series", async () => {
  const sizes = [];
  for (const length of [50, 400]) {
    const counts = Array.from({ length }, (_, i) => Math.round(400 + 100 * Math.sin(i / 4)));
    const start = { beta: 20, rho: 0.5, k: 20, s0: 0.05, I0: 800 };
    const series = seriesOf(counts, { population: 1e6, births: 800 });
    const { reference } = await prepare(series, { set: { gamma: 1 }, start });
    sizes.push(reference.response.here.factor.values.length);
  }
  expect(sizes[1] / sizes[0]).toBeGreaterThan(7);
  expect(sizes[1] / sizes[0]).toBeLessThan(9);
});
