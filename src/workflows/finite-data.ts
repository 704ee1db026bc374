import { FitError } from "../common/errors.ts";

const isBound = (key: string): boolean => /(^lower|^upper|Lower|Upper)$/.test(key);

/**
 * A result as the plain data that JSON would give back. An infinite bound becomes null, as one that does not
 * exist; any other number that is not finite is a failure, and is never passed on as a result.
 */
export function asFiniteData<T>(result: T): T {
  const path: string[] = [];
  const copy = (value: unknown, key: string): unknown => {
    if (typeof value === "number" && !Number.isFinite(value)) {
      if (isBound(key) && !Number.isNaN(value)) return null;
      throw new FitError({
        code: "not-finite",
        problem: `The fit gave ${value} for ${path.join(".")}.`,
        remedy: "Try other starts, fix a parameter that the data cannot tell, or use another method.",
      });
    }
    if (typeof value !== "object" || value === null) return value === 0 ? 0 : value;
    const visit = (child: unknown, name: string): unknown => {
      path.push(name);
      const copied = copy(child, name);
      path.pop();
      return copied;
    };
    if (Array.isArray(value) || value instanceof Float64Array)
      return Array.from(value as unknown[], (item, i) => visit(item, String(i)));
    const entries = Object.entries(value).filter(([, child]) => child !== undefined);
    return Object.fromEntries(entries.map(([name, child]) => [name, visit(child, name)]));
  };
  return copy(result, "") as T;
}
