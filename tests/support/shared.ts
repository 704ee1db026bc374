import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe } from "vitest";

const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));

/** A file of the third-party series and reference values, which lie beside the checkout. */
export const sharedPath = (name) => SHARED + name;
export const readShared = (name) => readFileSync(sharedPath(name), "utf8");

/** A suite that reads those files. Without them it is skipped, with a note. */
export function describeWithShared(title, suite) {
  if (existsSync(sharedPath("data"))) return describe(title, suite);
  console.warn(`Skipped, as ../shared is absent: ${title}`);
  return describe.skip(title, () => {});
}
