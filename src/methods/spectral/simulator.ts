// Simulated series under common random numbers: with one seed, they change smoothly with the parameters.
import { createSwarm } from "../../engines/particles/swarm.ts";
import type { Swarm, SwarmSettings } from "../../engines/particles/types.ts";
import { FAMILIES } from "../../model/families.ts";
import { observationTime } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { type Rows, zeros } from "../../numerics/linear.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { featuresOf } from "./features.ts";

/** Numbers set aside for one count: more than all but the rarest draw uses. */
const NUMBERS_PER_COUNT = 12;

/** A stream that gives each count a stretch of its own, so that one rejected draw does not shift all later ones. */
class StretchedRandom extends Random {
  private readonly numbers: Float64Array;
  private position = 0;

  constructor(seed: number, counts: number) {
    super(seed);
    this.numbers = new Float64Array(counts * NUMBERS_PER_COUNT);
    for (let i = 0; i < this.numbers.length; i++) this.numbers[i] = (this.uint32() + 0.5) / 2 ** 32;
  }

  moveTo(count: number): void {
    this.position = count * NUMBERS_PER_COUNT;
  }

  override uniform(): number {
    return this.numbers[this.position++ % this.numbers.length];
  }
}

export class Simulator {
  readonly swarm: Swarm;
  private readonly extractors: ReturnType<typeof featuresOf>[];
  private stream: { seed: number; random: StretchedRandom } | null = null;

  constructor(
    readonly model: Model,
    settings: SwarmSettings,
  ) {
    this.swarm = createSwarm(model, settings);
    this.extractors = model.observations.map((observation) => featuresOf(model, observation));
  }

  observedFeatures(): Float64Array {
    return Float64Array.from(
      this.model.observations.flatMap(({ counts }, column) => this.extractors[column](counts)),
    );
  }

  /** For each observed column, a row of counts for each simulation. Throws a `FitError` where the model cannot be run. */
  counts(values: Float64Array, seed: number): Rows[] {
    const { swarm, model } = this;
    const { rows } = model.series;
    const simulated = model.observations.map(() => zeros(swarm.size, rows.length));
    if (this.stream?.seed !== seed) {
      this.stream = {
        seed,
        random: new StretchedRandom(deriveSeed(seed, "reports"), simulated.length * swarm.size * rows.length),
      };
    }
    const { random } = this.stream;
    let drawn = 0;
    swarm.setValues(values);
    swarm.start(seed);
    rows.forEach((report, r) => {
      swarm.advanceOver(report);
      model.observations.forEach((observation, column) => {
        const time = observationTime(observation, report);
        const { reporting, background, dispersion, family } = observation;
        const [share, extra, spread] = [reporting, background, dispersion].map((expr) =>
          swarm.evaluate(expr, time).slice(),
        );
        const truth = swarm.trueCounts(column);
        const { draw } = FAMILIES[family];
        for (let i = 0; i < swarm.size; i++) {
          random.moveTo(drawn++);
          simulated[column][i][r] = draw(random, share[i] * truth[i] + extra[i], spread[i], truth[i]);
        }
      });
    });
    return simulated;
  }

  /** A row of features for each simulation. */
  featuresOf(counts: readonly Rows[]): Rows {
    return counts[0].map((_, i) =>
      Float64Array.from(this.extractors.flatMap((extract, column) => extract(counts[column][i]))),
    );
  }

  features(values: Float64Array, seed: number): Rows {
    return this.featuresOf(this.counts(values, seed));
  }
}
