import { FitError } from "../../common/errors.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import { lastAtMost } from "../../numerics/summaries.ts";
import type { Layout } from "./layout.ts";
import type { OnHalt } from "./tape.ts";
import type { Weights } from "./weights.ts";

/** Turns what goes wrong in a particle into an error that names it, or drops the particle. */
export class Faults {
  constructor(
    private readonly layout: Layout,
    private readonly weights: Weights,
    private readonly drops: boolean,
  ) {}

  private parametersOf(particle: number): string {
    const { model, parameters } = this.layout;
    const values = this.layout.entriesOf(parameters, particle);
    const named = model.parameters.flatMap(({ name, curve }, i) =>
      curve === null ? [`${name} = ${formatNumber(values[i], 4)}`] : [],
    );
    return named.length > 0 ? `the parameters are ${listInWords(named)}` : "there are no constant parameters";
  }

  /** "where S = 10 and I = 2, and the parameters are beta = 2" */
  describe(particle: number): string {
    const { model, states } = this.layout;
    const state = this.layout.entriesOf(states, particle).map((n, i) => `${model.compartments[i]} = ${n}`);
    return `where ${listInWords(state)}, and ${this.parametersOf(particle)}`;
  }

  private moment(time: number): string {
    const { rows } = this.layout.model.series;
    const starts = rows.map(({ start }) => start);
    const report = rows[lastAtMost(starts, time)];
    const within = report?.date && time < report.end ? ` (in ${describeReport(report)})` : "";
    return `at time ${formatNumber(time, 6)}${within}`;
  }

  /** Throws, or drops the particle. `time` is null before it has a state. */
  condemn(particle: number, code: string, what: string, time: number | null, remedy: string): void {
    if (this.drops) {
      this.weights.drop(particle);
      return;
    }
    const context =
      time === null
        ? `, where ${this.parametersOf(particle)}`
        : ` ${this.moment(time)}, ${this.describe(particle)}`;
    throw new FitError({ code, problem: `${what}${context}.`, remedy });
  }

  /** For a checked product, which is `subject` times a scale. */
  onBadProduct(code: string, subject: string, now: () => { time: number | null; scale: number }): OnHalt {
    const remedy = "Change the parameters or the formula, so that it stays finite and at least 0.";
    return (operandsAt, block) => {
      const { time, scale } = now();
      for (let lane = 0; lane < block.count; lane++) {
        const [a, b, source] = operandsAt(lane);
        if (source === 0 || (a * b >= 0 && a * b < Infinity)) continue;
        const value = (a * b) / scale;
        const shown = Number.isNaN(value)
          ? "undefined"
          : Number.isFinite(value)
            ? formatNumber(value)
            : "infinite";
        this.condemn(block.first + lane, code, `${subject} is ${shown}`, time, remedy);
      }
      return true;
    };
  }
}
