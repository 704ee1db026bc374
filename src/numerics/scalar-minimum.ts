const GOLDEN_SHARE = (3 - Math.sqrt(5)) / 2;

interface Point {
  x: number;
  value: number;
}

/** Brent's (1973) search from a point inside a bracket: parabolic steps where they behave, else golden ones. */
function refine(f: (x: number) => number, bracket: [Point, Point, Point], tolerance: number): number {
  let [low, high] = [bracket[0].x, bracket[2].x];
  let [best, second, third] = [...bracket].sort((a, b) => a.value - b.value);
  let [lastStep, stepBefore] = [high - low, high - low];
  while (Math.max(best.x - low, high - best.x) > 2 * tolerance) {
    const r = (best.x - second.x) * (best.value - third.value);
    const q = (best.x - third.x) * (best.value - second.value);
    let step = ((best.x - second.x) * r - (best.x - third.x) * q) / (2 * (q - r));
    const room = high - best.x > best.x - low ? high - best.x : low - best.x;
    const behaves = Math.abs(step) < Math.abs(stepBefore) / 2 && best.x + step > low && best.x + step < high;
    stepBefore = behaves ? lastStep : room;
    if (!behaves) step = GOLDEN_SHARE * room;
    if (Math.abs(step) < tolerance) step = Math.sign(room) * tolerance;
    lastStep = step;
    const tried = { x: best.x + step, value: f(best.x + step) };
    const better = tried.value < best.value;
    const end = better ? best.x : tried.x;
    if (better === step > 0) low = end;
    else high = end;
    if (better) [best, second, third] = [tried, best, second];
    else if (tried.value < second.value || second.x === best.x) [second, third] = [tried, second];
    else third = tried;
  }
  return best.x;
}

/** Where a function is least between two ends, which count too. It scans `points` first, as there may be several dips. */
export function scalarMinimum(
  f: (x: number) => number,
  low: number,
  high: number,
  { points, tolerance }: { points: number; tolerance: number },
): number {
  const scan = Array.from({ length: points }, (_, i): Point => {
    const x = low + ((high - low) * i) / (points - 1);
    return { x, value: f(x) };
  });
  const least = scan.reduce((best, { value }, i) => (value < scan[best].value ? i : best), 0);
  return refine(
    f,
    [scan[Math.max(0, least - 1)], scan[least], scan[Math.min(points - 1, least + 1)]],
    tolerance,
  );
}
