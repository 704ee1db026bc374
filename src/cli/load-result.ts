import { statSync } from "node:fs";
import { join } from "node:path";
import { loadText } from "./load.ts";

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Reads what RESULT names: a stored result, the folder that holds it, or `-` for standard input. */
export async function loadResult<Result>(
  path: string,
  read: (text: string, fileName: string) => Promise<Result>,
): Promise<{ file: string; result: Result }> {
  const file = path !== "-" && isFolder(path) ? join(path, "result.json") : path;
  return { file, result: await read(await loadText(file), file === "-" ? "standard input" : file) };
}
