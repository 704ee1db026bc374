import { expect, test } from "vitest";
import { readAllSeries, readSeries } from "../../src/data/read.ts";
import { SMOOTHER_NAMES } from "../../src/methods/shared/regression-options.ts";
import { mean } from "../../src/numerics/summaries.ts";
import { fit, fitPlaces } from "../support/built.ts";
import { betafitJson } from "../support/command.ts";
import { seriesOf } from "../support/series.ts";
import { describeWithShared, readShared, sharedPath } from "../support/shared.ts";
import { errorsOf } from "./series.ts";

const AS_TSIR = { method: "tsir", zeros: "add-one" };
const peerOf = (city, smoother) => JSON.parse(readShared("reference/tsir.json"))[city][smoother];
const worstGap = (ours, theirs) => Math.max(...theirs.map((value, i) => Math.abs(ours[i] / value - 1)));

describeWithShared("against tsiR", () => {
  test.each(["London", "BOSTON"])("alpha and reporting in %s, for each smoother", async (city) => {
    const series = await readSeries(readShared(`data/measles/${city.toLowerCase()}.csv`));
    for (const reconstruction of SMOOTHER_NAMES) {
      const { parameters, warnings } = await fit(series, { ...AS_TSIR, reconstruction });
      const peer = peerOf(city, reconstruction);
      expect(Math.abs(parameters.alpha.estimate - peer.alpha)).toBeLessThan(0.015);
      expect(Math.abs(parameters.rho.estimate - peer.meanReporting)).toBeLessThan(0.02);
      expect(warnings.map(({ code }) => code)).toContain("smoothers-disagree");
    }
  });

  test("Boston's sbar and raw beta, through the command", () => {
    const file = sharedPath("data/measles/boston.csv");
    const args = ["fit", file, "--method", "tsir", "--zeros", "add-one", "--reconstruction", "lm"];
    expect(betafitJson(args).parameters.sbar.estimate).toBeCloseTo(0.071, 3);
    const { rawBeta } = betafitJson([...args, "--set", "sbar=0.06", "--set", "alpha=0.97"]).details;
    expect(worstGap(rawBeta, peerOf("BOSTON", "lm").fixed.betaTimesMeanPop)).toBeLessThan(0.01);
  });

  test("London's differences go, with the season from the row and a constant population", async () => {
    const { rows } = await readSeries(readShared("data/measles/london.csv"));
    const population = mean(rows.map((row) => row.population));
    const series = seriesOf(
      rows.map(({ cases }) => cases),
      { population },
    );
    for (const [i, row] of series.rows.entries()) row.births = rows[i].births;
    const [options, peer] = [{ ...AS_TSIR, period: 26, reconstruction: "lm" }, peerOf("London", "lm")];
    // tsiR's grid of sbar has steps of 0.0016.
    expect(Math.abs((await fit(series, options)).parameters.sbar.estimate - peer.sbarShare)).toBeLessThan(
      0.0016,
    );
    const { details } = await fit(series, { ...options, set: { sbar: 0.06, alpha: 0.97 } });
    expect(worstGap(details.rawBeta, peer.fixed.betaTimesMeanPop)).toBeLessThan(0.01);
  });
});

describeWithShared("real and practice series", () => {
  test("places with long gaps or mostly zeros give a fit, or a reason with a remedy", async () => {
    const cities = await readAllSeries(readShared("data/measles/us-cities.csv"), { by: "city" });
    const towns = await readAllSeries(readShared("data/measles/england-wales.csv"), { by: "town" });
    const chosen = ["BRIDGEPORT", "NEW ORLEANS", "Halesworth", "Lees"];
    const places = [...cities, ...towns].filter(({ name }) => chosen.includes(name));
    const { fits } = await fitPlaces(places, { method: "tsir" });
    expect(fits.map((entry) => entry.status ?? entry.code)).toEqual([
      "converged",
      "converged",
      "undetermined",
      "converged",
    ]);
    expect(fits[2].error).toContain("--beta seasonal");
    expect((await fit(places[2].series, { method: "tsir", beta: "seasonal" })).status).toBe("converged");
  });

  test("gradient matching recovers the seasonal rate", async () => {
    const series = await readSeries(readShared("data/simulated/seasonal-01.csv"));
    const result = await fit(series, { method: "gradient", period: 26, set: { gamma: 1 } });
    const { rmse, coverage } = errorsOf(
      result,
      (t) => (500 / 26) * (1 + 0.15 * Math.cos((2 * Math.PI * t) / 26)),
    );
    const betas = result.details.seasonalBeta.map(({ estimate }) => estimate);
    expect(rmse).toBeLessThan(0.09);
    expect(coverage).toBeGreaterThan(0.85);
    expect(Math.abs((Math.max(...betas) - Math.min(...betas)) / (2 * mean(betas)) / 0.15 - 1)).toBeLessThan(
      0.3,
    );
  });
});
