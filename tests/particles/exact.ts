// Exact likelihoods for tiny populations, by forward recursion over every state.
import { FAMILIES } from "../../src/model/families.ts";
import { betaln, gammaln } from "../../src/numerics/special.ts";

const logChoose = (n, k) => gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1);
const upTo = (n) => Array.from({ length: n + 1 }, (_, k) => k);

/** Each outcome with its probability. */
export const binomial = (n, p) =>
  upTo(n).map((k) => [k, Math.exp(logChoose(n, k)) * p ** k * (1 - p) ** (n - k)]);

export function betaBinomial(n, p, theta) {
  if (p === 0) return [[0, 1]];
  const [a, b] = [theta * p, theta * (1 - p)];
  return upTo(n).map((k) => [k, Math.exp(logChoose(n, k) + betaln(a + k, b + n - k) - betaln(a, b))]);
}

/** A distribution maps states, which are lists of small whole numbers joined by commas, to probabilities. */
const parse = (key) => key.split(",").map(Number);

/** `movesFrom` gives each next state with its probability. */
export function transition(movesFrom) {
  const known = new Map();
  return (distribution) => {
    const next = new Map();
    for (const [key, before] of distribution) {
      if (!known.has(key))
        known.set(
          key,
          movesFrom(parse(key)).map(([state, p]) => [state.join(), p]),
        );
      for (const [to, p] of known.get(key)) next.set(to, (next.get(to) ?? 0) + before * p);
    }
    return next;
  };
}

export const repeated = (step, times) => (distribution) =>
  upTo(times - 1).reduce((now) => step(now), distribution);

/** One unit of continuous time: the matrix exponential, by uniformisation. `eventsFrom` gives rates. */
export function inContinuousTime(eventsFrom, mostRate) {
  const jump = transition((state) => {
    const events = eventsFrom(state).filter(([, rate]) => rate > 0);
    const moves = events.map(([to, rate]) => [to, rate / mostRate]);
    return [...moves, [state, 1 - moves.reduce((sum, [, p]) => sum + p, 0)]];
  });
  return (start) => {
    const total = new Map();
    let [now, weight] = [start, Math.exp(-mostRate)];
    for (let k = 1; k < mostRate || weight > 1e-14; k++) {
      for (const [key, p] of now) total.set(key, (total.get(key) ?? 0) + weight * p);
      [now, weight] = [jump(now), (weight * mostRate) / k];
    }
    return total;
  };
}

/** A state's last entry counts the report's events; they are reported binomially. */
export function exactLogLik(start, overReport, counts, reporting) {
  let distribution = new Map([[start.join(), 1]]);
  for (const y of counts) {
    const density = (count) =>
      y === null ? 1 : Math.exp(FAMILIES.binomial.logDensity(y, reporting * count, 0, count));
    distribution = transition((state) => [[state.with(-1, 0), density(state.at(-1))]])(
      overReport(distribution),
    );
  }
  return Math.log([...distribution.values()].reduce((a, b) => a + b));
}
