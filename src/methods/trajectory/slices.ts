import { fromUnconstrained } from "../../numerics/range.ts";
import { criticalValue } from "../../numerics/special.ts";
import type { Profile } from "../result.ts";
import type { Optimum } from "../shared/optimum.ts";
import { estimatedIn } from "../shared/posterior.ts";

/** In standard errors with the other parameters known, as multiples of the interval's half width. */
const OFFSETS = [-1.6, -1.2, -0.8, -0.4, 0, 0.4, 0.8, 1.2, 1.6];
/** On the unconstrained scale, for a parameter that the likelihood hardly notices. */
const WIDEST = 4;

/** The log likelihood along each estimated parameter, with the others at their estimates. */
export function slicesOf({ model, likelihood, values, point, score }: Optimum, level: number): Profile[] {
  const critical = criticalValue(level);
  const cutOff = score.logLik - critical ** 2 / 2;
  return estimatedIn(model).flatMap((index, j): Profile[] => {
    const { name, range, curve } = model.parameters[index];
    if (curve) return [];
    const half = Math.min(
      critical / Math.sqrt(score.information[j][j]),
      WIDEST * Math.max(1, Math.abs(point[j]) / 4),
    );
    const all = OFFSETS.map((offset) => {
      const value = fromUnconstrained(point[j] + offset * half, range);
      return { value, logLik: likelihood.logLik(values.with(index, value)) };
    });
    const endAt = ({ logLik }: Profile["points"][number]): Profile["lowerEnd"] =>
      logLik < cutOff ? "crossed" : "open";
    const points = all.filter(({ logLik }) => logLik > -Infinity);
    return [{ name, points, cutOff, lowerEnd: endAt(all[0]), upperEnd: endAt(all[all.length - 1]) }];
  });
}
