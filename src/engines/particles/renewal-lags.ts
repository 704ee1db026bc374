import { formatNumber } from "../../common/wording.ts";
import { type Compiled, compile } from "../../model/expression/compile.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { startingValues, valueAt } from "../../model/inputs.ts";
import type { Model, Renewal } from "../../model/model.ts";
import { gammaInterval, gammaLags, tableInterval } from "../../model/renewal-interval.ts";
import type { Faults } from "./faults.ts";
import type { Layout } from "./layout.ts";
import { type Block, isSlot, type Operand } from "./workspace.ts";

/** The history has room for an estimated interval to grow this many times; beyond, its tail is cut. */
const ROOM_TO_GROW = 2.5;
/** Ratios between neighbouring means, and squared coefficients of variation, on the grid of intervals. */
const MEAN_RATIO = 1.04;
const SPREAD_RATIO = 1.1;
const LEAST_SPREAD = 1e-4;

/** The most lags that a swarm of a renewal model keeps. */
export function lagCapacity(
  model: Model,
  { interval }: Renewal,
  dt: number,
  perParticle: readonly number[],
): number {
  if (interval.kind === "table") return Math.ceil((interval.table.length * interval.step) / dt) + 1;
  const moments = [interval.mean, interval.variance];
  const [mean, variance] = moments.map((expr) => valueAt(model, expr, startingValues(model), model.t0));
  const varies = variablesIn(moments, "parameter").some(
    (i) => model.parameters[i].estimated || perParticle.includes(i),
  );
  // Moments that make no sense are reported when the swarm first moves.
  return mean > 0 && variance >= 0
    ? Math.ceil(gammaLags(mean, variance, dt) * (varies ? ROOM_TO_GROW : 1))
    : 1;
}

/** The two points of a geometric grid around a number: their indices, places, and shares in it. */
function neighbours(x: number, origin: number, ratio: number): [number, number, number][] {
  const index = Math.max(0, Math.floor(Math.log(x / origin) / Math.log(ratio)));
  const low = origin * ratio ** index;
  const share = (x - low) / (low * ratio - low);
  return [
    [index, low, 1 - share],
    [index + 1, low * ratio, share],
  ];
}

/** The generation interval's probabilities: slots, or block columns where particles differ in its moments. */
export class RenewalLags {
  readonly weights: Operand[];
  /** The lags that have any probability. */
  used: number[] = [1];
  private readonly momentsOf: Compiled | null;
  private readonly ownParameters: number[];
  private readonly moments = new Float64Array(2);
  private readonly grid = new Map<number, Float64Array>();
  private shared = "";

  constructor(
    private readonly layout: Layout,
    private readonly faults: Faults,
    { interval }: Renewal,
    private readonly dt: number,
    private readonly capacity: number,
  ) {
    const { workspace } = layout;
    const moments = interval.kind === "gamma" ? [interval.mean, interval.variance] : [];
    this.momentsOf = interval.kind === "gamma" ? compile(moments) : null;
    this.ownParameters = variablesIn(moments, "parameter").filter((i) => !isSlot(layout.parameters[i]));
    this.weights = Array.from({ length: capacity }, () =>
      this.ownParameters.length > 0 ? workspace.newBlockColumn() : workspace.newSlot(),
    );
    if (interval.kind === "table") this.share(tableInterval(interval.table, interval.step, dt));
  }

  private share(probabilities: Float64Array): void {
    for (const [k, p] of probabilities.entries()) this.layout.workspace.setSlot(this.weights[k], p);
    this.used = [...probabilities.keys()].filter((k) => probabilities[k] > 1e-12).map((k) => k + 1);
  }

  private discretise(mean: number, variance: number): Float64Array {
    return gammaInterval(
      mean,
      variance,
      this.dt,
      Math.min(this.capacity, gammaLags(mean, variance, this.dt)),
    );
  }

  /** Checks the moments in hand, which are those of some particles. */
  private isUsable(first: number, count: number): boolean {
    const [mean, variance] = this.moments;
    const longest = (this.capacity * this.dt) / MEAN_RATIO;
    if (mean >= this.dt && mean < longest && variance >= 0 && variance < Infinity) return true;
    const what = `A generation interval with mean ${formatNumber(mean)} and variance ${formatNumber(variance)} cannot be used`;
    const remedy = `The variance must be at least 0, and the mean at least the time step, ${formatNumber(this.dt)}, and not many times its start.`;
    for (let i = first; i < first + count; i++) this.faults.condemn(i, "bad-interval", what, null, remedy);
    return false;
  }

  prepare(block: Block): void {
    if (!this.momentsOf) return;
    if (this.ownParameters.length > 0) {
      this.prepareOwn(block, this.momentsOf);
      return;
    }
    this.momentsOf([], this.layout.values, [], this.moments);
    if (!this.isUsable(block.first, block.count) || this.shared === this.moments.join()) return;
    this.shared = this.moments.join();
    this.share(this.discretise(this.moments[0], this.moments[1]));
  }

  /** Adds the mixture of four intervals on the grid that has the moments in hand. Gives its length. */
  private mix(into: Float64Array): number {
    const [mean, variance] = this.moments;
    const means = neighbours(mean, this.dt, MEAN_RATIO);
    const meanSquare = means[0][2] * means[0][1] ** 2 + means[1][2] * means[1][1] ** 2;
    const spread = Math.max(LEAST_SPREAD, (variance + mean ** 2) / meanSquare - 1);
    let length = 0;
    for (const [j, nodeSpread, spreadShare] of neighbours(spread, LEAST_SPREAD, SPREAD_RATIO)) {
      for (const [i, nodeMean, meanShare] of means) {
        const key = 1024 * j + i;
        const node = this.grid.get(key) ?? this.discretise(nodeMean, nodeSpread * nodeMean ** 2);
        this.grid.set(key, node);
        const share = spreadShare * meanShare;
        for (let k = 0; k < node.length; k++) into[k] += share * node[k];
        length = Math.max(length, node.length);
      }
    }
    return length;
  }

  private prepareOwn(block: Block, momentsOf: Compiled): void {
    const { workspace, parameters } = this.layout;
    const values = this.layout.values.slice();
    const columns = this.weights.map((weight) => workspace.view(weight, block.lanes).fill(0));
    const mixture = new Float64Array(this.capacity);
    let longest = 1;
    for (let lane = 0; lane < block.count; lane++) {
      for (const i of this.ownParameters) values[i] = workspace.read(parameters[i], block, lane);
      momentsOf([], values, [], this.moments);
      if (!this.isUsable(block.first + lane, 1)) continue;
      const length = this.mix(mixture.fill(0));
      for (let k = 0; k < length; k++) columns[k][lane] = mixture[k];
      longest = Math.max(longest, length);
    }
    this.used = Array.from({ length: longest }, (_, k) => k + 1);
  }
}
