// A program that uses the installed package, for .ci/install-check.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { type FitResult, fit, readSeries, renderReport } from "betafit";

const counts = await readFile("node_modules/betafit/examples/boarding-school-flu.csv");
const series = await readSeries(counts, { population: 763 });
const result: FitResult = await fit(series, { observe: "prevalence", threads: 2 });
const stored: FitResult = JSON.parse(await readFile("fit/result.json", "utf8"));
assert.deepEqual(result.parameters, stored.parameters);
assert.match(await renderReport(result), /<svg/);

// @ts-expect-error The types know the methods.
await assert.rejects(fit(series, { method: "magic" }), { code: "bad-option" });

const server = spawn(process.execPath, ["node_modules/betafit/dist/betafit.js", "app", "--port", "0"]);
try {
  const [address] = await once(server.stdout, "data");
  const page = await (await fetch(String(address).trim())).text();
  const script = /<script[^>]* src="([^"]+)"/.exec(page)?.[1] ?? "no-script";
  assert.equal((await fetch(new URL(script, String(address).trim()))).status, 200);
} finally {
  server.kill();
}
