// JSON that keeps what a thread would receive: infinite numbers, -0, typed arrays, maps and sets.
// Such a value is written as { "$": kind, "value": … }.

const TYPED_ARRAYS = [Float64Array, Float32Array, Int32Array, Uint32Array, Uint16Array, Uint8Array];

interface Tagged {
  $: string;
  value?: unknown;
}

const isTagged = (value: unknown): value is Tagged =>
  typeof value === "object" && value !== null && Object.hasOwn(value, "$");

function tag(this: unknown, _key: string, value: unknown): unknown {
  if (typeof value === "number") {
    if (Object.is(value, -0)) return { $: "number", value: "-0" };
    return Number.isFinite(value) ? value : { $: "number", value: String(value) };
  }
  if (value === undefined && Array.isArray(this)) return { $: "undefined" };
  if (typeof value === "function") throw new TypeError("A task's input and output must be plain data.");
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Map) return { $: "Map", value: [...value] };
  if (value instanceof Set) return { $: "Set", value: [...value] };
  if (ArrayBuffer.isView(value)) {
    const kind = TYPED_ARRAYS.find((candidate) => value instanceof candidate);
    if (!kind) throw new TypeError(`A task cannot carry a ${value.constructor.name}.`);
    return { $: kind.name, value: Array.from(value as Float64Array) };
  }
  return isTagged(value) ? { $: "object", value: Object.entries(value) } : value;
}

function untag(_key: string, tagged: unknown): unknown {
  if (!isTagged(tagged)) return tagged;
  const { $: kind, value } = tagged;
  if (kind === "number") return Number(value);
  if (kind === "undefined") return undefined;
  if (kind === "Map") return new Map(value as [unknown, unknown][]);
  if (kind === "Set") return new Set(value as unknown[]);
  if (kind === "object") return Object.fromEntries(value as [string, unknown][]);
  const TypedArray = TYPED_ARRAYS.find(({ name }) => name === kind);
  if (!TypedArray) throw new SyntaxError(`Unknown kind of value "${kind}".`);
  return new TypedArray(value as number[]);
}

export function encode(value: object): string {
  return JSON.stringify(value, tag);
}

export function decode(text: string): unknown {
  return JSON.parse(text, untag);
}
