// Weak priors for a forecast's parameters, on their unconstrained scale.
import { estimatedIn } from "../../methods/shared/posterior.ts";
import type { Expr } from "../../model/expression/tree.ts";
import { DISPERSION_KEY } from "../../model/file.ts";
import type { Model } from "../../model/model.ts";
import type { Objective } from "../../numerics/scoring.ts";
import { sum } from "../../numerics/summaries.ts";

/** The log density at a coordinate, its slope, and minus its second derivative. */
type LogPrior = (x: number) => [value: number, slope: number, curvature: number];

/** The power of each kind of dispersion that is proportional to a standard deviation. */
const SD_POWER = { size: -0.5, theta: -0.5, phi: 0.5, sd: 1 };

const uniformShare: LogPrior = (x) => {
  const share = 1 / (1 + Math.exp(-x));
  return [-Math.abs(x) - 2 * Math.log1p(Math.exp(-Math.abs(x))), 1 - 2 * share, 2 * share * (1 - share)];
};

/** Uniform between two bounds; for noise, flat in its standard deviation; otherwise flat as it is. */
function flatPriors(model: Model): LogPrior[] {
  const noises: [Expr | null, number][] = [
    ...model.flows.map(({ noise }): [Expr | null, number] => [noise, SD_POWER.sd]),
    ...model.observations.map(({ dispersion, family }): [Expr, number] => [
      dispersion,
      SD_POWER[DISPERSION_KEY[family] ?? "sd"],
    ]),
    [model.renewal?.theta ?? null, SD_POWER.theta],
  ];
  return estimatedIn(model).map((index): LogPrior => {
    const { curve, range } = model.parameters[index];
    if (!curve && range.every(Number.isFinite)) return uniformShare;
    const noise = noises.find(([expr]) => expr?.kind === "parameter" && expr.index === index);
    const power = noise && Number.isFinite(range[0]) ? noise[1] : 0;
    return (x) => [power * x, power, 0];
  });
}

/** The log posterior under those priors. The likelihood is read at each point plus `offset`. */
export function withFlatPriors(model: Model, likelihood: Objective, offset: Float64Array): Objective {
  const priors = flatPriors(model);
  const shifted = (point: Float64Array): Float64Array => point.map((x, j) => x + offset[j]);
  const logPrior = (point: Float64Array): number => sum(point.map((x, j) => priors[j](x)[0]));
  return {
    value: (point) => likelihood.value(shifted(point)) + logPrior(point),
    slope(point) {
      const found = likelihood.slope(shifted(point));
      return (
        found && {
          value: found.value + logPrior(point),
          gradient: found.gradient.map((slope, j) => slope + priors[j](point[j])[1]),
          information: found.information.map((row, j) => row.with(j, row[j] + priors[j](point[j])[2])),
        }
      );
    },
  };
}
