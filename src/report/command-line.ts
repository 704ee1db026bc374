import { flagOf, type OptionSpec, type OptionTable } from "../common/options.ts";

const PLAIN_WORD = /^[\w%+,./:@-][\w%+,./:=@-]*$/;
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** One word for a POSIX shell, in which nothing expands. */
export function quoteWord(word: string): string {
  if (PLAIN_WORD.test(word)) return word;
  if (word.search(INVISIBLE) < 0) return `'${word.replaceAll("'", "'\\''")}'`;
  // A page cannot hold control characters: spell out their bytes, as bash and zsh allow.
  const spell = (character: string): string =>
    Array.from(
      new TextEncoder().encode(character),
      (byte) => `\\x${byte.toString(16).padStart(2, "0")}`,
    ).join("");
  return `$'${word.replace(/['\\]/g, "\\$&").replace(INVISIBLE, spell)}'`;
}

/** The words that give an option its value. */
function wordsOf(name: string, spec: OptionSpec, value: unknown): string[] {
  const flag = flagOf(name);
  switch (spec.kind) {
    case "switch":
      return value ? [flag] : [];
    case "on-off":
      return [flag, value === true || value === "on" ? "on" : "off"];
    case "list":
      return Array.isArray(value) && value.length > 0 ? [flag, value.join(",")] : [];
    case "assignments":
      return Object.entries(value as object).flatMap(([key, given]) => [flag, `${key}=${given}`]);
    default:
      // A loaded file stands for itself by its name.
      return [flag, String(typeof value === "object" ? (value as { name?: string }).name : value)];
  }
}

/**
 * The command that does what a library call with these options does. Options that the table lacks, such as
 * `signal`, have no flag and are left out. The caller replaces a model's text or object by a file's name.
 */
export function commandLine<Options extends object>(
  command: string,
  file: string | null,
  table: OptionTable<Options>,
  options: Options,
): string {
  const specs = new Map<string, OptionSpec>(Object.entries(table));
  const flags = Object.entries(options).flatMap(([name, value]) => {
    const spec = specs.get(name);
    return spec && value !== undefined && value !== null ? wordsOf(name, spec, value) : [];
  });
  const files = file === null ? [] : [/^-./.test(file) ? `./${file}` : file];
  return ["betafit", command, ...files, ...flags].map(quoteWord).join(" ");
}
