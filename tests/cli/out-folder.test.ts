import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openOutFolder, refreshOutFolder } from "../../src/cli/out-folder.ts";
import { InputError } from "../../src/common/errors.ts";
import { temporaryFolder } from "../support/command.ts";

const open = (out, { force = false, input = [1, 2], command = "fit", expected, ...options } = {}) =>
  openOutFolder({ out, force }, { command, input, options }, expected);
const files = (content, ...names) => ["result.json", ...names].map((name) => ({ name, content }));
const listing = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith(".betafit"))
    .sort();

describe("a folder given with --out", () => {
  test("is not made before there is something to keep, nor left after bad input", () => {
    const parent = temporaryFolder();
    const folder = open(join(parent, "a", "b"));
    expect(readdirSync(parent)).toEqual([]);
    folder.tasks.keep("key", 1);
    folder.abandon(new InputError({ code: "bad", problem: "Bad.", remedy: "Mend it." }));
    expect(readdirSync(parent)).toEqual([]);
  });

  test("takes the same run again, and says how another differs", () => {
    const out = temporaryFolder();
    open(out, { seed: 1 }).write(files("first"));
    open(out, { seed: 1 }).write(files("first"));
    expect(() => open(out, { seed: 2 })).toThrow(/differs in --seed\. .*--force/);
    expect(() => open(out, { seed: 1, input: [1, 3] })).toThrow("differs in the data.");
  });

  test("with --force loses the old run's files and keeps the user's", () => {
    const out = temporaryFolder();
    open(out).write(files("old", "old.svg", "places/a/beta.svg", "places/b/beta.svg"));
    refreshOutFolder(out, [{ name: "redrawn.svg", content: "" }]);
    for (const name of ["mine.svg", "places/b/notes.txt"]) writeFileSync(join(out, name), "mine");
    open(out, { seed: 2, force: true }).write(files("new", "new.svg"));
    expect(listing(out)).toEqual([
      "mine.svg",
      "new.svg",
      "places",
      "places/b",
      "places/b/notes.txt",
      "result.json",
    ]);
    expect(readFileSync(join(out, "result.json"), "utf8")).toBe("new");
  });

  test("does not replace a file of the user's without --force", () => {
    const out = temporaryFolder();
    writeFileSync(join(out, "beta.svg"), "mine");
    expect(() => open(out).write(files("new", "beta.svg"))).toThrow("beta.svg that this run did not write");
    expect(listing(out)).toEqual(["beta.svg"]);
    writeFileSync(join(out, "report.html"), "mine");
    expect(() => open(out)).toThrow("report.html");
  });

  test("is shared by runs that have no file in common", () => {
    const out = temporaryFolder();
    open(out).write(files("fit", "beta.svg"));
    open(out, { command: "forecast", expected: ["forecast.csv"] }).write([
      { name: "forecast.csv", content: "" },
    ]);
    expect(listing(out)).toEqual(["beta.svg", "forecast.csv", "result.json"]);
  });

  test("stays as it was where a file cannot be written", () => {
    const out = temporaryFolder();
    open(out).write(files("old"));
    mkdirSync(join(out, "beta.svg"));
    const folder = open(out, { seed: 2, force: true });
    expect(() => folder.write(files("new", "beta.svg"))).toThrow("is in the way");
    expect(() => folder.write([...files("new"), { name: "broken.svg", content: null }])).toThrow();
    expect(readFileSync(join(out, "result.json"), "utf8")).toBe("old");
    expect(readdirSync(join(out, ".betafit"))).toEqual(["files.json"]);
  });

  test("never loses a file outside itself, whatever its record says", () => {
    const parent = temporaryFolder();
    const out = join(parent, "out");
    open(out).write(files("old", "a.svg"));
    writeFileSync(join(parent, "outside.txt"), "mine");
    symlinkSync(parent, join(out, "link"));
    const record = join(out, ".betafit", "files.json");
    writeFileSync(
      record,
      readFileSync(record, "utf8").replace('"a.svg"', '"../outside.txt","link/outside.txt"'),
    );
    open(out, { force: true }).write(files("new"));
    expect(existsSync(join(parent, "outside.txt"))).toBe(true);
  });

  test("gives unfinished tasks to the same run only", () => {
    const out = temporaryFolder();
    open(out).tasks.keep("key", 7);
    expect(() => open(out, { seed: 2 })).toThrow("an unfinished run that differs in --seed");
    expect(open(out, { seed: 2, force: true }).tasks.recall("key")).toBeNull();
    expect(open(out, { force: true }).tasks.recall("key").output).toBe(7);
    open(out).write(files("done"));
    expect(open(out).tasks.recall("key").output).toBe(7);
    expect(open(out, { force: true }).tasks.recall("key")).toBeNull();
  });

  test("is refused where a file has its place", () => {
    const file = join(temporaryFolder(), "file");
    writeFileSync(file, "");
    for (const out of [file, join(file, "below")]) expect(() => open(out)).toThrow("is a file");
  });
});
