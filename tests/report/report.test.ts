import { parseHTML } from "linkedom";
import Papa from "papaparse";
import { describe, expect, it } from "vitest";
import { resultFiles } from "../../src/report/files.ts";
import { answerOf } from "../../src/report/fit/answer.ts";
import { fitPage, renderReport } from "../../src/report/report.ts";
import { summariseFit } from "../../src/report/summary.ts";
import { figuresOf } from "../../src/report/toolkit/section.ts";
import { readResult } from "../../src/workflows/read-result.ts";
import { syntheticResult } from "./synthetic-result.ts";

function edited(edit, settings = {}) {
  const result = syntheticResult(settings);
  edit(result);
  return result;
}

const filesOf = async (result) =>
  new Map((await resultFiles(result)).map(({ name, content }) => [name, content]));
const rowsOf = (csv) => Papa.parse(csv.trim(), { header: true, dynamicTyping: true }).data;
const setBeta = (values) => (result) => {
  for (const row of result.transmission) Object.assign(row, values);
  delete result.details.seasonalBeta;
};

describe("the answer", () => {
  it("gives the level of a seasonal beta and the months of its extremes", () => {
    expect(answerOf(syntheticResult())).toContain(
      "averages 1.2 per day (95% interval 1.08 to 1.32) and changes with the season, from a low of 0.9 in mid-August to a high of 1.5 in mid-February.",
    );
  });

  it("dates the extremes of a beta that is not periodic", () => {
    const result = edited(({ details }) => delete details.seasonalBeta, { reports: 26 });
    expect(answerOf(result)).toContain("a low of 0.901 around 1920-08-19");
  });

  it("says that a constant beta is an assumption, and a fixed one no estimate", () => {
    const result = edited(setBeta({ beta: 2, lower: 1.5, upper: null }));
    expect(answerOf(result)).toContain("taken to be constant, is 2 per day (95% interval 1.5 or more)");
    result.parameters.beta = { estimate: 2, lower: null, upper: null, fixed: true };
    expect(answerOf(result)).toContain("was fixed at 2 per day");
  });

  it.each([
    [1.1, 1.3, ", so the epidemic was then growing."],
    [0.7, 0.9, ", so the epidemic was then shrinking."],
    [0.9, 1.3, "(0.9 to 1.3)."],
    [0.9, 0.99999, "(0.9 to 1)."],
    [1.2, 1.2, "report is 1.2."],
  ])("gives the epidemic a direction only where Rt from %s to %s shows one", (RtLower, RtUpper, ending) => {
    const Rt = (RtLower + RtUpper) / 2;
    const answer = answerOf(
      edited(({ transmission }) => Object.assign(transmission.at(-1), { Rt, RtLower, RtUpper })),
    );
    expect(answer.slice(-ending.length)).toBe(ending);
  });

  it("gives R0 at the start and at any later peak where beta is not seasonal", () => {
    const result = edited(({ details, transmission }) => {
      delete details.seasonalBeta;
      Object.assign(transmission[0], { R0: 26, R0Lower: 18, R0Upper: 39 });
    });
    expect(answerOf(result)).toContain("R0 starts at 26 (18 to 39) and averages");
    Object.assign(result.transmission[9], { R0: 40, R0Lower: 35, R0Upper: 45 });
    expect(answerOf(result)).toContain("(18 to 39), peaks at 40 (35 to 45) and averages");
    expect(answerOf(syntheticResult())).toContain("R0 averages");
  });

  it("passes on the doubts that bear on its own numbers", () => {
    const warned = (code) => answerOf({ ...syntheticResult(), warnings: [{ code, message: "" }] });
    expect(warned("not-identifiable")).toMatch(/^The data do not determine every parameter/);
    expect(warned("level-depends-on-drift")).toContain("less certain than its interval says");
    expect(warned("smoothers-disagree")).toContain("less certain than its interval says");
    expect(warned("assumed-infectious-period")).toContain("only assumed");
    expect(warned("fade-outs")).toMatch(/^So many counts are at or near zero/);
    expect(warned("particle-check-failed")).toMatch(/^The particle filter did not confirm/);
    expect(warned("spectrum-rejected")).toMatch(/^The model does not describe/);
  });

  it("gives no direction to an epidemic without cases, or from a fit in doubt", () => {
    const rising = edited(({ transmission }) =>
      Object.assign(transmission.at(-1), { Rt: 1.5, RtLower: 1.4, RtUpper: 1.6 }),
    );
    expect(answerOf(rising)).toContain("growing");
    expect(answerOf({ ...rising, status: "not-converged" })).not.toContain("growing");
    rising.provenance.data.rows.at(-1).cases = 0;
    expect(answerOf(rising)).not.toContain("growing");
  });

  it("gives only bounds on a ridge, and the growth rate where the counts rise", () => {
    const result = edited(setBeta({ beta: 46.08, lower: 3.75, upper: null }));
    result.warnings = [{ code: "not-identifiable", message: "" }];
    result.derived = { growthRate: { estimate: 0.39, lower: 0.37, upper: 0.4 } };
    expect(answerOf(result)).toMatch(/interval is 3\.75 or more per day\. The initial growth rate is 0\.39/);
    expect(answerOf(result)).not.toMatch(/46|Rt/);
    result.derived.growthRate.lower = -0.2;
    expect(answerOf(result)).not.toContain("growth rate");
  });

  it("opens with a failure to converge", () => {
    expect(answerOf({ ...syntheticResult(), status: "not-converged" })).toMatch(/^The fit did not converge/);
  });
});

