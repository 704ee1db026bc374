// The parameters of a swarm in iterated filtering: each particle's distance from a centre along some directions.
import type { Swarm } from "../../../engines/particles/types.ts";
import { dot, multiply, type Rows, zeros } from "../../../numerics/linear.ts";
import type { Random } from "../../../numerics/random.ts";
import { fromUnconstrained } from "../../../numerics/range.ts";
import { normalQuantile } from "../../../numerics/special.ts";
import { mean } from "../../../numerics/summaries.ts";
import { estimatedIn, penaltyMatrix, tiltsOf, type Weights } from "../posterior.ts";
import type { Directions } from "./directions.ts";

/** An orthonormal basis of some vectors, by Gram and Schmidt. */
function orthonormal(vectors: Rows): Rows {
  const basis: Rows = [];
  for (const vector of vectors) {
    const rest = basis.reduce((left, unit) => left.map((x, k) => x - dot(left, unit) * unit[k]), vector);
    const length = Math.sqrt(dot(rest, rest));
    if (length > 1e-6 * Math.sqrt(dot(vector, vector))) basis.push(rest.map((x) => x / length));
  }
  return basis;
}

function addScaled(target: Float64Array, scale: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += scale * source[i];
}

export class Cloud {
  /** By direction, then by particle. */
  private offsets: Rows;
  private spare: Rows;
  /** Each particle's column in `offsets`, which are gathered only when they are needed. */
  private lineage: Int32Array;
  private spareLineage: Int32Array;
  private readonly scratch: Float64Array;
  /** Stratified standard normal draws: every shuffle of them has mean 0, so perturbing never moves the mean. */
  private readonly normals: Float64Array;
  /** The combinations of directions that change a parameter of the initial state. */
  private readonly initialAxes: Rows;
  /** Of the penalty along each direction, at the centre. */
  private readonly slopes: Float64Array;
  /** The mean of each direction's offsets after the last iteration. */
  private readonly settled: Float64Array;
  private readonly estimated: number[];
  readonly isPenalised: boolean;

  constructor(
    private readonly swarm: Swarm,
    private readonly centre: Float64Array,
    private readonly directions: Directions,
    tilts: Weights,
    private readonly random: Random,
  ) {
    const { model, size } = swarm;
    const { steps, stiffness } = directions;
    this.estimated = estimatedIn(model);
    this.offsets = zeros(steps.length, size);
    this.spare = zeros(steps.length, size);
    this.lineage = Int32Array.from({ length: size }, (_, i) => i);
    this.spareLineage = new Int32Array(size);
    this.settled = new Float64Array(steps.length);
    this.scratch = new Float64Array(size);
    this.normals = Float64Array.from({ length: size }, (_, i) => normalQuantile((i + 0.5) / size));
    const initial = [...this.estimated.keys()].filter((j) => model.parameters[this.estimated[j]].initialOnly);
    this.initialAxes = orthonormal(initial.map((j) => Float64Array.from(steps, (step) => step[j])));
    const tilt = tiltsOf(model, tilts);
    this.slopes = multiply(
      steps,
      multiply(penaltyMatrix(model, new Map()), centre).map((pull, j) => tilt[j] - pull),
    );
    this.isPenalised = stiffness.some((share) => share > 0);
  }

  /** To be called after each resampling. */
  follow(ancestors: Int32Array): void {
    const { lineage, spareLineage } = this;
    for (let i = 0; i < lineage.length; i++) spareLineage[i] = lineage[ancestors[i]];
    [this.lineage, this.spareLineage] = [spareLineage, lineage];
  }

  private gather(): void {
    const { lineage, offsets, spare } = this;
    offsets.forEach((column, k) => {
      const gathered = spare[k];
      for (let i = 0; i < lineage.length; i++) gathered[i] = column[lineage[i]];
    });
    for (let i = 0; i < lineage.length; i++) lineage[i] = i;
    [this.offsets, this.spare] = [spare, offsets];
  }

  private shuffleInto(out: Float64Array): void {
    const { normals, random } = this;
    for (let i = 0; i < out.length; i++) {
      const j = Math.floor(random.uint32() * 2 ** -32 * (i + 1));
      out[i] = out[j];
      out[j] = normals[i];
    }
  }

  /** Moves each particle by `sd` along every direction. Once `running`, initial values stay as they are. */
  perturb(sd: number, running: boolean): void {
    this.gather();
    const { offsets, spare: draws, scratch } = this;
    for (const column of draws) this.shuffleInto(column);
    for (const axis of running ? this.initialAxes : []) {
      scratch.fill(0);
      for (const [k, column] of draws.entries()) addScaled(scratch, axis[k], column);
      for (const [k, column] of draws.entries()) addScaled(column, -axis[k], scratch);
    }
    for (const [k, column] of offsets.entries()) addScaled(column, sd, draws[k]);
    this.write(running);
  }

  private write(running: boolean): void {
    const { swarm, offsets, directions } = this;
    this.estimated.forEach((index, j) => {
      const { range, initialOnly } = swarm.model.parameters[index];
      if (running && initialOnly) return;
      const column = swarm.parameter(index).fill(this.centre[j]);
      for (const [k, step] of directions.steps.entries())
        if (step[j] !== 0) addScaled(column, step[j], offsets[k]);
      if (!range.some(Number.isFinite)) return;
      for (let i = 0; i < column.length; i++) column[i] = fromUnconstrained(column[i], range);
    });
  }

  /** Takes a share of the smoothness penalty as if it were a report, on a swarm that has just been resampled. */
  penalise(share: number): void {
    this.gather();
    const { swarm, scratch: logWeights } = this;
    logWeights.fill(0);
    this.offsets.forEach((column, k) => {
      const [slope, half] = [share * this.slopes[k], (share * this.directions.stiffness[k]) / 2];
      for (let i = 0; i < column.length; i++) logWeights[i] += column[i] * (slope - half * column[i]);
    });
    const peak = logWeights.reduce((most, value) => Math.max(most, value), -Infinity);
    const { weights } = swarm;
    let total = 0;
    for (let i = 0; i < weights.length; i++) {
      weights[i] = Math.exp(logWeights[i] - peak);
      total += weights[i];
    }
    for (let i = 0; i < weights.length; i++) weights[i] /= total;
    this.follow(swarm.resample());
  }

  /** Shifts the cloud back, so that its mean has made only a share of its move since the last call. */
  keepShareOfMove(share: number): void {
    this.gather();
    this.offsets.forEach((column, k) => {
      const move = mean(column) - this.settled[k];
      this.settled[k] += share * move;
      for (let i = 0; i < column.length; i++) column[i] -= (1 - share) * move;
    });
  }

  /** The mean of the particles' points. */
  mean(): Float64Array {
    this.gather();
    const point = this.centre.slice();
    for (const [k, step] of this.directions.steps.entries()) addScaled(point, mean(this.offsets[k]), step);
    return point;
  }
}
