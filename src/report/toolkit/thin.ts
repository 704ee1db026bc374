/**
 * Keeps a long series drawable without losing its peaks: from each of `buckets` runs of consecutive items,
 * those at which any of the measures is least or greatest. Null counts as least, so that gaps stay.
 */
export function thin<Item>(
  items: readonly Item[],
  buckets: number,
  measures: readonly ((item: Item) => number | null)[],
): readonly Item[] {
  if (items.length <= 2 * buckets) return items;
  const kept = new Set([0, items.length - 1]);
  const size = Math.ceil(items.length / buckets);
  for (const measure of measures) {
    const values = items.map((item) => measure(item) ?? -Infinity);
    for (let first = 0; first < items.length; first += size) {
      let [least, greatest] = [first, first];
      for (let i = first; i < Math.min(first + size, items.length); i++) {
        if (values[i] < values[least]) least = i;
        if (values[i] > values[greatest]) greatest = i;
      }
      kept.add(least).add(greatest);
    }
  }
  return items.filter((_, i) => kept.has(i));
}
