import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { betafitJson, COMMAND, temporaryFolder } from "../support/command.ts";

const estimates = ({ rows, details }) => ({ rows: rows.map(({ seconds: _, ...row }) => row), details });

test("one thread, and two that are killed and resumed, give the same estimates", async () => {
  const flags = ["study", "outbreak", "--runs", "30", "--methods", "tsir"];
  const out = temporaryFolder();
  const done = join(out, ".betafit", "tasks", "done");
  const finished = () => (existsSync(done) ? readdirSync(done).filter((name) => name.endsWith(".json")) : []);
  const child = spawn(process.execPath, [COMMAND, ...flags, "--threads", "2", "--out", out]);
  const exit = once(child, "exit");
  while (finished().length < 3 && child.exitCode === null) await setTimeout(5);
  child.kill("SIGKILL");
  await exit;
  const kept = finished();
  const stamps = () => kept.map((name) => statSync(join(done, name)).mtimeMs);
  const before = stamps();
  expect(kept.length).toBeLessThan(30);

  const resumed = betafitJson([...flags, "--threads", "2", "--out", out]);
  expect(stamps()).toEqual(before);
  expect(estimates(resumed)).toEqual(estimates(betafitJson([...flags, "--threads", "1"])));
  expect(readdirSync(out)).toEqual(expect.arrayContaining(["result.json", "study.csv", "report.html"]));
});

test("a study file names its model and data relative to itself", () => {
  const folder = temporaryFolder();
  const files = {
    "rain.csv": "day,rain\n1,2\n2,1\n3,5\n4,3\n",
    "model.yaml": `initial: { X: 0 }
flows: { in: { to: X, rate: b * rain } }
parameters: { b: { start: 1000 } }
observe: { cases: { incidence: in, family: poisson } }`,
    "study.yaml": "truth: { model: model.yaml, data: rain.csv, engine: ode }\nmethods: [trajectory]\nruns: 2",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const { rows } = betafitJson(["study", join(folder, "study.yaml")]);
  expect(rows).toMatchObject([{ method: "trajectory", quantity: "b", runs: 2, failures: 0 }]);
  expect(rows[0].rmse).toBeLessThan(0.04);
});
