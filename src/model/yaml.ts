import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type YAMLMap } from "yaml";
import { InputError, type Place } from "../common/errors.ts";
import type { Locate } from "./source.ts";

const MAX_CHARACTERS = 1_000_000;

const isUnfinished = (text: string): boolean =>
  text.split("(").length > text.split(")").length || /^(breaks|auto):/.test(text);

/** Within braces YAML ends a value at any comma, also in `{ prior: lognormal(0, 1) }`: join such pieces again. */
function joinFormulas(map: YAMLMap, text: string): void {
  for (let i = 0; i + 1 < map.items.length; ) {
    const { value } = map.items[i];
    const next = map.items[i + 1];
    const open = isScalar(value) && value.type === "PLAIN" && isUnfinished(String(value.value));
    if (open && value.range && next.value === null && isScalar(next.key) && next.key.range) {
      value.range[1] = next.key.range[1];
      value.value = text.slice(value.range[0], value.range[1]);
      map.items.splice(i + 1, 1);
    } else i++;
  }
}

/** YAML or JSON text as plain data, and the way back from an entry to its line. */
export function parseYaml(text: string, file?: string): { data: unknown; locate: Locate } {
  const lineCounter = new LineCounter();
  const placeAt = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  const refuse = (problem: string, remedy: string, place: Place = { file }): never => {
    throw new InputError({ code: "bad-yaml", problem, remedy, place });
  };
  if (text.length > MAX_CHARACTERS) refuse("The file is over 1 MB, too long for a model.", "Check its name.");

  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: "silent",
  });
  const [error] = document.errors;
  if (error) {
    const remedy = "Check the indentation and the brackets, and put formulas that hold a colon in quotes.";
    refuse(`This is not valid YAML or JSON (${error.message}).`, remedy, placeAt(error.pos[0]));
  }
  visit(document, {
    Map(_, map) {
      if (map.flow) joinFormulas(map, text);
      const seen = new Set<string>();
      for (const { key } of map.items) {
        const place = placeAt(isNode(key) ? (key.range?.[0] ?? 0) : 0);
        const name = isScalar(key)
          ? String(key.value)
          : refuse("A key must be a name.", "Check the brackets.", place);
        if (seen.has(name)) refuse(`"${name}" is given twice.`, "Remove or rename one of them.", place);
        if (name === "__proto__") refuse('"__proto__" cannot be a name.', "Rename it.", place);
        seen.add(name);
      }
    },
  });

  const locate: Locate = (path, offset) => {
    let node: unknown = document.contents;
    let mark: unknown = node;
    for (const key of path) {
      const pair = isMap(node) ? node.items.find((item) => String(item.key) === String(key)) : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      mark = pair?.key ?? node ?? mark;
    }
    if (offset !== undefined && isScalar(node) && node.range) {
      return placeAt(node.range[0] + offset + (node.type === "PLAIN" ? 0 : 1));
    }
    return isNode(mark) && mark.range ? placeAt(mark.range[0]) : { file };
  };
  try {
    return { data: document.toJS({ maxAliasCount: 100 }), locate };
  } catch (cause) {
    return refuse(
      `The file's aliases cannot be expanded (${(cause as Error).message}).`,
      "Write the values out.",
    );
  }
}
