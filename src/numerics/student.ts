import { bisect } from "./bisect.ts";
import { betainc } from "./special.ts";

/** The multiple of an estimated standard error that spans a central interval of Student's t. */
export function studentCritical(level: number, degrees: number): number {
  // t² / (degrees + t²) is beta distributed.
  const share = bisect((x) => betainc(x, 0.5, degrees / 2), level, 0, 1, 44);
  return Math.sqrt((degrees * share) / (1 - share));
}
