// One step of the process, Euler-multinomial (Bretó and others 2009). Rates are taken at the step's start. The exits from a
// compartment are binomial, and are split among its flows by conditional binomials; inflows are Poisson.
import { type Expr, isConstant, substitute, ZERO } from "../../model/expression/tree.ts";
import { startingValues, valueAt } from "../../model/inputs.ts";
import type { Flow } from "../../model/model.ts";
import type { Layout } from "./layout.ts";
import { type ModelTape, ModelTapeBuilder } from "./model-tape.ts";
import { dependsOnState } from "./step-size.ts";
import type { OnHalt, Value } from "./tape.ts";
import type { Operand } from "./workspace.ts";

/** A corrected rate exists only while rate · dt is below 1; this allows for rounding. */
export const FULL_STEP = 1 - 1e-9;

/** Below this variance gamma noise is 1 to working precision. */
const LEAST_NOISE_VARIANCE = 1e-30;

export interface StepPlan {
  dt: Operand;
  stepCorrection: boolean;
  /** Parameters taken to be 0, so that the flows they switch off cost nothing. */
  zeros: ReadonlySet<number>;
  /** Where `subject`, such as "The rate of the flow x", is negative or not finite. */
  onBadValue(subject: string, isTimesStep: boolean): OnHalt;
  onLongStep(compartment: number): OnHalt;
  /** For a renewal model: the hazard of its first flow, and what to do with that flow's count. */
  infections?: { hazard(step: StepBuilder): Value; record(step: StepBuilder, count: Value): void };
}

interface Exit {
  flow: number;
  hazard: Value;
}

export class StepBuilder extends ModelTapeBuilder {
  readonly dt: Value;
  private readonly flows: Flow[];
  private readonly counts = new Map<number, Value>();

  constructor(
    layout: Layout,
    private readonly plan: StepPlan,
  ) {
    super(layout);
    this.dt = this.given(plan.dt, false);
    this.flows = layout.model.flows.map((flow) => ({
      ...flow,
      rate: this.simplify(flow.rate),
      noise: this.simplify(flow.noise ?? ZERO),
    }));
  }

  simplify(expr: Expr): Expr {
    const { zeros } = this.plan;
    return substitute(expr, (variable) =>
      variable.kind === "parameter" && zeros.has(variable.index) ? ZERO : variable,
    );
  }

  /** The product of two factors, refused where it is negative or not finite and `source` is not empty. */
  checked(subject: string, [a, b]: [Value, Value], isTimesStep: boolean, source?: Value): Value {
    const onHalt = this.plan.onBadValue(subject, isTimesStep);
    return this.check("checkedProduct", [a, b, source ?? this.constant(1)], onHalt);
  }

  private plainHazard({ name, rate, from }: Flow): Value {
    // Such a rate may well be 0/0 once everybody has left.
    const source = from !== null && dependsOnState(rate) ? this.state(from) : undefined;
    return this.checked(`The rate of the flow "${name}"`, this.factorise(rate, this.dt), true, source);
  }

  state(compartment: number): Value {
    return this.given(this.layout.states[compartment], true);
  }

  /** Gamma white noise, integrated over the step and divided by it, has mean 1 and variance s²/dt. */
  private withNoise({ name, noise }: Flow, hazard: Value): Value {
    if (noise === null || isConstant(noise, 0)) return hazard;
    const s = this.checked(
      `The noise of the flow "${name}"`,
      [this.valueOfExpr(noise), this.constant(1)],
      false,
    );
    const variance = this.apply(
      "max",
      this.apply("divide", this.product([s, s]), this.dt),
      LEAST_NOISE_VARIANCE,
    );
    return this.product([hazard, variance, this.apply("gamma", this.apply("divide", 1, variance))]);
  }

