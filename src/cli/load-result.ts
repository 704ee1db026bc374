import { statSync } from "node:fs";
import { join } from "node:path";
import type { FitResult } from "../methods/result.ts";
import { readResult } from "../workflows/read-result.ts";
import { loadText } from "./load.ts";

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** What RESULT names: a stored fit, the folder that holds it, or `-` for standard input. */
export async function loadResult(path: string): Promise<{ file: string; result: FitResult }> {
  const file = path !== "-" && isFolder(path) ? join(path, "result.json") : path;
  return { file, result: await readResult(await loadText(file), file === "-" ? "standard input" : file) };
}
