// A model whose likelihood is known exactly. People arrive at rate lambda and half are reported, so that a count is
// Poisson with mean lambda / 2, although a filter sees only the hidden arrivals.
export function arrivals({ lambda = { start: 20 }, family = "binomial" } = {}) {
  return {
    initial: { X: 0 },
    flows: { arrival: { to: "X", rate: "lambda" } },
    parameters: { lambda },
    observe: { cases: { incidence: "arrival", reporting: 0.5, family } },
  };
}

export const COUNTS = [7, 12, 9, 4, 8, 11, 6, 10, 5, 8];
export const TOTAL = 80;
/** One step a report is exact. */
export const EXACT = { dt: 1, threads: 1 };

export const poissonLogLik = (counts, means) =>
  counts.reduce((total, y, r) => {
    let logFactorial = 0;
    for (let i = 2; i <= y; i++) logFactorial += Math.log(i);
    return total + y * Math.log(means[r]) - means[r] - logFactorial;
  }, 0);