it("summarises a fit in a screenful", async () => {
  const summary = await summariseFit(syntheticResult());
  expect(summary).toMatch(/^The transmission rate averages/);
  expect(summary).toMatch(/^rho +0\.4 +0\.36 to 0\.44/m);
  for (const part of ["gamma=0.0714", "-301.2 (standard error 0.41)", "chosen over constant", "has births"]) {
    expect(summary).toContain(part);
  }
  expect(summary.split("\n").length).toBeLessThan(35);
});

it("names the chosen form with its drift, and a runaway estimate as without limit", async () => {
  const result = edited(({ details, parameters }) => {
    const candidate = (form, logMarginalLikelihood) => ({ form, logMarginalLikelihood, df: 9 });
    const candidates = [candidate("seasonal + trend", -10), candidate("seasonal", -30)];
    details.form = {
      chosen: "seasonal",
      candidates: [...candidates, { ...candidate("walk", -90), unfinished: true }],
    };
    parameters.k.estimate = 339_351_802;
  });
  const summary = await summariseFit(result);
  expect(summary).toContain("seasonal + trend (chosen over seasonal and walk)");
  expect(summary).toMatch(/^k +no limit +12 or more/m);
  expect(await renderReport(result)).toMatch(/seasonal \+ trend \(chosen\).*>seasonal<.*walk \(given up\)/s);
});

