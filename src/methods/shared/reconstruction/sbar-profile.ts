import type { Profile } from "../../result.ts";
import type { Reconstruction } from "./reconstruct.ts";
import { refit, type SbarFit, type SusceptibleRegression, sbarScale } from "./sbar-fit.ts";

export interface ProfiledFit extends SbarFit {
  /** The root of twice the fall in log likelihood from the best fit. */
  distance: number;
}

export interface SbarProfile {
  profile: Profile;
  /** The fits whose sbar lies in its interval, in order of sbar. */
  inside: ProfiledFit[];
}

const FIRST_STRIDE = 0.1;
/** The walk aims at strides of this share of the way to the cut-off, and goes on to this multiple of it. */
const STRIDE_SHARE = 0.3;
const OVERSHOOT = 1.7;

/** Walks out from the best sbar on each side. `scale` turns the objective into twice a log likelihood. */
export function profileSbar(
  problem: SusceptibleRegression,
  reconstruction: Reconstruction,
  best: SbarFit,
  { scale, critical }: { scale: number; critical: number },
): SbarProfile {
  const { ends, sbarAt, of } = sbarScale(reconstruction);
  const visit = (x: number, near: SbarFit): ProfiledFit | null => {
    const tried = refit(problem, reconstruction.at(sbarAt(x)), near);
    return (
      tried && {
        ...tried,
        distance: Math.sqrt(Math.max(0, tried.fit.objective - best.fit.objective) / scale),
      }
    );
  };
  const top: ProfiledFit = { ...best, distance: 0 };
  const [below, above] = ends.map((end) => {
    const fits: ProfiledFit[] = [];
    let [last, x, stride, crossed] = [top, of(best.state.sbar), FIRST_STRIDE, false];
    while (Math.abs(end - x) > 1e-9 && last.distance < OVERSHOOT * critical) {
      const move = Math.sign(end - x) * Math.min(stride, Math.abs(end - x));
      const next = visit(x + move, last);
      if (!next) break;
      const rise = next.distance - last.distance;
      if (rise > 2 * STRIDE_SHARE * critical && stride > 1e-6) {
        stride /= 3;
        continue;
      }
      if (!crossed && next.distance > critical) {
        const edge = visit(x + (move * (critical - last.distance)) / rise, last);
        if (edge) fits.push({ ...edge, distance: critical });
        crossed = true;
      }
      fits.push(next);
      [last, x] = [next, x + move];
      stride *= Math.min(3, (STRIDE_SHARE * critical) / Math.abs(rise));
    }
    return { fits, crossed };
  });
  const fits = [...below.fits.reverse(), top, ...above.fits];
  return {
    inside: fits.filter(({ distance }) => distance <= critical),
    profile: {
      name: "sbar",
      points: fits.map(({ state, distance }) => ({ value: state.sbar, logLik: -(distance ** 2) / 2 })),
      cutOff: -(critical ** 2) / 2,
      lowerEnd: below.crossed ? "crossed" : "bound",
      upperEnd: above.crossed ? "crossed" : "bound",
    },
  };
}
