import { execFileSync } from "node:child_process";
import fc from "fast-check";
import Papa from "papaparse";
import { describe, expect, it } from "vitest";
import { READ_OPTIONS } from "../../src/data/options.ts";
import { FIT_OPTIONS } from "../../src/methods/options.ts";
import { commandLine, quoteWord } from "../../src/report/command-line.ts";
import { autocorrelations } from "../../src/report/fit/residuals.ts";
import { describeTimeOfYear, seasonAxis, timeAxis } from "../../src/report/toolkit/axes.ts";
import { bandDomain, bandRunsOff } from "../../src/report/toolkit/band.ts";
import { csvLine, formatCsv } from "../../src/report/toolkit/csv.ts";
import { textTable } from "../../src/report/toolkit/table.ts";
import { formatBounds, formatInterval } from "../../src/report/toolkit/text.ts";
import { thin } from "../../src/report/toolkit/thin.ts";

const seeded = { seed: 1 };
const awkwardText = fc.string({ unit: fc.constantFrom(..."ab1 ,;\"'\\\n\r\t=+-@$`*~!#é\u001b\u202e") });

describe("CSV", () => {
  it("keeps formulas as text and numbers as numbers", () => {
    expect(csvLine(["=1+1", "@a", " +b", "-2+3", "-2.5", -2.5, null, Number.NaN, true])).toBe(
      "'=1+1,'@a,' +b,'-2+3,-2.5,-2.5,,,true\n",
    );
  });

  it("is read back by another parser, with no cell that starts a formula", () => {
    const property = fc.property(
      awkwardText,
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      (text, x) => {
        const [, [cell, number]] = Papa.parse(formatCsv(["a", "b"], [[text, x]]), {
          delimiter: ",",
          newline: "\n",
        }).data;
        expect([text, `'${text}`]).toContain(cell);
        expect(Number(number) === x).toBe(true);
        if (Number.isNaN(Number(cell))) expect(cell).not.toMatch(/^\s*[=+\-@]/);
      },
    );
    fc.assert(property, seeded);
  });
});

describe("text", () => {
  it("aligns tables, wide characters included, and passes on no control character", () => {
    const rows = [
      ["東京", 1.2345],
      ["a\u001b[2J", null],
    ];
    expect(textTable({ header: ["town", "beta"], rows })).toEqual([
      "town   beta",
      "東京   1.23",
      "a\ufffd[2J     -",
    ]);
  });

  it("shows enough figures to tell bounds apart, and open ends", () => {
    expect(formatInterval({ estimate: 1.00025, lower: 1.0001, upper: 1.0004 })).toMatch(
      /\(1.0001 to 1.0004\)/,
    );
    expect(formatBounds({ lower: 2, upper: null })).toBe("2 or more");
    expect(formatBounds({ lower: null, upper: 2 })).toBe("2 or less");
    expect(formatBounds({ lower: 1, upper: 1 })).toBeNull();
    expect(formatInterval({ estimate: 2, lower: null, upper: null })).toBe("2");
  });
});

describe("axes", () => {
  it("puts times on the calendar, or names their unit", () => {
    const calendar = timeAxis({ unit: "week", originYear: 2020, unitsPerYear: null });
    expect(calendar.at(9)).toEqual(new Date("2020-03-04"));
    expect(timeAxis({ unit: "week", originYear: null, unitsPerYear: null }).scale(700).label).toBe(
      "Time (weeks)",
    );
  });

  it("names months only for a calendar year", () => {
    expect([0, 0.62, 0.999].map(describeTimeOfYear)).toEqual([
      "early January",
      "mid-August",
      "late December",
    ]);
    expect(seasonAxis({ period: 26, calendar: false }, "biweek").describe(0.5)).toBe(
      "biweek 13 of the cycle",
    );
  });
});

describe("bands", () => {
  it("shows an ordinary band whole, and does not let a huge one flatten the curve", () => {
    const points = [1, 2].map((x) => ({ x, estimate: x, lower: x / 2, upper: 2 * x }));
    expect(bandRunsOff(points, bandDomain(points))).toBe(false);
    points[0].upper = 1e200;
    expect(bandDomain(points)[1]).toBeLessThan(7);
    expect(bandRunsOff(points, bandDomain(points))).toBe(true);
  });

  it("gives a constant some room", () => {
    const [bottom, top] = bandDomain([2, 2 + 1e-15].map((estimate, x) => ({ x, estimate })));
    expect([bottom < 1.9, top > 2.1]).toEqual([true, true]);
  });

  it("thins without losing the ends or the extremes", () => {
    const property = fc.property(fc.array(fc.integer(), { minLength: 50, maxLength: 400 }), (values) => {
      const kept = thin(values, 10, [(value) => value]);
      const landmarks = (list) => [list[0], list.at(-1), Math.min(...list), Math.max(...list)];
      expect(kept.length).toBeLessThanOrEqual(22);
      expect(landmarks(kept)).toEqual(landmarks(values));
    });
    fc.assert(property, seeded);
  });
});

describe("autocorrelations", () => {
  it("match R's acf", () => {
    const found = autocorrelations([3, 1, 4, 1, 5, 9, 2, 6, 5, 3], 3);
    for (const [i, value] of [-0.144080146, -0.03132969, 0.274499089].entries())
      expect(found[i]).toBeCloseTo(value, 7);
  });

  it("do not close up a gap", () => {
    expect(autocorrelations([1, null, -1, null, 1, null, -1], 2)).toEqual([0, -0.75]);
  });
});

describe("command lines", () => {
  it("writes each kind of option", () => {
    const options = {
      cumulative: true,
      lineList: false,
      births: { name: "my births.csv", content: "" },
      set: { mu: "1/1300", N: "2*3" },
      estimate: ["rho", "k"],
      stepCorrection: false,
      level: 0.9,
      signal: {},
    };
    expect(commandLine("fit", "-a.csv", { ...READ_OPTIONS, ...FIT_OPTIONS }, options)).toBe(
      "betafit fit ./-a.csv --cumulative --births 'my births.csv' --set mu=1/1300 --set 'N=2*3' --estimate rho,k --step-correction off --level 0.9",
    );
  });

  it.skipIf(process.platform === "win32")("quotes words so that a shell gives them back unchanged", () => {
    const words = fc.sample(awkwardText, { ...seeded, numRuns: 300 });
    const printed = execFileSync("bash", ["-c", `printf '%s\\0' ${words.map(quoteWord).join(" ")}`]);
    expect(printed.toString().split("\0").slice(0, -1)).toEqual(words);
  });
});
