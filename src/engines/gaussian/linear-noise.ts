// Carries the moments of a compartmental model from report to report.
import { InputError } from "../../common/errors.ts";
import { compile } from "../../model/expression/compile.ts";
import { INSIDE, inputsAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { clamp } from "../../numerics/summaries.ts";
import { InputGrid } from "./input-grid.ts";
import { layoutOf, momentEquations } from "./moment-equations.ts";
import { clearTotal, type Dynamics, momentsLength, type Pass } from "./moments.ts";

/** A step is at most this share of the fastest time scale; at twice that, found afterwards, it is redone. */
const STEP_SHARE = 0.45;
const STEPS_PER_SEASON = 16;
/** The steps allowed in one piece. A long series shares a budget, as the inputs at every step are kept in memory. */
const MAX_STEPS = { ofAll: 2 ** 18, least: 128, most: 4096 };
/** The work grows with the cube of the number of compartments. */
const MAX_SIZE = 40;

/** A stretch of time in which no input jumps. */
interface Piece {
  from: number;
  to: number;
  /** False before the first report. */
  counted: boolean;
  steps: number;
  grid: InputGrid | null;
}

function piecesOf(model: Model, from: number, to: number, counted: boolean): Piece[] {
  if (!(to > from)) return [];
  const jumps = model.jumpsBetween(from, to);
  return [from, ...jumps].map((start, i) => ({
    from: start,
    to: jumps[i] ?? to,
    counted,
    steps: 0,
    grid: null,
  }));
}

/** Before the first report nothing is observed; pieces as long as it let the step size follow the epidemic. */
function leadIn(model: Model): Piece[] {
  const [{ start, end }] = model.series.rows;
  const count = Math.ceil((start - model.t0) / (end - start) - 1e-9);
  const edge = (i: number): number => model.t0 + ((start - model.t0) * i) / count;
  return Array.from({ length: count }, (_, i) => piecesOf(model, edge(i), edge(i + 1), false)).flat();
}

function gridOf(model: Model, piece: Piece, steps: number): InputGrid {
  if (piece.grid && piece.steps === steps) return piece.grid;
  const share = (i: number): number => Math.min(1 - INSIDE, Math.max(INSIDE, i / (2 * steps)));
  piece.steps = steps;
  piece.grid = new InputGrid(
    model,
    Array.from({ length: 2 * steps + 1 }, (_, i) => piece.from + share(i) * (piece.to - piece.from)),
  );
  return piece.grid;
}

export function linearNoiseDynamics(model: Model): Dynamics {
  const layout = layoutOf(model);
  const { size, totals, positions } = layout;
  if (size > MAX_SIZE) {
    throw new InputError({
      code: "model-too-large",
      problem: `The Gaussian filter follows at most ${MAX_SIZE} compartments and counted flows, and this model has ${size}.`,
      remedy: "Use --method trajectory, or --method if2 with --warm-start off.",
    });
  }
  const { integrate, pace } = momentEquations(model, layout);
  const initial = compile(model.initial);
  const pieces = model.series.rows.map(({ start, end }, r) => [
    ...(r === 0 ? leadIn(model) : []),
    ...piecesOf(model, start, end, true),
  ]);
  const isSeasonal = model.inputs.some((input) =>
    input.kind === "curve" ? input.periodic : input.name === "season",
  );
  const leastPace = isSeasonal && model.seasons ? (STEP_SHARE * STEPS_PER_SEASON) / model.seasons.period : 0;
  const maxSteps = clamp(MAX_STEPS.ofAll / pieces.flat().length, MAX_STEPS.least, MAX_STEPS.most);
  const width = model.inputs.length;
  const before = new Float64Array(momentsLength(size));

  const stepsFor = (speed: number, length: number): number =>
    Math.max(1, Math.ceil((Math.max(speed, leastPace) * length) / STEP_SHARE));

  function crossAfresh(moments: Float64Array, piece: Piece, values: Float64Array): boolean {
    const length = piece.to - piece.from;
    let grid = gridOf(model, piece, piece.steps || 1);
    grid.refresh(values);
    before.set(moments);
    for (let steps = stepsFor(pace(moments, values, grid.inputs, 0), length); steps <= maxSteps; ) {
      if (steps !== piece.steps) {
        grid = gridOf(model, piece, steps);
        grid.refresh(values);
      }
      integrate(moments, values, grid.inputs, steps, length / steps);
      let needed = stepsFor(pace(moments, values, grid.inputs, 2 * steps * width), length);
      // A rate that is negative at the start is the model's fault; one that turns so may be the step's.
      for (let i = 0; i < size; i++) if (!(moments[i] > -1e-6 * (1 + before[i]))) needed = Number.NaN;
      if (needed <= 2 * steps) return true;
      steps = Math.min(needed || Infinity, 8 * steps);
      moments.set(before);
    }
    return false;
  }

  return {
    ...layout,
    start(values: Float64Array): Float64Array | null {
      const state = new Float64Array(positions.length);
      initial([], values, inputsAt(model, values, model.t0), state);
      if (!state.every((count) => count > -1e-6 && count < Infinity)) return null;
      const moments = new Float64Array(before.length);
      positions.forEach((position, i) => {
        if (position >= 0) moments[position] = Math.max(0, state[i]);
      });
      return moments;
    },
    advance(moments: Float64Array, report: number, values: Float64Array, pass: Pass): boolean {
      for (const piece of pieces[report]) {
        if (pass === "fresh" || !piece.grid) {
          if (!crossAfresh(moments, piece, values)) return false;
        } else {
          if (pass === "other-curves") piece.grid.refresh(values);
          integrate(moments, values, piece.grid.inputs, piece.steps, (piece.to - piece.from) / piece.steps);
        }
        if (!piece.counted) for (const total of totals) clearTotal(moments, size, total);
      }
      return true;
    },
    visitCoefficients(report: number, visit: (index: number) => void): void {
      for (const { grid } of pieces[report]) grid?.coefficients.forEach(visit);
    },
  };
}
