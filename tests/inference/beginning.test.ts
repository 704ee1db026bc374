import { expect, test } from "vitest";
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import { fitWarmStart } from "../../src/methods/laplace/method.ts";
import { beginningOf } from "../../src/methods/shared/particle-fit/beginning.ts";
import { planFit } from "../../src/workflows/fit.ts";
import { seriesOf } from "../support/series.ts";

// Without imports, the Gaussian filter still carries a fraction of one infective through the zeros. No particle can.
const model = (imports) => ({
  initial: { I: 3 },
  flows: {
    infection: { to: "I", rate: `if(t < 15, 0, beta) * I + ${imports}` },
    recovery: { from: "I", rate: 1 },
  },
  parameters: { beta: { start: 3 } },
  observe: { cases: { prevalence: "I", family: "poisson" } },
});

test.each([
  [0, true],
  [0.3, false],
])("with imports of %d, the warm start gives way to a cold one: %s", async (imports, fails) => {
  const series = seriesOf([1, ...Array(14).fill(0), 3, 20, 150]);
  const { request } = await planFit(series, { model: model(imports), method: "if2" });
  const warmStart = await fitWarmStart(request, QUIET_CONTEXT);
  const { warm, warnings } = await beginningOf({ ...request, warmStart }, QUIET_CONTEXT);
  expect(warm === null).toBe(fails);
  expect(warnings.map(({ code }) => code)).toEqual(fails ? ["warm-start-failed"] : []);
});
