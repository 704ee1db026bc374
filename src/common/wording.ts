function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = row;
  }
  return previous[b.length];
}

/** "a", "a and b", "a, b and c"; long lists are cut short. */
export function listInWords(items: readonly string[], conjunction: "and" | "or" = "and", most = 20): string {
  if (items.length > most) return `${items.slice(0, most).join(", ")} and ${items.length - most} more`;
  if (items.length < 2) return items.join("");
  return `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

/** A remedy for an unknown name: the nearest known one, or else the list of them. */
export function suggestName(name: string, known: readonly string[]): string {
  if (known.length === 0) return "There is none to choose from.";
  const typed = name.slice(0, 60).toLowerCase();
  const distances = known.map((candidate) => editDistance(typed, candidate.slice(0, 60).toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b));
  if (least <= Math.min(2, typed.length / 2)) return `Did you mean "${known[distances.indexOf(least)]}"?`;
  return `Choose from ${listInWords(known, "or")}.`;
}

/** A number for people to read: rounded to significant figures, with an exponent only where it helps. */
export function formatNumber(value: number, figures = 3): string {
  const size = Math.abs(value);
  if (value === 0 || !Number.isFinite(value)) return String(value);
  if (size < 1e-4 || size >= 1e10) return value.toExponential(figures - 1).replace(/\.?0*e\+?/, "e");
  return String(size >= 10 ** figures ? Math.round(value) : Number(value.toPrecision(figures)));
}

/** A whole number with commas between its thousands. `toLocaleString` would load locale data, for 25 ms. */
export function formatWhole(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 row", "1,200 rows". */
export function counted(count: number, noun: string): string {
  return `${Number.isInteger(count) ? formatWhole(count) : formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}
