import { Random } from "../../src/numerics/random.ts";
import { drawBinomial, drawGamma, drawPoisson } from "../../src/numerics/samplers.ts";

const BURN_IN = 26 * 20;

/** Sizes from 8,000 to a million, scattered over a square of 300 km. */
export function layOutTowns(count, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, j) => ({
    town: `Town ${j + 1}`,
    pop: Math.round(8000 * 125 ** (j / (count - 1))),
    x: 300 * random.uniform(),
    y: 300 * random.uniform(),
  }));
}

/** Rows of measles in coupled towns, by the TSIR's own birth-and-death process, with binomial reports. */
export function simulateTowns(towns, settings) {
  const {
    strength,
    sizeExponent = 0,
    distanceExponent = 0,
    iota = 0,
    rho = 1,
    years = 20,
    seed = 1,
  } = settings;
  const random = new Random(seed);
  const weights = towns.map((to) =>
    towns.map((from) => {
      const distance = Math.hypot(to.x - from.x, to.y - from.y);
      return to === from
        ? 0
        : strength * (to.pop / 1e5) ** sizeExponent * (distance / 100) ** -distanceExponent;
    }),
  );
  const susceptibles = towns.map(({ pop }) => Math.round(0.04 * pop));
  let infections = towns.map(({ pop }) => Math.round(2e-4 * pop));
  const rows = [];
  for (let t = -BURN_IN; t < 26 * years; t++) {
    const beta = 30 * (1 + 0.25 * Math.cos((2 * Math.PI * t) / 26));
    const before = infections;
    infections = towns.map(({ town, pop }, j) => {
      const infectives = before.reduce((total, each, k) => total + weights[j][k] * each, before[j] + iota);
      const mean = (beta * susceptibles[j] * infectives ** 0.97) / pop;
      const drawn =
        infectives > 0 ? drawPoisson(random, (mean * drawGamma(random, infectives)) / infectives) : 0;
      const infected = Math.min(susceptibles[j], drawn);
      const births = drawPoisson(random, (0.02 * pop) / 26);
      susceptibles[j] += births - infected;
      if (t >= 0) rows.push({ town, biweek: t + 1, cases: drawBinomial(random, infected, rho), births, pop });
      return infected;
    });
  }
  return rows;
}
