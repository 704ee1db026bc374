import { instantiateKernels } from "../../src/engines/particles/kernels.ts";
import { bindModel } from "../../src/model/bind.ts";
import { seriesOf } from "../support/series.ts";

/** A model of unit-length reports. Unless the file says otherwise, its first flow is counted with Poisson errors. */
export function modelOf(file, counts, { t0 = null, series = seriesOf(counts) } = {}) {
  const observe = { cases: { incidence: Object.keys(file.flows ?? { infection: 0 })[0], family: "poisson" } };
  return bindModel({ file: { observe, ...file }, t0, period: null }, series);
}

export const unobserved = (reports) => Array(reports).fill(null);

export const indexOf = (model, parameter) => model.parameters.findIndex(({ name }) => name === parameter);

/** Runs every particle from the start, unweighted. Gives a flow's totals by report, then by particle. */
export function totalsOf(swarm, flow, seed = 1) {
  swarm.start(seed);
  return swarm.model.series.rows.map((report) => {
    swarm.advanceOver(report);
    return swarm.total(flow).slice();
  });
}

/** The kernels with three block columns and a table, outside any swarm. */
export function kernelBench(seed = 1) {
  const kernels = instantiateKernels();
  const lanes = kernels.BLOCK.value;
  const base = Math.ceil(kernels.firstFreeAddress() / 64) * 64;
  kernels.memory.grow(Math.ceil((24 * lanes + kernels.TABLE_BYTES.value) / 65_536) + 1);
  kernels.seedStream(seed, 0, 0);
  const { buffer } = kernels.memory;
  const [out, a, b] = [0, 1, 2].map((i) => new Float64Array(buffer, base + 8 * lanes * i, lanes));
  const perform = (operation, ...operands) => {
    const [first = a.byteOffset, second = b.byteOffset, third = 0] = operands;
    kernels.perform(kernels[`Operation.${operation}`].value, out.byteOffset, first, second, third, lanes);
    return out;
  };
  const words = new Uint32Array(buffer, kernels.WORDS.value, lanes);
  return { kernels, lanes, out, a, b, words, table: base + 24 * lanes, perform };
}

/** A column's address, marked as a number that all lanes share. */
export const asSlot = (column) => column.byteOffset + 1;
