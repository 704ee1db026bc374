/** Where an increasing function reaches a level, between two points that bracket it. */
export function bisect(
  rising: (x: number) => number,
  level: number,
  low: number,
  high: number,
  rounds = 60,
): number {
  let [below, above] = [low, high];
  for (let round = 0; round < rounds; round++) {
    const middle = (below + above) / 2;
    if (rising(middle) < level) below = middle;
    else above = middle;
  }
  return (below + above) / 2;
}
