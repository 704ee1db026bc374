import { FitError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import type { PathRow } from "../../engines/ode/path.ts";
import { compile } from "../../model/expression/compile.ts";
import { FAMILIES } from "../../model/families.ts";
import { DISPERSION_KEY } from "../../model/file.ts";
import { inputsAt, observationTime } from "../../model/inputs.ts";
import type { Model, Observation } from "../../model/model.ts";
import type { Random } from "../../numerics/random.ts";

/** Draws a count for each observed column, given the true numbers of one report. */
export type ReportDrawer = (truth: PathRow, random: Random) => number[];

/** What is wrong with a report's reporting rate, background and dispersion; null where nothing is. */
function faultOf({ family }: Observation, [reporting, background, dispersion]: Float64Array): string | null {
  const most = family.endsWith("binomial") ? 1 : Number.MAX_VALUE;
  if (!(reporting >= 0 && reporting <= most)) return `a reporting rate of ${formatNumber(reporting)}`;
  if (!Number.isFinite(background) || (background < 0 && family !== "normal")) {
    return `a background of ${formatNumber(background)}`;
  }
  const key = DISPERSION_KEY[family];
  const allowed = dispersion > 0 || (dispersion === 0 && (key === "sd" || key === "phi"));
  return key === null || allowed ? null : `a ${key} of ${formatNumber(dispersion)}`;
}

/** Gives the drawer of a report, by its position, at some values of the parameters. */
export function reportDrawers(model: Model): (values: Float64Array, report: number) => ReportDrawer {
  const { observations } = model;
  const compiled = observations.map(({ reporting, background, dispersion }) =>
    compile([reporting, background, dispersion]),
  );
  const parts = new Float64Array(3);
  return (values, report) => {
    const row = model.series.rows[report];
    const inputs = observations.map((each) => inputsAt(model, values, observationTime(each, row)));
    return ({ state, flows }, random) =>
      observations.map((observation, i) => {
        compiled[i](state, values, inputs[i], parts);
        const fault = faultOf(observation, parts);
        if (fault) {
          throw new FitError({
            code: "bad-observation",
            problem: `The column "${observation.column}" has ${fault} in ${describeReport(row)}.`,
            remedy: `Keep it within what the family ${observation.family} allows.`,
          });
        }
        const count = (observation.kind === "incidence" ? flows : state)[observation.index];
        return FAMILIES[observation.family].draw(random, parts[0] * count + parts[1], parts[2], count);
      });
  };
}
