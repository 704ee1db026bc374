// The infections that reach each place from the others (Xia and others 2004).
import { middleOf } from "../../../data/series.ts";
import { lastAtMost, mean } from "../../../numerics/summaries.ts";
import type { Ledger } from "../../shared/reconstruction/ledger.ts";

export interface Source {
  ledger: Ledger;
  /** In each of the ledger's reports, corrected for under-reporting. */
  infections: Float64Array;
}

/** For each of a place's reports. */
export interface Pressure {
  /** The weighted infections elsewhere. */
  values: Float64Array;
  /** The derivatives of their log, by the exponents of size and of distance. */
  bySize: number;
  byDistance: Float64Array;
}

/** The strength is stated for a place of this many people, at this many km from the source. */
const REFERENCE_POPULATION = 1e5;
const REFERENCE_DISTANCE = 100;

export const populationOf = ({ rows }: Ledger): number => mean(rows.map(({ population }) => population));

/** Between its reports by interpolation; before and after them, its mean. */
function incidenceAt({ ledger: { rows }, infections }: Source, times: number[]): Float64Array {
  const middles = rows.map(middleOf);
  const usual = mean(infections);
  return Float64Array.from(times, (time) => {
    if (time < rows[0].start || time > rows[rows.length - 1].end) return usual;
    const t = Math.max(0, lastAtMost(middles, time));
    if (t === rows.length - 1 || time <= middles[t]) return infections[t];
    const share = (time - middles[t]) / (middles[t + 1] - middles[t]);
    return infections[t] + share * (infections[t + 1] - infections[t]);
  });
}

export class Network {
  /** The number of times at which some place has the middle of a report. */
  readonly timeCount: number;
  /** For each place, which of those times each of its reports has. */
  readonly slots: Int32Array[];
  private readonly incidence: Float64Array[];
  private readonly logSizes: number[];

  /** `distances` are in km, and null where they play no part. */
  constructor(
    sources: readonly Source[],
    private readonly distances: readonly (readonly number[])[] | null,
  ) {
    const middles = sources.map(({ ledger }) => ledger.rows.map(middleOf));
    const times = [...new Set(middles.flat())].sort((a, b) => a - b);
    this.timeCount = times.length;
    this.slots = middles.map((own) => Int32Array.from(own, (time) => lastAtMost(times, time)));
    this.incidence = sources.map((source) => incidenceAt(source, times));
    this.logSizes = sources.map(({ ledger }) => Math.log(populationOf(ledger) / REFERENCE_POPULATION));
  }

  pressureOn(place: number, sizeExponent: number, distanceExponent: number): Pressure {
    const slots = this.slots[place];
    const bySize = this.logSizes[place];
    const values = new Float64Array(slots.length);
    const byDistance = new Float64Array(slots.length);
    for (const [other, incidence] of this.incidence.entries()) {
      if (other === place) continue;
      const logDistance = this.distances ? Math.log(this.distances[place][other] / REFERENCE_DISTANCE) : 0;
      const weight = Math.exp(sizeExponent * bySize - distanceExponent * logDistance);
      for (let t = 0; t < slots.length; t++) {
        const arriving = weight * incidence[slots[t]];
        values[t] += arriving;
        byDistance[t] -= logDistance * arriving;
      }
    }
    for (let t = 0; t < slots.length; t++) if (values[t] > 0) byDistance[t] /= values[t];
    return { values, bySize, byDistance };
  }
}
