import { existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { describe, expect, test } from "vitest";
import packageFile from "../../package.json";
import { register } from "../../src/cli/commands/fit.ts";
import { optionsFrom } from "../../src/cli/flags.ts";
import { loadData, loadFile, loadModel } from "../../src/cli/load.ts";
import { createForecaster, describeDuration } from "../../src/cli/progress.ts";
import { escapeControls } from "../../src/cli/terminal.ts";
import { flagOf } from "../../src/common/options.ts";
import { READ_OPTIONS } from "../../src/data/options.ts";
import { FIT_OPTIONS } from "../../src/methods/options.ts";
import { betafit, temporaryFolder } from "../support/command.ts";
import { startBetafit, TOWN_MODEL, writeTowns } from "./towns.ts";

function fitCommand() {
  const program = new Command().exitOverride();
  register(program);
  return program.commands[0];
}

function parse(...args) {
  const command = fitCommand();
  command.parseOptions(args);
  return optionsFrom(FIT_OPTIONS, command.opts());
}

describe("flags", () => {
  test("exist for every option of the library", () => {
    const flags = fitCommand().options.map(({ long }) => long);
    expect(flags).toEqual(
      expect.arrayContaining(Object.keys({ ...READ_OPTIONS, ...FIT_OPTIONS }).map(flagOf)),
    );
  });

  test("take the library's types", () => {
    const sets = ["--set", "mu=1/1300", "--set", "__proto__=if(t<=2,1,0)"];
    const options = parse(
      ...sets,
      "--estimate",
      "N, rho",
      "--estimate",
      "k",
      "--particles",
      "1e3",
      "--t0",
      "-5",
    );
    expect(options).toMatchObject({ estimate: ["N", "rho", "k"], particles: 1000, t0: "-5" });
    expect(Object.entries(options.set)).toEqual([
      ["mu", "1/1300"],
      ["__proto__", "if(t<=2,1,0)"],
    ]);
    expect(parse("--step-correction", "off")).toEqual({ stepCorrection: false });
  });

  test("give the same options in any order, so that stored tasks are found", () => {
    const [seed, level] = [
      ["--seed", "2"],
      ["--level", "0.9"],
    ];
    expect(JSON.stringify(parse(...seed, ...level))).toBe(JSON.stringify(parse(...level, ...seed)));
  });

  test.each([
    [["--seed", "0x10"], "whole number"],
    [["--particles", "1.5"], "whole number"],
    [["--level", "95"], "below 1"],
    [["--set", "gamma"], "NAME=EXPR"],
    [["--set", "a=1", "--set", "a=2"], "twice"],
    [["--out", "--json"], "--out has no value"],
    [["--seed", ""], "--seed has no value"],
  ])("%j are refused", (args, message) => {
    expect(() => parse(...args)).toThrow(message);
  });
});

describe("loading", () => {
  test("refuses a file that is too large, absent or a folder", async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, "large.csv"), "");
    truncateSync(join(folder, "large.csv"), 2 ** 32);
    await expect(loadFile(join(folder, "large.csv"))).rejects.toMatchObject({ code: "file-too-large" });
    await expect(loadFile(join(folder, "absent.csv"))).rejects.toThrow(
      "absent.csv: The file cannot be read: there is no",
    );
    await expect(loadFile(folder)).rejects.toThrow("it is a folder");
  });

  test("tells files from columns and numbers, and passes on what a model observes", async () => {
    const file = writeTowns(temporaryFolder(), ["A"]);
    const [, options] = await loadData(
      file,
      { births: file, population: "pop" },
      { observe: { deaths: {} } },
    );
    expect(options).toMatchObject({ births: { name: file }, population: "pop", observed: ["deaths"] });
    await expect(loadData(file, { births: "absent.csv" })).rejects.toMatchObject({ code: "unreadable-file" });
  });

  test("suggests a built-in model, and places an error in a model file", async () => {
    await expect(loadModel("sier")).rejects.toThrow("Did you mean");
    const file = join(temporaryFolder(), "model.yaml");
    writeFileSync(file, Buffer.from("\ufeffinitial: { S: 1 }\nobsrve: {}\n", "utf16le"));
    await expect(loadModel(file)).rejects.toMatchObject({ place: { file, line: 2 } });
  });
});

describe("the terminal", () => {
  test("gets no control character, and JSON stays the same document", () => {
    const text = "a\u001b[2J\u009b\u007f\u202e\r\tb\n";
    expect(escapeControls(text)).toBe("a\\u001b[2J\\u009b\\u007f\\u202e\\u000d\tb\n");
    expect(JSON.parse(escapeControls(JSON.stringify(text)))).toBe(text);
  });

  test("is told the time left at the pace of this run alone", () => {
    const secondsLeft = createForecaster();
    expect(secondsLeft({ stage: "A", done: 30, total: 40 }, 0)).toBeNull();
    expect(secondsLeft({ stage: "A", done: 32, total: 40 }, 10_000)).toBe(40);
    expect(secondsLeft({ stage: "B", done: 33, total: 40 }, 11_000)).toBeNull();
    expect([40, 600, 7500].map(describeDuration)).toEqual(["40 s", "10 min", "2 h 5 min"]);
  });
});

describe("the command", () => {
  test("shows its version", () => {
    expect(betafit(["--version"])).toMatchObject({ status: 0, stdout: `${packageFile.version}\n` });
  });

  test.each([
    [[], "Usage"],
    [["fitt"], "Did you mean fit"],
    [["fit"], "DATA"],
    [["fit", "a.csv", "--se\u001bed"], "--se\\u001bed"],
    [["fit", "examples/boarding-school-flu.csv", "--on", "slurm"], "--on slurm needs --out"],
    [["fit", "examples/boarding-school-flu.csv", "--detach"], "only on Slurm"],
  ])("exits with 2 for %j", (args, message) => {
    expect(betafit(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  });

  test("leaves nothing after bad input, and shows a stack only with --debug", () => {
    const out = join(temporaryFolder(), "out");
    const args = ["fit", "examples/boarding-school-flu.csv", "--out", out];
    const { status, stderr } = betafit(args);
    expect([status, existsSync(out)]).toEqual([2, false]);
    expect(stderr).toContain("--population");
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(betafit([...args, "--debug"]).stderr).toMatch(/^\s+at /m);
  });

  test("fits standard input, prints what it writes, and guards the folder", () => {
    const folder = temporaryFolder();
    const input = readFileSync(writeTowns(folder, ["A"]));
    const args = ["fit", "-", ...TOWN_MODEL, "--json", "--out", join(folder, "out")];
    const { status, stdout } = betafit(args, { input });
    expect(status).toBe(0);
    expect(JSON.parse(stdout).parameters.beta.estimate).toBeCloseTo(1, 0);
    expect(readdirSync(join(folder, "out"))).toEqual(
      expect.arrayContaining(["parameters.csv", "transmission.csv", "fitted.csv", "report.html", "beta.svg"]),
    );
    expect(betafit([...args, "--seed", "2"], { input })).toMatchObject({ status: 2, stdout: "" });
    expect(JSON.parse(readFileSync(join(folder, "out", "result.json"), "utf8"))).toEqual(JSON.parse(stdout));
  });

  test("ends quietly when its reader has left", async () => {
    const { child, ended } = startBetafit([
      "fit",
      writeTowns(temporaryFolder(), ["A"]),
      ...TOWN_MODEL,
      "--json",
    ]);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/EPIPE|Error/) });
  });
});
