import FFT from "fft.js";
import { mean } from "./summaries.ts";

/** A range of frequencies, in cycles for each step of the series. */
export interface Band {
  from: number;
  to: number;
}

/** Bands up to half a cycle a step. Each is at least `narrowest` Fourier frequencies, and `share` of its own frequency, wide. */
export function wideningBands(length: number, narrowest: number, share: number): Band[] {
  const bands: Band[] = [];
  for (let from = 0.5 / length; from < 0.5; ) {
    const width = Math.max(narrowest / length, share * from);
    const to = from + 1.5 * width > 0.5 ? 0.5 : from + width;
    bands.push({ from, to });
    from = to;
  }
  return bands;
}

/** The share of the series at each end that is tapered, so that a strong peak does not leak over the rest. */
const TAPERED = 0.1;

function cosineTaper(length: number): Float64Array {
  return Float64Array.from({ length }, (_, i) => {
    const fromEnd = (Math.min(i, length - 1 - i) + 0.5) / length;
    return fromEnd < TAPERED ? 0.5 - 0.5 * Math.cos((Math.PI * fromEnd) / TAPERED) : 1;
  });
}

/**
 * A function from a series of this length to the mean of its periodogram over each band, after its mean is
 * removed and its ends tapered. White noise of variance v has power v in every band.
 */
export function bandPowerOf(length: number, bands: readonly Band[]): (series: Float64Array) => Float64Array {
  // Padding with zeros to twice the length samples the periodogram finely enough for the narrowest band.
  const padded = 2 ** Math.ceil(Math.log2(2 * length));
  const transform = new FFT(padded);
  const taper = cosineTaper(length);
  const energy = taper.reduce((total, weight) => total + weight * weight, 0);
  const input = new Float64Array(padded);
  const output = new Float64Array(2 * padded);
  return (series) => {
    const level = mean(series);
    for (let i = 0; i < length; i++) input[i] = taper[i] * (series[i] - level);
    transform.realTransform(output, input);
    return Float64Array.from(bands, ({ from, to }) => {
      const [first, end] = [Math.ceil(from * padded), Math.ceil(to * padded)];
      let total = 0;
      for (let k = first; k < end; k++) total += output[2 * k] ** 2 + output[2 * k + 1] ** 2;
      return total / (energy * (end - first));
    });
  };
}
