import { InputError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { instantiateKernels, type Kernels } from "./kernels.ts";

/** Where a tape finds a quantity. The two lowest bits of the address tell the kernels its kind. */
export type Operand = number;
const SLOT_TAG = 1;
const SWARM_TAG = 2;

/** Consecutive particles, worked on together. `lanes` is `count` padded to a multiple of 8. */
export interface Block {
  index: number;
  first: number;
  count: number;
  lanes: number;
}

const LANE_GROUP = 8;
const PAGE_BYTES = 65_536;
const MOST_PARTICLE_BYTES = 2e9;
const MOST_OPERATIONS = 200_000;
/** For the tapes of `evaluate`, which the model does not foretell. */
const SPARE_BYTES = 2e6;
/** Further draws go without a table, and are only slower for it. */
const MOST_TABLES = 16;

/** The most that a workspace must hold. Reserving far more would set off the garbage collector. */
export interface Room {
  /** Of the whole swarm. */
  columns: number;
  /** Instructions, each with a slot or a block column for its result. */
  operations: number;
  tables: number;
}

const padded = (count: number): number => Math.ceil(count / LANE_GROUP) * LANE_GROUP;

export const isSlot = (operand: Operand): boolean => operand % 2 === SLOT_TAG;

/** Refuses a swarm that would be too large, before any of it is made. */
function checkMemory(particles: number, columns: number): void {
  const bytes = 8 * columns * particles;
  if (bytes <= MOST_PARTICLE_BYTES) return;
  throw new InputError({
    code: "too-many-particles",
    problem: `${particles} particles of this model need ${formatNumber(bytes / 1e9)} GB, and the limit is 2 GB.`,
    remedy: `Give --particles ${Math.floor(MOST_PARTICLE_BYTES / (8 * columns))} or fewer.`,
  });
}

const modelTooLarge = (): InputError =>
  new InputError({
    code: "model-too-large",
    problem: "The model has too many flows, terms or lags for the particle engine.",
    remedy: "Simplify it. For a renewal model, give a longer --dt or a shorter generation interval.",
  });

/** The kernels and their memory. It is sized once, so views of it stay valid. */
export class Workspace {
  readonly kernels: Kernels;
  readonly blocks: Block[] = [];
  /** The length of a column of the swarm. */
  readonly lanes: number;
  readonly buffer: ArrayBuffer;
  private readonly heap: Float64Array;
  private readonly blockSize: number;
  private readonly scratchColumns: Operand[] = [];
  private tablesLeft: number;
  private nextFree: number;
  private readonly firstColumn: number;
  private nextColumn: number;

  constructor(
    readonly size: number,
    { columns, operations, tables }: Room,
  ) {
    if (operations > MOST_OPERATIONS) throw modelTooLarge();
    checkMemory(size, columns);
    this.kernels = instantiateKernels();
    this.blockSize = this.kernels.BLOCK.value;
    this.lanes = padded(size);
    for (let first = 0; first < size; first += this.blockSize) {
      const count = Math.min(this.blockSize, size - first);
      this.blocks.push({ index: this.blocks.length, first, count, lanes: padded(count) });
    }
    this.nextFree = Math.ceil(this.kernels.firstFreeAddress() / 64) * 64;
    this.tablesLeft = Math.min(tables, MOST_TABLES);
    const operationBytes = 8 * (this.blockSize + 3 * LANE_GROUP);
    const tableBytes = this.tablesLeft * this.kernels.TABLE_BYTES.value;
    this.firstColumn = this.nextFree + SPARE_BYTES + operations * operationBytes + tableBytes;
    this.nextColumn = this.firstColumn;
    const { memory } = this.kernels;
    const bytes = this.firstColumn + columns * this.columnBytes();
    memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
    this.buffer = memory.buffer;
    this.heap = new Float64Array(this.buffer);
  }

  /** A spare group of lanes keeps columns from falling on the same cache lines. */
  private columnBytes(): number {
    return 8 * (this.lanes + LANE_GROUP);
  }

  allocate(bytes: number): number {
    const address = this.nextFree;
    this.nextFree += Math.ceil(bytes / 64) * 64;
    if (this.nextFree <= this.firstColumn) return address;
    throw modelTooLarge();
  }

  /** A number for each particle. */
  newColumn(): Operand {
    this.nextColumn += this.columnBytes();
    return this.nextColumn - this.columnBytes() + SWARM_TAG;
  }

  /** A number for each particle of the block in hand. */
  newBlockColumn(): Operand {
    return this.allocate(8 * (this.blockSize + LANE_GROUP));
  }

  /** Block columns that all tapes share: each has finished with a block before another begins. */
  scratch(index: number): Operand {
    this.scratchColumns[index] ??= this.newBlockColumn();
    return this.scratchColumns[index];
  }

  /** Room for the kernels to tabulate a distribution, or 0. */
  newTable(): Operand {
    return this.tablesLeft-- > 0 ? this.allocate(this.kernels.TABLE_BYTES.value) : 0;
  }

  /** A number that all particles share. */
  newSlot(value = 0): Operand {
    const slot = this.allocate(8 * LANE_GROUP) + SLOT_TAG;
    this.setSlot(slot, value);
    return slot;
  }

  setSlot(slot: Operand, value: number): void {
    const { heap } = this;
    const start = slot >>> 3;
    for (let i = 0; i < LANE_GROUP; i++) heap[start + i] = value;
  }

  /** An operand as the kernels take it outside a tape, from particle `first` on. */
  locate(operand: Operand, first = 0): number {
    return operand % 4 === SWARM_TAG ? operand - SWARM_TAG + 8 * first : operand;
  }

  /** A column of the swarm, or a block column. */
  view(column: Operand, length: number = this.size): Float64Array {
    return new Float64Array(this.buffer, this.locate(column), length);
  }

  /** An operand's value for one lane of a block. */
  read(operand: Operand, block: Block, lane: number): number {
    return this.heap[(this.locate(operand, block.first) >>> 3) + (isSlot(operand) ? 0 : lane)];
  }

  /** Fills a column of the swarm, padding included. */
  fill(column: Operand, value: number): void {
    const start = column >>> 3;
    this.heap.fill(value, start, start + this.lanes);
  }
}