  /** Scales the rates that do not depend on the state, so that their sum is `correctedRate` of itself. */
  private corrected(compartment: number, exits: Exit[]): Exit[] {
    const steady = exits.filter(({ flow }) => !dependsOnState(this.flows[flow].rate));
    if (!this.plan.stepCorrection || steady.length === 0) return exits;
    const total = this.sum(steady.map(({ hazard }) => hazard));
    this.check("checkBelow", [total, this.constant(FULL_STEP)], this.plan.onLongStep(compartment));
    const bounded = this.apply("min", total, FULL_STEP);
    const target = this.apply("multiply", this.apply("log1p", this.apply("multiply", bounded, -1)), -1);
    const scaled = (hazard: Value): Value =>
      steady.length === 1 ? target : this.product([hazard, this.apply("share", target, total)]);
    return exits.map((exit) => (steady.includes(exit) ? { ...exit, hazard: scaled(exit.hazard) } : exit));
  }

  private liveFlowsFrom(compartment: number | null): number[] {
    return [...this.flows.keys()].filter(
      (flow) => this.flows[flow].from === compartment && !isConstant(this.flows[flow].rate, 0),
    );
  }

  private exitsOf(compartment: number): Exit[] {
    const plain = this.liveFlowsFrom(compartment).map((flow) => ({
      flow,
      hazard: this.plainHazard(this.flows[flow]),
    }));
    const exits = this.corrected(compartment, plain).map(({ flow, hazard }) => ({
      flow,
      hazard: this.withNoise(this.flows[flow], hazard),
    }));
    const ordered = this.merged(exits.toSorted((a, b) => this.rank(a.flow) - this.rank(b.flow) || 0));
    const { infections } = this.plan;
    return infections ? [...ordered, { flow: 0, hazard: infections.hazard(this) }] : ordered;
  }

  /** Small shares are quicker to draw, so rare exits such as deaths should come first. */
  private rank(flow: number): number {
    const { model } = this.layout;
    const { rate } = this.flows[flow];
    return dependsOnState(rate) ? Infinity : valueAt(model, rate, startingValues(model), model.t0);
  }

  /** Exits that lead to the same place, and that nobody counts, need not be told apart. */
  private merged(exits: readonly Exit[]): Exit[] {
    const groups = new Map<string, Exit>();
    for (const { flow, hazard } of exits) {
      const key = this.layout.totals.has(flow) ? `flow ${flow}` : `to ${this.flows[flow].to}`;
      const earlier = groups.get(key);
      groups.set(key, { flow, hazard: earlier ? this.sum([earlier.hazard, hazard]) : hazard });
    }
    return [...groups.values()];
  }

  /** Gives the number who leave. */
  private drawExits(compartment: number, exits: readonly Exit[]): Value {
    const remaining = exits.map(({ hazard }) => hazard);
    for (let i = exits.length - 2; i >= 0; i--) remaining[i] = this.sum([remaining[i], remaining[i + 1]]);
    const leaving = this.apply("binomial", this.state(compartment), this.apply("exitChance", remaining[0]));
    let rest = leaving;
    for (const [i, { flow, hazard }] of exits.slice(0, -1).entries()) {
      const count = this.apply("binomial", rest, this.apply("share", hazard, remaining[i]));
      this.counts.set(flow, count);
      rest = this.apply("subtract", rest, count);
    }
    this.counts.set(exits[exits.length - 1].flow, rest);
    return leaving;
  }

  /** Every check and draw comes before the first store, so a step that halts has changed nothing. */
  build(): ModelTape {
    const { states, totals } = this.layout;
    const leaving = states.map((_, compartment) => {
      const exits = this.exitsOf(compartment);
      return exits.length > 0 ? this.drawExits(compartment, exits) : this.constant(0);
    });
    for (const flow of this.liveFlowsFrom(null)) {
      const mean = this.withNoise(this.flows[flow], this.plainHazard(this.flows[flow]));
      this.counts.set(flow, this.apply("poisson", mean));
    }
    for (const [compartment, column] of states.entries()) {
      const entering = [...this.counts].filter(([flow]) => this.flows[flow].to === compartment);
      const arrivals = this.sum(entering.map(([, count]) => count));
      this.store(column, "addSubtract", this.state(compartment), arrivals, leaving[compartment]);
    }
    for (const [flow, count] of this.counts) {
      const column = totals.get(flow);
      if (column !== undefined) this.store(column, "add", this.given(column, true), count);
    }
    this.plan.infections?.record(this, this.counts.get(0) as Value);
    return this.finish();
  }
}
