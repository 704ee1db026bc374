import { expect, test } from "vitest";
import { checkCompareOptions, planComparison } from "../../src/workflows/compare/plan.ts";

const plan = async (options) => planComparison(checkCompareOptions(options));
const namesOf = async (options) => (await plan(options)).map(({ name }) => name);

test("fits are named by what sets them apart", async () => {
  expect(await namesOf({})).toEqual(["laplace", "trajectory", "tsir", "gradient", "profiling"]);
  expect(await namesOf({ method: "tsir", observe: "prevalence" })).toEqual(["tsir"]);
  expect(await namesOf({ observe: "incidence,mortality" })).toEqual(["incidence", "mortality"]);
  expect(await namesOf({ methods: ["laplace", "tsir"], beta: ["constant", "seasonal"] })).toEqual([
    "laplace, constant",
    "laplace, seasonal",
    "tsir, constant",
    "tsir, seasonal",
  ]);
});

test("the commas inside a form do not split it", async () => {
  const forms = ["constant", "breaks:2020-03-23,2020-07-04", "breaks:10", "covariate:rain", "walk"];
  expect(await namesOf({ beta: forms.join(",") })).toEqual(forms);
  expect(await namesOf({ beta: forms })).toEqual(forms);
});

test("each option and setting goes only to the methods that use it", async () => {
  const shared = { infectiousPeriod: "14d", seed: 3 };
  const fits = await plan({
    ...shared,
    methods: ["laplace", "tsir", "gradient", "profiling"],
    set: { alpha: 0.97, sbar: 0.04, mu: 0 },
    particles: 50,
    reconstruction: "lm",
    lambda: 10,
  });
  expect(fits.map(({ options }) => options)).toEqual([
    { ...shared, method: "laplace", set: { mu: 0 }, particles: 50 },
    { ...shared, method: "tsir", set: { alpha: 0.97, sbar: 0.04, mu: 0 }, reconstruction: "lm" },
    { ...shared, method: "gradient", set: { sbar: 0.04, mu: 0 }, reconstruction: "lm" },
    { ...shared, method: "profiling", set: { mu: 0 }, lambda: 10 },
  ]);
});

test("holidays go only to the forms that read them", async () => {
  const fits = await plan({ beta: ["term", "sinusoid"], holidays: ["07-01..08-31"] });
  expect(fits.map(({ options }) => options.holidays)).toEqual([["07-01..08-31"], undefined]);
});

test.each([
  [{ methods: ["laplace", "tsri"] }, /Did you mean "tsir"/],
  [{ methods: ["tsir", "tsir"] }, /lists "tsir" twice/],
  [{ methods: [] }, /lists nothing/],
  [{ methods: ["tsir"], method: "laplace" }, /Both/],
  [{ beta: ["constant", "sesonal"] }, /Did you mean "seasonal"/],
  [{ family: ["negbin", "gamma"] }, /--family cannot be "gamma"/],
  [{ methods: ["laplace", "tsir"], lambda: 3 }, /None of the methods .* uses --lambda/],
  [{ metods: ["tsir"] }, /Did you mean "methods"/],
  [{ beta: Array.from({ length: 70 }, (_, i) => `breaks:${i}`) }, /more than 64 fits/],
])("%j is refused before any work", async (options, message) => {
  await expect(plan(options)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
