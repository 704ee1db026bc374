import { parseHTML } from "linkedom";
import { expect, it } from "vitest";
import { summariseBatch } from "../../src/report/batch-tables.ts";
import { findingsOf, verdictOf } from "../../src/report/compare/summary.ts";
import { forecastPage } from "../../src/report/forecast.ts";
import { numberAxis } from "../../src/report/toolkit/axes.ts";
import { curvePlot } from "../../src/report/toolkit/curve-plot.ts";
import { renderPage } from "../../src/report/toolkit/page.ts";
import { figuresOf } from "../../src/report/toolkit/section.ts";
import { loadCanvas } from "../../src/report/toolkit/svg.ts";
import { syntheticResult } from "./synthetic-result.ts";

const FADES_OUT = [{ code: "fade-outs", message: "" }];

const fitOf = (name, estimate, { upper = 1.1 * estimate, warnings = [] } = {}) => ({
  ...syntheticResult(),
  name,
  derived: { meanBeta: { estimate, lower: 0.9 * estimate, upper } },
  warnings,
});

it("marks a batch's fits in doubt, and keeps them out of its range", () => {
  const fits = [fitOf("a", 1), fitOf("b", 2), fitOf("c", 9, { warnings: FADES_OUT })];
  const summary = summariseBatch({ fits, warnings: [] }, "town").replaceAll("\n", " ");
  expect(summary).toContain("runs from 1 (a) to 2 (b)");
  expect(summary).toContain("c (in doubt)");
});

it("claims no agreement on a number that the data leave open, and names the fits in doubt", () => {
  const comparison = { fits: [fitOf("a", 1, { upper: null }), fitOf("b", 1, { warnings: FADES_OUT })] };
  const verdict = verdictOf(comparison, findingsOf(comparison));
  expect(verdict).not.toMatch(/agree on[^.]*level of beta/);
  expect(verdict).toContain("The data leave open the mean level of beta. The warnings put b in doubt.");
});

it.each([
  ["at its first day", true, [new Date("1920-02-26"), new Date("1920-03-11")], "the report of 1920-03-11"],
  ["at its end, without a calendar", false, [70, 84], "day 84"],
])("puts a report of a forecast %s", async (_, calendar, expected, when) => {
  const fit = syntheticResult({ reports: 4, calendar });
  const rows = ["1920-02-26", "1920-03-11"].map((date, i) => ({
    column: "cases",
    horizon: i + 1,
    time: 70 + 14 * i,
    date: calendar ? date : null,
    median: 20 + i,
    lower: 10,
    upper: 30,
    quantiles: {},
  }));
  const forecast = { rows, level: 0.95, method: "laplace", timeUnit: "day", warnings: [], assumptions: [] };
  const page = forecastPage(forecast, fit);
  const { Plot, width } = await loadCanvas();
  const { marks } = figuresOf(page.sections)[0].plot({ Plot, width, interactive: false });
  const line = marks.find((mark) => mark?.ariaLabel === "line");
  expect(line.data.map(line.channels.x.value)).toEqual(expected);
  expect(page.lead).toContain(`21 (10 to 30) for ${when}.`);
  expect(forecastPage(forecast, { ...fit, warnings: FADES_OUT }).lead).toMatch(/^The fit behind .* in doubt/);
});

it("draws many panels in parts that fit a printed page, with labels that fit a panel", async () => {
  const plot = curvePlot({
    x: numberAxis("x"),
    yLabel: `${"long ".repeat(20)}(per day)`,
    dots: [{ x: 0, y: 0 }],
  });
  const panels = Array.from({ length: 22 }, (_, i) => ({ title: `place ${i}`, plot }));
  const figure = { kind: "figure", name: "many", title: "Many", caption: "", plot: panels };
  const { document } = parseHTML(
    await renderPage({ title: "", sections: [{ title: "", blocks: [figure] }] }),
  );
  const heights = [...document.querySelectorAll(".wide > svg")].map((svg) =>
    Number(svg.getAttribute("height")),
  );
  expect(Math.max(...heights)).toBeLessThan(1000);
  expect(document.querySelector(".wide").textContent.match(/place \d/g)).toHaveLength(22);
  expect(document.querySelector('[aria-label="y-axis label"]').textContent).toMatch(
    /^long.{20,30}\(per day\)$/,
  );
});
