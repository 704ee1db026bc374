import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/common/errors.ts";
import { fitPage } from "../../src/report/report.ts";
import { readResult } from "../../src/workflows/read-result.ts";
import { syntheticResult } from "./synthetic-result.ts";

function stored(edit) {
  const result = syntheticResult({ reports: 12 });
  edit(result);
  return JSON.stringify(result);
}

it("reads text, bytes and objects, and keeps fields that it does not know", async () => {
  const text = stored((result) => {
    result.later = { field: 1 };
    result.transmission[0].extra = 2;
    result.provenance.options.laterOption = 3;
  });
  const bytes = new TextEncoder().encode(`\ufeff${text}`);
  for (const input of [
    text,
    bytes,
    bytes.buffer,
    Buffer.from(`\ufeff${text}`, "utf16le"),
    JSON.parse(text),
  ]) {
    expect(await readResult(input)).toEqual(JSON.parse(text));
  }
});

it.each([
  ["", "is empty"],
  ['{\n "format": 1,,\n}', "a.json, line 2, column 14: The result is not valid JSON"],
  ["null", "not the result of a fit"],
  ['{"logLik": -3}', "not the result of a fit"],
  ['{"fits": []}', "several fits"],
  ['{"format": 1, "method": "laplace", "rows": []}', "This is a forecast"],
  ['{"format": 2}', "has format 2, and this version of betafit reads only format 1. Update betafit."],
  [stored((r) => delete r.fitted), '"fitted" is missing'],
  [stored((r) => (r.transmission[3].beta = "<b>")), '"transmission[3].beta" must be a number'],
  [stored((r) => (r.status = "fine")), '"status" must be converged or not-converged'],
  [stored((r) => (r.level = 95)), '"level" has a value that it cannot have'],
  [
    stored((r) => (r.parameters.bad = 1)).replace('"bad"', '"__proto__"'),
    '"parameters.__proto__" must be an object',
  ],
  [stored((r) => (r.provenance.options.set = 3)), '--set cannot be "3"'],
  [stored((r) => (r.fitted[0].time = 1e300)), "outside its calendar"],
])("says what is wrong with bad result %#", async (text, message) => {
  const error = await readResult(text, "a.json").catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

it("either refuses a damaged result or can describe it", async () => {
  const pathsOf = (value) =>
    typeof value !== "object" || value === null
      ? []
      : Object.entries(Array.isArray(value) ? value.slice(0, 1) : value).flatMap(([key, entry]) => [
          [key],
          ...pathsOf(entry).map((path) => [key, ...path]),
        ]);
  const paths = fc.constantFrom(...pathsOf(syntheticResult({ reports: 12 })));
  const values = fc.constantFrom(undefined, null, "x", -1, 0, 1e300, 1e-300, [], {}, [null], true);
  const property = fc.asyncProperty(paths, values, async (path, value) => {
    const text = stored((result) => {
      path.slice(0, -1).reduce((at, key) => at[key], result)[path.at(-1)] = value;
    });
    const read = await readResult(text).catch((error) => error);
    if (read instanceof Error) expect(read).toBeInstanceOf(InputError);
    else expect((await fitPage(read)).lead).not.toMatch(/NaN|undefined/);
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
});
