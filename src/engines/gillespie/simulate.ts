// Exact simulation of a model's jump process. Time is cut into windows, each with its own bounds on the rates;
// a window's length depends only on the past and affects only the speed.
import { FitError, InputError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { compile } from "../../model/expression/compile.ts";
import { constant, folder, substitute, variablesIn } from "../../model/expression/tree.ts";
import { initialState, inputsAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import type { Random } from "../../numerics/random.ts";
import type { PathRow } from "../ode/path.ts";
import { compileEventLoop, Draws, MOST_EXACT_RATES, type Process } from "./event-loop.ts";
import { boundsWithin, type Piece, piecesOf } from "./input-bounds.ts";
import { BOUNDS_OF, type Bounds } from "./intervals.ts";

/** Simulates one path. `pause` is awaited now and then, with the number of reports that are done. */
export type ExactSimulator = (random: Random, pause?: (done: number) => Promise<void>) => Promise<PathRow[]>;

type Bounder = ReturnType<typeof boundsWithin>;

/** Some ten minutes of work in one report: beyond it, the process has exploded or needs another engine. */
const MOST_EVENTS = 1e10;
/** As shares of a piece: the shortest window, and how closely to look where a rate might be negative. */
const SHORTEST_WINDOW = 2 ** -32;
const DOUBTFUL_WINDOW = 2 ** -4;

function checkExactlySimulable({ renewal, flows }: Model): void {
  const noisy = flows.find(({ noise }) => noise !== null);
  if (renewal || noisy) {
    throw new InputError({
      code: "not-for-gillespie",
      problem: noisy
        ? `The flow "${noisy.name}" has noise, which the Gillespie engine cannot simulate.`
        : "The Gillespie engine simulates flows between compartments, not a renewal equation.",
      remedy: noisy ? "Use --engine steps, or fix the noise at 0." : "Use --engine steps or ode.",
    });
  }
}

function describeFailure(model: Model, values: Float64Array, process: Process, what: string): string {
  const list = (names: string[], numbers: ArrayLike<number>): string[] =>
    names.map((name, i) => `${name} = ${formatNumber(numbers[i], 4)}`);
  const parameters = list(
    model.parameters.map(({ name }) => name),
    values,
  ).filter((_, i) => model.parameters[i].curve === null);
  const state = list(model.compartments, process.state);
  return `${what} at time ${formatNumber(process.time, 6)}, with ${[...state, ...parameters].join(", ")}.`;
}

export function exactSimulator(model: Model, values: Float64Array): ExactSimulator {
  checkExactlySimulable(model);
  const { flows } = model;
  const rates = flows.map(({ rate }) =>
    substitute(rate, (variable) =>
      variable.kind === "parameter" ? constant(values[variable.index]) : variable,
    ),
  );
  const loop = compileEventLoop(flows, rates, model.compartments.length);
  const computeRates = compile(rates);
  const used = variablesIn(rates, "input");
  const usedInputs = used.map((index) => model.inputs[index]);
  const inputs = new Float64Array(model.inputs.length);
  const perHead = new Float64Array(flows.length);

  function fail(process: Process, code: string, what: string, remedy: string): never {
    throw new FitError({ code, problem: describeFailure(model, values, process, what), remedy });
  }

  function exactRate(process: Process, flow: number, time: number): number {
    const { from, name } = flows[flow];
    const heads = from === null ? 1 : process.state[from];
    if (heads === 0) return 0;
    computeRates(process.state, values, inputsAt(model, values, time, inputs), perHead);
    if (perHead[flow] >= 0 && perHead[flow] < Infinity) return heads * perHead[flow];
    const what = `The rate of the flow "${name}" is ${formatNumber(perHead[flow])}`;
    return fail({ ...process, time }, "bad-rate", what, "A rate must be finite and never negative.");
  }

  /** Sets the bounds for a window of at most `longest`, short enough for them to be close; gives its end. */
  function openWindow(process: Process, piece: Piece, bounders: Bounder[], longest: number): number {
    const { time, rateBounds } = process;
    const whole = piece.end - piece.start;
    for (let length = longest; ; length /= 2) {
      const until = Math.min(piece.end, time + length);
      const boundsOf = folder<Bounds>((node, [a, b, c]) => {
        if (node.kind === "number") return [node.value, node.value];
        return node.kind === "call" ? BOUNDS_OF[node.op](a, b, c) : bounders[node.index](time, until);
      });
      for (const [i, term] of loop.timeTerms.entries()) process.termBounds.set(boundsOf(term), 2 * i);
      loop.boundRates(process);
      let slack = 0;
      let unbounded = -1;
      let doubtful = false;
      for (let k = 0; k < flows.length; k++) {
        const [low, high] = [rateBounds[2 * k], rateBounds[2 * k + 1]];
        slack += high - Math.max(0, low);
        if (!(high >= 0 && high < Infinity)) unbounded = k;
        if (low >= 0 && high < Infinity) continue;
        doubtful = true;
        exactRate(process, k, (time + until) / 2);
      }
      const shortest = length <= SHORTEST_WINDOW * whole || time + length / 2 === time;
      const close = slack * length <= MOST_EXACT_RATES / 8 && !(doubtful && length > DOUBTFUL_WINDOW * whole);
      if (unbounded < 0 && (close || shortest)) return until;
      if (shortest) {
        const what = `The rate of the flow "${flows[unbounded].name}" has no finite bound`;
        fail(process, "bad-rate", what, "Look for a division by a quantity that reaches 0.");
      }
    }
  }

  async function cross(process: Process, piece: Piece, pause: () => Promise<void>): Promise<void> {
    const bounders: Bounder[] = [];
    for (const index of used) bounders[index] = boundsWithin(model.inputs[index], values, piece);
    let length = piece.end - piece.start;
    while (process.time < piece.end) {
      const until = openWindow(process, piece, bounders, length);
      length = Math.min(2 * (until - process.time), piece.end - piece.start);
      const leastRate = process.rateBounds.reduce((total, bound, i) => total + (i % 2 ? 0 : bound), 0);
      if (leastRate * (piece.end - piece.start) > MOST_EVENTS) {
        const what = `Events are too many to simulate one by one (${formatNumber(leastRate)} per time unit)`;
        fail(
          process,
          "too-many-events",
          what,
          "Use --engine steps, and check that no rate grows without limit.",
        );
      }
      loop.advance(process, until);
      if (process.time < until) await pause();
    }
  }

  const { rows } = model.series;
  const leadIn =
    model.t0 < rows[0].start ? piecesOf(model, usedInputs, { start: model.t0, end: rows[0].start }) : [];
  const reports = rows.map((row) => piecesOf(model, usedInputs, row));

  return async (random, pause = async (): Promise<void> => {}) => {
    const process: Process = {
      time: model.t0,
      state: initialState(model, values).map(Math.round),
      totals: new Float64Array(flows.length),
      termBounds: new Float64Array(2 * loop.timeTerms.length),
      rateBounds: new Float64Array(2 * flows.length),
      draws: new Draws(random),
      exactRate: (flow, time) => exactRate(process, flow, time),
    };
    const path: PathRow[] = [];
    for (const piece of leadIn) await cross(process, piece, () => pause(0));
    for (const [done, pieces] of reports.entries()) {
      process.totals.fill(0);
      for (const piece of pieces) await cross(process, piece, () => pause(done));
      path.push({ state: process.state.slice(), flows: process.totals.slice() });
      await pause(done + 1);
    }
    return path;
  };
}
