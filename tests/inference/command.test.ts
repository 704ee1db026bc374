import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import { readSeries } from "../../src/data/read.ts";
import { decode, encode } from "../../src/runners/codec.ts";
import { fit, runFit } from "../../src/workflows/fit.ts";
import { findTask } from "../../src/workflows/tasks.ts";
import { betafit, COMMAND, temporaryFolder } from "../support/command.ts";

const FIT = [
  "fit",
  "bench/workloads/outbreak.csv",
  "--model",
  "bench/workloads/outbreak.yaml",
  "--dt",
  "0.1",
  "--step-correction",
  "off",
];

test("a fit that is long enough for workers is the same on one thread and on two", () => {
  const [one, two] = ["1", "2"].map((threads) =>
    betafit([...FIT, "--method", "if2", "--iterations", "100", "--threads", threads, "--json"]),
  );
  expect(one.status).toBe(0);
  expect(two.stdout).toBe(one.stdout);
});

test("the posterior is centred on pomp's maximum, and is the same when its tasks travel and run backwards", async () => {
  const travel = (value) => decode(encode({ value })).value;
  const elsewhere = {
    step: QUIET_CONTEXT.step,
    async map({ name }, inputs) {
      const outputs = await QUIET_CONTEXT.map(await findTask(name), travel(inputs.toReversed()));
      return travel(outputs).reverse();
    },
  };
  const series = await readSeries(readFileSync(FIT[1]));
  const options = {
    model: readFileSync(FIT[3], "utf8"),
    method: "pmcmc",
    dt: 0.1,
    stepCorrection: false,
    chains: 2,
    iterations: 150,
  };
  const result = await runFit(series, options, QUIET_CONTEXT);
  expect(Math.abs(result.parameters.beta.estimate - 1.93)).toBeLessThan(0.02);
  expect(JSON.stringify(await runFit(series, options, elsewhere))).toBe(JSON.stringify(result));
});

test("chains that have not mixed exit with 1, and still write their draws", () => {
  const out = join(temporaryFolder(), "out");
  const { status, stderr } = betafit([
    ...FIT,
    "--method",
    "pmcmc",
    "--chains",
    "2",
    "--iterations",
    "20",
    "--out",
    out,
  ]);
  expect(status).toBe(1);
  expect(stderr).toContain("--iterations");
  const [header, ...rows] = readFileSync(join(out, "draws.csv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(header).toEqual([".chain", ".iteration", ".logLik", "beta", "I0", "rho", "k"]);
  expect([rows.length, rows[39].slice(0, 2)]).toEqual([40, ["2", "20"]]);
  const { parameters } = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
  const meanLog = rows.reduce((total, row) => total + Math.log(Number(row[3])), 0) / 40;
  expect(Math.exp(meanLog)).toBeCloseTo(parameters.beta.estimate, 8);
});

test.each(["if2", "pmcmc"])("Ctrl-C ends %s, which would run for many minutes", async (method) => {
  const child = spawn(process.execPath, [
    COMMAND,
    ...FIT,
    "--method",
    method,
    "--iterations",
    "1000000",
    "--threads",
    "2",
  ]);
  await setTimeout(1500);
  child.kill("SIGINT");
  const [status, signal] = await once(child, "exit");
  expect(status === 130 || signal === "SIGINT").toBe(true);
});

test.each([
  ["if2", "Iterated filtering"],
  ["pmcmc", "Warming up"],
])("%s reports progress within a task, and can be cancelled there", async (method, stage) => {
  const controller = new AbortController();
  const onProgress = (progress) => {
    if (progress.stage.startsWith(stage) && progress.done > 0) controller.abort();
  };
  const series = await readSeries(readFileSync(FIT[1]));
  const options = { model: readFileSync(FIT[3], "utf8"), method, iterations: 1e6, threads: 1 };
  await expect(fit(series, { ...options, signal: controller.signal, onProgress })).rejects.toMatchObject({
    name: "AbortError",
  });
});