describe("the files of a fit", () => {
  it("hold the result's own numbers", async () => {
    const result = syntheticResult();
    const files = await filesOf(result);
    expect(JSON.parse(files.get("result.json"))).toEqual(result);
    expect(rowsOf(files.get("transmission.csv"))).toMatchObject(result.transmission);
    expect(rowsOf(files.get("fitted.csv"))).toMatchObject(result.fitted);
    expect(rowsOf(files.get("fitted.csv"))[1]).toMatchObject({ time: 28, date: "1920-01-15" });
    expect(rowsOf(files.get("parameters.csv"))).toEqual(
      expect.arrayContaining([
        { name: "k", estimate: 250, lower: 12, upper: null, fixed: false, kind: "estimated" },
        { name: "R0", ...result.derived.R0, fixed: false, kind: "derived" },
      ]),
    );
    expect(files.get("seasonal-beta.svg")).toMatch(/xmlns=.*95% interval.*beta \(per day\).*>Aug</s);
    expect(files.get("beta.svg")).toContain(">1921<");
    expect(files.get("profiles.svg")).toContain("k (open above)");
    expect(files.get("report.html")).toBe(await renderReport(result));
  });

  it("give each observed column its own figures", async () => {
    const result = edited(({ fitted }) =>
      fitted.push(...fitted.map((row) => ({ ...row, column: "deaths" }))),
    );
    const names = figuresOf((await fitPage(result)).sections).map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["fit-cases", "fit-deaths", "residuals-deaths"]));
  });

  it.each([
    ["no bounds", edited(setBeta({ lower: null, upper: null, RtLower: null, RtUpper: null }))],
    ["huge bands", edited(setBeta({ lower: 0, upper: 1e300 }))],
    ["a beta of zero", edited(setBeta({ beta: 0, lower: 0, upper: 0, Rt: null }))],
    ["no beta", edited((result) => Object.assign(result, { transmission: [], derived: {}, details: {} }))],
    ["five reports", syntheticResult({ reports: 5, step: 1 })],
    ["one report", syntheticResult({ reports: 1 })],
    ["no calendar", syntheticResult({ calendar: false })],
    [
      "no likelihood",
      { ...syntheticResult(), logLik: null, df: null, aic: null, particleLogLik: null, fitted: [] },
    ],
  ])("cope with %s", async (_, result) => {
    const text = (await renderReport(result)) + (await summariseFit(result));
    expect(text).not.toMatch(/NaN|Infinity|undefined|null|\[object|\d [AP]M/);
    expect(text).toContain("<svg");
  });

  it("stay small for a long series, and keep its peak", async () => {
    const result = edited(({ transmission }) => Object.assign(transmission[7777], { beta: 52 }), {
      reports: 20_000,
      step: 1,
    });
    const html = await renderReport(result);
    expect(html.length).toBeLessThan(1.5e6);
    const { document } = parseHTML(html);
    const line = document.querySelector(
      'svg[aria-label="Transmission rate over time"] [aria-label=line] path',
    );
    const heights = [...line.getAttribute("d").matchAll(/,([\d.]+)/g)].map((match) => Number(match[1]));
    expect(Math.max(...heights) - Math.min(...heights)).toBeGreaterThan(200);
  });
});

describe("users' text", () => {
  const TEXT = `=../<i id="x">'&amp;</title></svg></pre>\u001b`;
  const KEPT = ["method", "status", "timeUnit", "unit", "logLikKind", "lowerEnd", "upperEnd"];

  it("never becomes markup, a formula or a path", async () => {
    const result = syntheticResult();
    result.parameters[TEXT] = result.parameters.rho;
    result.varying[TEXT] = result.varying.iota;
    result.varying[`${TEXT}!`] = result.varying.iota;
    result.provenance.options.model = TEXT;
    const replace = (key, value) => (typeof value === "string" && !KEPT.includes(key) ? TEXT : value);
    const stored = await readResult(JSON.stringify(result, replace));
    const files = await resultFiles(stored);
    expect(new Set(files.map(({ name }) => name)).size).toBe(files.length);
    for (const { name, content } of files) {
      expect(name).toMatch(/^[a-z0-9-]+\.[a-z]+$/);
      if (/\.(html|svg)$/.test(name)) expect(content).not.toMatch(/<i |&(?!#\d+;)|[^\P{Cc}\n]/u);
      if (name.endsWith(".csv")) expect(content).not.toMatch(/(^|,)"?=/m);
    }
    const { document } = parseHTML(await renderReport(stored));
    expect(document.querySelector("h1").textContent).toContain(TEXT.slice(0, -1));
    expect(document.querySelector("script, [src], [href]:not([href^='#']):not([href='data:,'])")).toBeNull();
    expect(await summariseFit(stored)).not.toContain("\u001b");
  });

  it("may name a parameter or column as JavaScript names its own properties", async () => {
    const text = JSON.stringify(syntheticResult())
      .replace('"rho":', '"__proto__":')
      .replace('"R0":', '"constructor":')
      .replaceAll('"column":"cases"', '"column":"toString"');
    const names = rowsOf((await filesOf(await readResult(text))).get("parameters.csv")).map(
      ({ name }) => name,
    );
    expect(names).toEqual(expect.arrayContaining(["__proto__", "constructor"]));
  });
});
