import type { FitResult, TimedEstimate } from "../../methods/result.ts";
import { entryOf, isVarying } from "../../model/file.ts";
import { perUnit, timeAxis } from "../toolkit/axes.ts";
import type { BandPoint } from "../toolkit/band.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, Figure, Section } from "../toolkit/section.ts";
import { cycleAxis, isLevel } from "./course.ts";
import { curveFigure } from "./curve-figure.ts";
import { isOnRidge } from "./doubts.ts";
import { meaningsOf } from "./meanings.ts";

const overTime = (rows: readonly TimedEstimate[]): BandPoint[] =>
  rows.map((row) => ({ ...row, x: row.time }));

/** True for the forms that jump, which a sloping line would misrepresent. */
function jumps({ details, provenance }: FitResult): boolean {
  const entry = provenance.model.file.parameters?.beta;
  return /^(steps|term|breaks|jumps|seasonal-jumps)/.test(
    details.form?.chosen ?? (isVarying(entry) ? entry.varies : ""),
  );
}

function betaFigures(result: FitResult): Figure[] {
  const { transmission, details, level, provenance } = result;
  if (transmission.length === 0) return [];
  const common = { level, arbitrary: isOnRidge(result), yLabel: `beta (${perUnit(result.timeUnit)})` };
  const steps = jumps(result);
  const constant = isLevel(transmission.map(({ beta }) => beta));
  const points = transmission.map(({ time, beta, lower, upper }) => ({
    x: time,
    estimate: beta,
    lower,
    upper,
  }));
  const course = curveFigure({
    ...common,
    name: "beta",
    title: "Transmission rate over time",
    caption: constant
      ? "This fit takes beta to be constant, so the line is level by construction."
      : "The rate at which one infectious person infects others when everyone is susceptible. The band holds for each time on its own, not for the whole curve at once.",
    x: timeAxis(provenance.data.clock),
    curves: [{ points, steps, label: "beta" }],
    zero: constant,
    height: constant ? 180 : undefined,
  });
  if (constant || !details.seasonalBeta?.length) return [course];
  const cycle = details.seasonalBeta.map((row) => ({ ...row, x: row.season }));
  const season = curveFigure({
    ...common,
    name: "seasonal-beta",
    title: "Transmission rate over the season",
    caption: `One cycle of the pattern that beta repeats${Object.hasOwn(result.varying, "betaTrend") ? ", while its level drifts from year to year" : ""}.`,
    x: cycleAxis(result),
    curves: [{ points: cycle, steps, label: "beta" }],
  });
  return [season, course];
}

function reproductionFigures(result: FitResult): Figure[] {
  const { transmission, level, provenance } = result;
  if (transmission.every(({ Rt }) => Rt === null)) return [];
  const points = transmission.map((row) => ({
    x: row.time,
    estimate: row.Rt,
    lower: row.RtLower,
    upper: row.RtUpper,
  }));
  return [
    curveFigure({
      name: "rt",
      title: "Effective reproduction number",
      caption:
        "The number of people whom one case infects, given how many are still susceptible. Above the dashed line at 1 the epidemic grows; below it, it shrinks.",
      level,
      x: timeAxis(provenance.data.clock),
      yLabel: "Rt (infections per case)",
      curves: [{ points, colour: COLOURS.red, label: "Rt" }],
      references: [1],
      arbitrary: isOnRidge(result),
    }),
  ];
}

export function transmissionSection(result: FitResult): Section {
  return { title: "Transmission", blocks: [...betaFigures(result), ...reproductionFigures(result)] };
}

export function susceptiblesSection(result: FitResult): Section {
  const { details, level, provenance } = result;
  const title = "Susceptibles";
  if (!details.susceptibles?.length) return { title, blocks: [] };
  const figure = curveFigure({
    name: "susceptibles",
    title: "Number susceptible",
    caption: "Not observed: inferred from the reports and the model.",
    level,
    x: timeAxis(provenance.data.clock),
    yLabel: "Susceptible (people)",
    arbitrary: isOnRidge(result),
    curves: [{ points: overTime(details.susceptibles), colour: COLOURS.green, label: "Susceptible" }],
  });
  return { title, blocks: [figure] };
}

function whyItVaries({ method, provenance }: FitResult, name: string): string {
  if (name === "rho" && (method === "tsir" || method === "gradient")) {
    return "From the slope of the curve through cumulative births and cases. Its course depends on the smoother, and is no evidence that reporting changed.";
  }
  return isVarying(entryOf(provenance.model.file, name))
    ? `The model lets ${name} change over time.`
    : "The data asked for a slow drift, so the fit added this one to the model.";
}

export function varyingSection(result: FitResult): Section {
  const meanings = meaningsOf(result);
  const blocks = Object.entries(result.varying)
    .filter(([, rows]) => rows.length > 0)
    .map(
      ([name, rows]): Block =>
        curveFigure({
          name: `varying-${name}`,
          title: `${name} over time`,
          caption: whyItVaries(result, name),
          level: result.level,
          x: timeAxis(result.provenance.data.clock),
          yLabel: meanings.has(name) ? `${name} (${meanings.get(name)})` : name,
          curves: [{ points: overTime(rows), colour: COLOURS.purple, label: name }],
        }),
    );
  return { title: "Other changing parameters", blocks };
}
