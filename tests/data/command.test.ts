import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { betafit, betafitJson, temporaryFolder } from "../support/command.ts";
import { lines, workbook } from "./support.ts";

test("the summary has the facts, a plot and the reading; warnings go to standard error", () => {
  const input = lines("date,flu", "2020-01-01,2", "2020-01-08,8", "2020-01-22,4");
  const { status, stdout, stderr } = betafit(["data", "-"], { input });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Reports +4, from 2020-01-01 to 2020-01-22\nStep +7 days/);
  expect(stdout).toContain("│████████    ████\n0 └────────····────");
  expect(stdout).toContain('Counts: "flu"');
  expect(stderr).toMatch(/^Warning: The file has no row for 1 report/);
});

test.each(["Pacific/Kiritimati", "America/Los_Angeles"])(
  "a workbook and its births file read the same in %s",
  (TZ) => {
    const cwd = temporaryFolder();
    const rows = [
      ["date", "cases"],
      [new Date("2021-03-14"), 3],
      ["15 Mar 2021", null],
    ];
    writeFileSync(join(cwd, "cases.xlsx"), workbook({ Data: rows }));
    writeFileSync(join(cwd, "births.csv"), lines("year,births", "2021,730"));
    const args = ["data", "cases.xlsx", "--births", "births.csv", "--population", "1e5"];
    expect(betafitJson(args, { cwd, env: { ...process.env, TZ } })).toMatchObject({
      series: [
        {
          name: "cases.xlsx",
          timeUnit: "day",
          rows: [
            { time: 72, date: "2021-03-14", cases: 3, births: 2, population: 1e5 },
            { time: 73, date: "2021-03-15", cases: null },
          ],
        },
      ],
      warnings: [],
    });
  },
);

test("--by keeps names as text, and names the series that cannot be read", () => {
  const names = ["<img src=x onerror=alert(1)>", "=1+1", "__proto__", "\x1b[2Jred"];
  const input = lines(
    "town,day,cases",
    ...names.flatMap((name) => [`${name},1,3`, `${name},2,4`]),
    "twice,1,1",
    "twice,1,2",
  );
  const { series, warnings } = betafitJson(["data", "-", "--by", "town"], { input });
  expect(series.map(({ name }) => name)).toEqual(names);
  expect(warnings).toMatchObject([{ code: "series-unread", message: expect.stringMatching(/^twice/) }]);
  const { stdout } = betafit(["data", "-", "--by", "town"], { input });
  expect(stdout).toMatch(/=1\+1 +2 +1 +2 +1 day +0 +7/);
  expect(stdout).not.toContain("\x1b");
});

test("bad input has status 2, its place, and no output", () => {
  const { status, stdout, stderr } = betafit(["data", "-"], { input: lines("day,cases", "1,3", "2,x4") });
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/^Error: standard input, line 3, column cases: "x4" is not a number/);
});

test("a file over the limit is refused by its size", () => {
  const path = join(temporaryFolder(), "large.csv");
  writeFileSync(path, "day,cases\n");
  truncateSync(path, 200_000_001);
  expect(betafit(["data", path])).toMatchObject({ status: 2, stderr: expect.stringMatching(/200 MB/) });
});

test("loglik does not ask for the continuous family that it was given", () => {
  const input = lines("day,cases", "1,1.5", "2,2.244", "3,4", "4,2");
  const model = ["--population", "100", "--family", "normal", "--particles", "50"];
  const values = ["beta=1", "gamma=0.5", "sd=2"].flatMap((value) => ["--set", value]);
  const { warnings } = betafitJson(["loglik", "-", ...model, ...values], { input });
  expect(warnings.map(({ code }) => code)).not.toContain("not-counts");
});

test("fractions are not fitted as counts", () => {
  const input = lines("day,cases", "1,1.5", "2,2.244", "3,4", "4,2");
  const { status, stderr } = betafit(["fit", "-", "--population", "100"], { input });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--family normal/)]);
});
