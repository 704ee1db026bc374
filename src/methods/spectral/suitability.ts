import { InputError } from "../../common/errors.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";

const LEAST_REPORTS = 48;
const LEAST_SHARE_PRESENT = 0.5;
/** The simulations' counts and their random numbers stay within a gigabyte below this. */
const MOST_SIMULATED_COUNTS = 8e6;

function refuse(code: string, problem: string, remedy: string): never {
  throw new InputError({ code, problem, remedy });
}

/** True where people enter the model, or can come back to a compartment that they left. */
function canRecur({ flows, compartments }: Model): boolean {
  if (flows.some(({ from }) => from === null)) return true;
  let moving = flows.filter(({ to }) => to !== null);
  for (const _ of compartments) {
    const fed = new Set(moving.map(({ to }) => to));
    moving = moving.filter(({ from }) => fed.has(from));
  }
  return moving.length > 0;
}

export function requireRepeatingBeta(model: Model): void {
  const beta = curvesOf(model).find(
    ({ name, periodic }) => !periodic && (name === "beta" || (model.renewal && name === "R")),
  );
  if (!beta) return;
  refuse(
    "no-timing-in-spectrum",
    `A spectrum does not say when anything happened, so it cannot estimate the form ${beta.form} of ${beta.name}.`,
    "Use --beta sinusoid, term, seasonal or constant, or --method laplace.",
  );
}

export function checkSuitability(model: Model, simulations: number): void {
  const { series, observations } = model;
  const reports = series.rows.length;
  if (!canRecur(model)) {
    refuse(
      "not-recurrent",
      "Spectral matching needs recurrent epidemics, and nothing in this model replenishes the susceptibles.",
      "Give --births, or use --model sirs; for one outbreak use --method laplace or trajectory.",
    );
  }
  if (!series.equalSteps)
    refuse(
      "unequal-steps",
      "A spectrum needs reports of equal length, and these differ.",
      "Use --aggregate, or another method.",
    );
  for (const { column, counts } of observations) {
    const present = counts.filter((count) => count !== null).length;
    if (present >= LEAST_REPORTS && present >= LEAST_SHARE_PRESENT * reports) continue;
    refuse(
      "too-few-reports",
      `A spectrum needs at least ${LEAST_REPORTS} counts, and no more than half missing; "${column}" has ${present} in ${reports} reports.`,
      "Use --method laplace, or choose a fuller stretch with --from and --to.",
    );
  }
  if (simulations * reports * observations.length > MOST_SIMULATED_COUNTS) {
    refuse(
      "too-many-simulations",
      `${simulations} simulations of ${reports} reports would not fit in memory.`,
      "Give fewer --particles.",
    );
  }
  requireRepeatingBeta(model);
}
