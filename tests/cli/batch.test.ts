import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { folderNames } from "../../src/report/batch-files.ts";
import { betafit, betafitJson, temporaryFolder } from "../support/command.ts";
import { finishedTasks, startBetafit, TOWN_MODEL, townNames, until, writeTowns } from "./towns.ts";

const BY_TOWN = ["--by", "town", ...TOWN_MODEL];
const readCsv = (path) => Papa.parse(readFileSync(path, "utf8"), { header: true, skipEmptyLines: true }).data;

describe("fit --by", () => {
  test("fits each place as it would alone, loses none to a failure, and keeps names as text", () => {
    const folder = temporaryFolder();
    const names = ["../x", "<img src=x onerror=alert(1)>", "=1+1", "__proto__"];
    const [file, out] = [writeTowns(folder, names, ["Quiet\u001b[2J"]), join(folder, "out")];
    const { status, stdout, stderr } = betafit(["fit", file, ...BY_TOWN, "--out", out]);
    expect(status).toBe(0);
    expect(stdout).toContain("Of 5 fits, 4 converged and 1 could not be fitted.");
    expect(stderr).toContain("1 of 5 series could not be fitted");
    expect(stdout + stderr).not.toContain("\u001b");

    const { fits } = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
    expect(fits.slice(0, 4).map(({ name }) => name)).toEqual(names);
    expect(fits[4].error).toMatch(/zero|no case/i);
    expect(fits[2].parameters).toEqual(
      betafitJson(["fit", file, "--where", "town==1+1", ...TOWN_MODEL]).parameters,
    );

    const summary = readCsv(join(out, "summary.csv"));
    expect(summary.map((row) => row.status)).toEqual([...names.map(() => "converged"), "failed"]);
    expect(summary[2].name).toBe("'=1+1");
    for (const [i, row] of summary.slice(0, 4).entries()) {
      const own = JSON.parse(readFileSync(join(out, row.folder, "result.json"), "utf8"));
      expect({ name: names[i], ...own }).toEqual(fits[i]);
      expect(Number(row.meanBeta)).toBeCloseTo(own.parameters.beta.estimate, 10);
    }
    expect(readCsv(join(out, "transmission.csv"))).toHaveLength(4 * 25);
    expect(readFileSync(join(out, "report.html"), "utf8")).not.toContain("<img");
    expect(readdirSync(folder).sort()).toEqual(["out", "towns.csv"]);
  });

  test("exits with 2 and writes nothing where every place is refused", () => {
    const folder = temporaryFolder();
    const args = [
      "fit",
      writeTowns(folder, ["A", "B"]),
      ...BY_TOWN,
      "--set",
      "gama=1",
      "--out",
      join(folder, "out"),
    ];
    expect(betafit(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining("gamma") });
    expect(existsSync(join(folder, "out"))).toBe(false);
  });

  test("on two threads, after Ctrl-C and kill -9, resumes to the result of one thread", async () => {
    const folder = temporaryFolder();
    const out = join(folder, "out");
    const args = ["fit", writeTowns(folder, townNames(10)), ...BY_TOWN, "--particles", "3000", "--json"];
    const stored = [...args, "--threads", "2", "--out", out];
    const countFinished = () => Object.keys(finishedTasks(out)).length;
    for (const signal of ["SIGINT", "SIGKILL"]) {
      const before = countFinished();
      const { child, ended } = startBetafit(stored);
      await until(() => countFinished() > before);
      child.kill(signal);
      expect(await ended).toMatchObject({ signal, stdout: "" });
      expect(readdirSync(out)).toEqual([".betafit"]);
    }
    const halfway = finishedTasks(out);
    expect(countFinished()).toBeLessThan(10);
    expect(betafit([...stored, "--seed", "2"]).stderr).toContain("an unfinished run that differs in --seed");

    const resumed = betafit(stored);
    expect(resumed.status).toBe(0);
    expect(finishedTasks(out)).toMatchObject(halfway);
    expect(resumed.stdout).toBe(betafit([...args, "--threads", "1"]).stdout);
  });
});

describe("the folders of places", () => {
  test("are named for reading", () => {
    const names = ["New York", "new-york", "São Paulo", "東京", "..", "CON", "new york 2"];
    expect(folderNames(names)).toEqual([
      "new-york",
      "new-york-2",
      "sao-paulo",
      "東京",
      "place",
      "place-con",
      "new-york-2-2",
    ]);
  });

  test("are safe and distinct for any names", () => {
    const name = fc.oneof(
      fc.string({ unit: "binary", maxLength: 300 }),
      fc.string({ unit: fc.constantFrom(..."aA./\\ß") }),
    );
    const property = fc.property(fc.array(name), (names) => {
      const folders = folderNames(names);
      expect(new Set(folders.map((folder) => folder.toUpperCase())).size).toBe(names.length);
      for (const folder of folders) {
        expect(folder).toMatch(/^[\p{L}\p{M}\p{N}][\p{L}\p{M}\p{N}-]*$/u);
        expect(Buffer.byteLength(folder)).toBeLessThan(255);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});
