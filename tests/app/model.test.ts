import fc from "fast-check";
import { expect, it } from "vitest";
import { BOX_HEIGHT, layOut } from "../../app/model/layout.ts";
import { requestOf, settingsOf } from "../../app/state/settings.ts";
import { editableModel } from "../../app/work/model-text.ts";
import { BUILT_IN_NAMES } from "../../src/model/options.ts";
import { planFit } from "../../src/workflows/fit.ts";
import { seriesOf } from "../support/series.ts";

it("lays any flows out with every box apart and in sight", () => {
  const names = ["S", "E", "Isymptomatic", "A", "H", "R"];
  const end = fc.option(fc.constantFrom(...names), { nil: undefined });
  const flow = fc.record({ from: end, to: end, rate: fc.constant(1) }).filter(({ from, to }) => from !== to);
  fc.assert(
    fc.property(fc.array(flow, { minLength: 1, maxLength: 14 }), (list) => {
      const flows = Object.fromEntries(list.map((each, i) => [`f${i}`, each]));
      const initial = Object.fromEntries(names.map((name) => [name, 1]));
      const { boxes, arrows, bounds } = layOut({ initial, flows, observe: { cases: { incidence: "f0" } } });
      const [left, top, width, height] = bounds;
      expect(boxes.map(({ name }) => name).sort()).toEqual(names.toSorted());
      expect(arrows.filter(({ observed }) => observed)).toHaveLength(1);
      const ends = arrows.map(({ path }) =>
        path
          .match(/-?[\d.]+/g)
          .slice(-2)
          .map(Number),
      );
      for (const [x, y] of [...ends, ...boxes.map(({ x, y }) => [x, y])]) {
        expect(x >= left && x <= left + width && y >= top && y <= top + height).toBe(true);
      }
      for (const [i, a] of boxes.entries()) {
        for (const b of boxes.slice(0, i)) {
          expect(Math.abs(a.x - b.x) > a.width || Math.abs(a.y - b.y) > BOX_HEIGHT).toBe(true);
        }
      }
    }),
    { seed: 1 },
  );
});

it.each(BUILT_IN_NAMES)("hands %s over for editing as the same model", async (model) => {
  const counts = [5, 9, 20, 41, 30, 12, 6, 3];
  const series = {
    ...seriesOf(counts, { births: 20, population: 9000, unit: "day" }),
    populationGiven: true,
  };
  const { spec } = (await planFit(series, { model, infectiousPeriod: "7d" })).plan;
  const text = editableModel(spec, series);
  const { file } = (await planFit(series, { model: text })).plan.spec;
  const rate = { mu: "1 / 450", ...(model !== "renewal" && { gamma: "1 / 7" }) };
  expect(file).toEqual({
    ...spec.file,
    name: `${model}, edited`,
    parameters: { ...spec.file.parameters, ...rate },
  });
  expect(text).not.toMatch(/^ +N:/m);
});

it("asks for a stored fit's options again as they were", () => {
  const options = {
    method: "tsir",
    set: { rho: "0.5", constructor: "1 / 3" },
    estimate: ["N", "s0"],
    infectiousPeriod: "2w",
    adjustPopulation: true,
    level: 0.9,
    seed: 0,
  };
  expect(requestOf({ id: 1 }, settingsOf(options))).toEqual({ source: { id: 1 }, read: {}, options });
});
