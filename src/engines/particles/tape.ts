// A tape is a list of operations on columns, which the kernels run over a block of particles. Each quantity is
// computed as rarely as its inputs allow: for one lane if all particles share it, and once an interval if no
// step changes it.
import type { Operation } from "./kernels.ts";
import { type Block, isSlot, type Operand, type Workspace } from "./workspace.ts";

export interface Value {
  id: number;
  /** True where particles may differ in it. */
  wide: boolean;
  /** True where steps may differ in it. */
  moving: boolean;
  /** Null for a wide result, until the tape is finished. */
  operand: Operand | null;
}

/** Called where a check fails, with the check's three operands for a lane. Gives true to go on. */
export type OnHalt = (operandsAt: (lane: number) => number[], block: Block) => boolean;

interface Instruction {
  operation: Operation;
  result: Value;
  args: Value[];
  onHalt?: OnHalt;
}

const WORDS_EACH = 5;
const BYTES_EACH = 4 * WORDS_EACH;
const DRAWS: ReadonlySet<Operation> = new Set(["uniform", "poisson", "gamma", "binomial"]);

/** Runs instructions on a block. False where a check stopped it. */
export type Section = (block: Block) => boolean;

export interface Tape {
  /** What no step changes. It must run on a block before `body` does, and again after any other tape has. */
  prelude: Section;
  body: Section;
}

export class TapeBuilder {
  private readonly instructions: Instruction[] = [];
  private readonly known = new Map<string, Value>();
  private readonly constants = new Map<Value, number>();
  private count = 0;

  constructor(private readonly workspace: Workspace) {}

  private remember(key: string, make: () => Value): Value {
    const value = this.known.get(key) ?? make();
    this.known.set(key, value);
    return value;
  }

  /** A column or slot that is filled from outside. */
  given(operand: Operand, moving: boolean): Value {
    return this.remember(`@${operand}`, () => ({
      id: this.count++,
      wide: !isSlot(operand),
      moving,
      operand,
    }));
  }

  constant(number: number): Value {
    const value = this.remember(`=${number}`, () => this.given(this.workspace.newSlot(number), false));
    this.constants.set(value, number);
    return value;
  }

  isConstant(value: Value, number: number): boolean {
    return this.constants.get(value) === number;
  }

  private emit(operation: Operation, args: Value[], onHalt?: OnHalt): Value {
    const wide = DRAWS.has(operation) || args.some((arg) => arg.wide);
    const moving = DRAWS.has(operation) || args.some((arg) => arg.moving);
    const result = { id: this.count++, wide, moving, operand: wide ? null : this.workspace.newSlot() };
    this.instructions.push({ operation, result, args, onHalt });
    return result;
  }

  /** Repeated parts are computed once; draws never count as repeated. */
  apply(operation: Operation, ...operands: (Value | number)[]): Value {
    const args = operands.map((arg) => (typeof arg === "number" ? this.constant(arg) : arg));
    const neutral = operation === "add" ? 0 : operation === "multiply" ? 1 : null;
    if (neutral !== null && this.isConstant(args[0], neutral)) return args[1];
    if (neutral !== null && this.isConstant(args[1], neutral)) return args[0];
    if ((operation === "binomial" || operation === "poisson") && !args[args.length - 1].wide)
      args.push(this.given(this.workspace.newTable(), false));
    if (DRAWS.has(operation)) return this.emit(operation, args);
    return this.remember(`${operation} ${args.map(({ id }) => id)}`, () => this.emit(operation, args));
  }

  /** Adds shared terms first, so that the fewest additions are made for each particle. */
  sum(terms: readonly Value[]): Value {
    return byCost(terms).reduce((total, term) => this.apply("add", total, term), this.constant(0));
  }

  product(factors: readonly Value[]): Value {
    return byCost(factors).reduce((total, factor) => this.apply("multiply", total, factor), this.constant(1));
  }

  check(operation: "checkBelow" | "checkedProduct", args: Value[], onHalt: OnHalt): Value {
    return this.emit(operation, args, onHalt);
  }

  /** Puts a result straight into a column. What reads the column's old value must have been applied before. */
  store(column: Operand, operation: Operation, ...args: Value[]): void {
    const result = { id: this.count++, wide: true, moving: true, operand: column };
    this.instructions.push({ operation, result, args });
  }

  /** Gives each wide result a scratch column. Those of the body are reused, which keeps them in the cache. */
  private allocate(ordered: readonly Instruction[]): void {
    const lastUse = new Map<Value, Instruction>();
    for (const instruction of ordered) {
      for (const value of [instruction.result, ...instruction.args]) lastUse.set(value, instruction);
    }
    const reusable = new Set<Value>();
    const free: Operand[] = [];
    let used = 0;
    for (const instruction of ordered) {
      const { result, args } = instruction;
      if (result.operand === null) {
        result.operand = free.pop() ?? this.workspace.scratch(used++);
        if (result.moving) reusable.add(result);
      }
      for (const value of [result, ...args]) {
        if (lastUse.get(value) === instruction && reusable.delete(value)) free.push(value.operand as Operand);
      }
    }
  }

  private encode(instructions: readonly Instruction[]): Section {
    const { workspace } = this;
    const { kernels } = workspace;
    const start = workspace.allocate(BYTES_EACH * instructions.length);
    const end = start + BYTES_EACH * instructions.length;
    const words = new Uint32Array(workspace.buffer, start, WORDS_EACH * instructions.length);
    for (const [i, { operation, result, args }] of instructions.entries()) {
      const operands = [result, ...args].map(({ operand }) => operand as Operand);
      words.set([kernels[`Operation.${operation}`].value, ...operands], WORDS_EACH * i);
    }
    const { runTape } = kernels;
    const goesOn = (address: number, block: Block): boolean => {
      const { args, onHalt } = instructions[(address - start) / BYTES_EACH];
      const operandsAt = (lane: number): number[] =>
        args.map(({ operand }) => workspace.read(operand as Operand, block, lane));
      return onHalt?.(operandsAt, block) ?? true;
    };
    return (block) => {
      for (let next = start; next < end; next += BYTES_EACH) {
        next = runTape(next, end, block.first, block.lanes);
        if (next < end && !goesOn(next, block)) return false;
      }
      return true;
    };
  }

  finish(): Tape {
    const prelude = this.instructions.filter(({ result }) => !result.moving);
    const body = this.instructions.filter(({ result }) => result.moving);
    this.allocate([...prelude, ...body]);
    return { prelude: this.encode(prelude), body: this.encode(body) };
  }
}

/** Shared before wide, and within each, fixed before moving. */
export function byCost(values: readonly Value[]): Value[] {
  const cost = ({ wide, moving }: Value): number => 2 * Number(wide) + Number(moving);
  return values.toSorted((a, b) => cost(a) - cost(b));
}
