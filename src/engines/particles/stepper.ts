import { FitError } from "../../common/errors.ts";
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { INSIDE } from "../../model/inputs.ts";
import type { Faults } from "./faults.ts";
import type { Layout } from "./layout.ts";
import type { ModelTape } from "./model-tape.ts";
import type { RenewalHistory } from "./renewal-history.ts";
import { stepsOver } from "./step-size.ts";
import { FULL_STEP, StepBuilder } from "./step-tape.ts";
import type { OnHalt } from "./tape.ts";
import { type Block, isSlot, type Operand } from "./workspace.ts";

const MOST_PARTS = 1000;

/** Takes blocks of particles through the steps of an interval. */
export class Stepper {
  readonly warnings: Warning[] = [];
  private readonly dtSlot: Operand;
  private zeros: number[];
  private tape: ModelTape;
  /** Of the step in hand. */
  private time = 0;
  private length = 0;
  /** Into how many parts the step that last halted must be cut. */
  private parts = 1;

  constructor(
    private readonly layout: Layout,
    private readonly faults: Faults,
    private readonly dt: number,
    private readonly stepCorrection: boolean,
    private readonly history: RenewalHistory | null,
  ) {
    this.dtSlot = layout.workspace.newSlot();
    this.zeros = layout.model.parameters.flatMap(({ value, estimated }, i) =>
      value === 0 && !estimated && isSlot(layout.parameters[i]) ? [i] : [],
    );
    this.tape = this.build();
  }

  private build(): ModelTape {
    return new StepBuilder(this.layout, {
      dt: this.dtSlot,
      stepCorrection: this.stepCorrection,
      zeros: new Set(this.zeros),
      onBadValue: (subject, isTimesStep) =>
        this.faults.onBadProduct("bad-rate", subject, () => ({
          time: this.time,
          scale: isTimesStep ? this.length : 1,
        })),
      onLongStep: (compartment) => this.onLongStep(compartment),
      infections: this.history ?? undefined,
    }).build();
  }

  private onLongStep(compartment: number): OnHalt {
    const name = this.layout.model.compartments[compartment];
    return (operandsAt, block) => {
      const totals = Array.from({ length: block.count }, (_, lane) => operandsAt(lane)[0]);
      const largest = Math.max(...totals);
      this.parts = Math.floor(largest / FULL_STEP) + 1;
      if (this.parts === 1) return true;
      const stay = `The mean stay in ${name}, ${formatNumber(this.length / largest)},`;
      const step = `the time step, ${formatNumber(this.length)}`;
      if (this.parts > MOST_PARTS) {
        const where = this.faults.describe(block.first + totals.indexOf(largest));
        throw new FitError({
          code: "bad-rate",
          problem: `${stay} is far shorter than ${step}, at time ${formatNumber(this.time, 6)}, ${where}.`,
          remedy: "Check the units of its exit rates, or give a shorter --dt.",
        });
      }
      if (this.warnings.length === 0) {
        const message = `${stay} is no longer than ${step}, so steps were subdivided. A shorter --dt is more accurate.`;
        this.warnings.push({ code: "step-subdivided", message });
      }
      return false;
    };
  }

  /** To be called when the parameters have changed. */
  reviewValues(): void {
    if (this.zeros.every((i) => this.layout.values[i] === 0)) return;
    this.zeros = [];
    this.tape = this.build();
  }

  advance(block: Block, from: number, to: number): void {
    this.history?.prepare(block);
    const cuts = this.history?.cutsBetween(from, to) ?? [from, to];
    for (let i = 1; i < cuts.length; i++) {
      const span = cuts[i] - cuts[i - 1];
      this.takeSteps(block, cuts[i - 1], span, stepsOver(span, this.dt));
    }
  }

  private begin(block: Block, time: number, length: number): boolean {
    this.time = time;
    this.length = length;
    this.layout.workspace.setSlot(this.dtSlot, length);
    return this.tape.prelude(block);
  }

  private takeSteps(block: Block, from: number, span: number, steps: number): void {
    const { layout, tape, history } = this;
    const length = span / steps;
    if (!this.begin(block, from, length)) {
      this.takeSteps(block, from, span, steps * this.parts);
      return;
    }
    for (let step = 0; step < steps; step++) {
      const time = from + step * length;
      this.time = time;
      // Just inside the step, so that rounding cannot put its start before a jump.
      layout.loadInputs(tape.inputs, time + INSIDE * length, block);
      history?.beforeStep(block, time);
      if (tape.body(block)) history?.afterStep(block, time);
      else {
        this.takeSteps(block, time, length, this.parts);
        this.begin(block, time, length);
      }
    }
  }
}
