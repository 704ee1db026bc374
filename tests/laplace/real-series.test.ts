import { expect, test } from "vitest";
import { betafitJson } from "../support/command.ts";
import { describeWithShared, sharedPath } from "../support/shared.ts";

describeWithShared("the default fit of real series", () => {
  test("Boston's measles spreads least in the summer holidays", () => {
    const result = betafitJson(["fit", sharedPath("data/measles/boston.csv"), "--infectious-period", "14d"]);
    expect(result).toMatchObject({
      format: 1,
      method: "laplace",
      status: "converged",
      timeUnit: "day",
      logLikKind: "gaussian-filter",
    });
    expect(result.particleLogLik.estimate).toBeGreaterThan(-2553);
    expect(result.df).toBeLessThanOrEqual(30);
    expect(result.transmission).toHaveLength(546);
    const { date } = result.transmission.reduce((a, b) => (b.beta < a.beta ? b : a));
    expect(date.slice(5) >= "07-20" && date.slice(5) <= "08-31").toBe(true);
  });

  test("a tenfold rise in reporting is not taken for a huge pool of susceptibles", () => {
    const flags =
      "--where city=PROVIDENCE --infectious-period 14d --beta sinusoid --replicates 1 --particles 64";
    const { derived, varying, warnings } = betafitJson([
      "fit",
      sharedPath("data/measles/us-cities.csv"),
      ...flags.split(" "),
    ]);
    expect(derived.R0.lower).toBeGreaterThan(10);
    expect(varying.rho.at(-200).estimate / varying.rho[0].estimate).toBeGreaterThan(3);
    expect(warnings.map(({ code }) => code)).toEqual(
      expect.arrayContaining(["late-start", "drift-unattributed"]),
    );
  });

  test("a season is found where every form fits poorly without drift", () => {
    const flags = "--where town=Manchester --infectious-period 14d --replicates 1 --particles 64";
    const { details } = betafitJson([
      "fit",
      sharedPath("data/measles/england-wales.csv"),
      ...flags.split(" "),
    ]);
    expect(details.form.candidates[0].form).toBe("seasonal + drifting rho");
  });

  test("Germany's Rt fell below 1 in the spring of 2020", () => {
    const file = sharedPath("data/surveillance/owid-covid.csv");
    const flags = "--where location=Germany --cases new_cases --population 83e6 --infectious-period 6d";
    const { transmission } = betafitJson(["fit", file, ...flags.split(" ")]);
    const on = (day) => transmission.find(({ date }) => date === day);
    expect(on("2020-03-05").RtLower).toBeGreaterThan(1.5);
    expect(on("2020-04-15").RtUpper).toBeLessThan(1);
  });
});
