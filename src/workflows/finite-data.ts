import { FitError } from "../common/errors.ts";

type Key = string | number;

const isBound = (key: Key | undefined): boolean => /(^lower|^upper|Lower|Upper)$/.test(String(key));

function copyOf(value: unknown, path: Key[]): unknown {
  if (typeof value === "number") {
    if (Number.isFinite(value)) return value === 0 ? 0 : value;
    if (isBound(path.at(-1)) && !Number.isNaN(value)) return null;
    throw new FitError({
      code: "not-finite",
      problem: `The fit gave ${value} for ${path.join(".")}.`,
      remedy: "Try other starts, fix a parameter that the data cannot tell, or use another method.",
    });
  }
  if (typeof value !== "object" || value === null) return value;
  const depth = path.push(0) - 1;
  let copy: unknown[] | Record<string, unknown>;
  if (Array.isArray(value) || value instanceof Float64Array) {
    copy = [];
    for (let i = 0; i < value.length; i++) {
      path[depth] = i;
      copy.push(copyOf(value[i], path));
    }
  } else {
    // The spread keeps a user's key "__proto__" as an ordinary one.
    copy = { ...value };
    for (const key in copy) {
      path[depth] = key;
      if (copy[key] === undefined) delete copy[key];
      else copy[key] = copyOf(copy[key], path);
    }
  }
  path.pop();
  return copy;
}

/**
 * A result as the plain data that JSON would give back. An infinite bound becomes null, as one that does not
 * exist; any other number that is not finite is a failure, and is never passed on as a result.
 */
export function asFiniteData<T>(result: T): T {
  return copyOf(result, []) as T;
}
