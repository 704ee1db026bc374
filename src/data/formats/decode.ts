import { InputError } from "../../common/errors.ts";
import { type Log, quote } from "../log.ts";

/** Gives a file's text piece by piece, so that a large file is never held twice. Can be called again. */
export type TextSource = () => Iterable<string>;

type Decoder = Pick<TextDecoder, "decode" | "encoding">;
type DecoderClass = new (label: string, options?: TextDecoderOptions) => Decoder;

const PIECE = 2 ** 20;

function* decodePieces(bytes: Uint8Array, decoder: Decoder): Generator<string> {
  for (let at = 0; at < bytes.length; at += PIECE) {
    yield decoder.decode(bytes.subarray(at, at + PIECE), { stream: at + PIECE < bytes.length });
  }
}

export function textSourceOf(text: string): TextSource {
  return function* (): Generator<string> {
    const first = text.startsWith("\uFEFF") ? 1 : 0;
    for (let at = first; at < text.length; at += PIECE) yield text.slice(at, at + PIECE);
  };
}

function decodes(bytes: Uint8Array, decoder: Decoder): boolean {
  try {
    for (const _ of decodePieces(bytes, decoder));
    return true;
  } catch {
    return false;
  }
}

/** The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 betray. */
function markedEncoding(bytes: Uint8Array): string | null {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, 400);
  const zeros = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4 && zeros(0) === 0) return "utf-16le";
  if (zeros(0) > head.length / 4 && zeros(1) === 0) return "utf-16be";
  return null;
}

/** Node's own decoder has Windows-1252 wrong, and lacks others in small builds. */
async function decoderClassFor(label: string): Promise<DecoderClass> {
  return label === "utf-8" ? TextDecoder : (await import("@exodus/bytes/encoding.js")).TextDecoder;
}

const ENCODING_REMEDY = "Give --encoding with a name such as utf-8, utf-16le, windows-1252 or shift_jis.";

export async function decode(
  bytes: Uint8Array,
  encoding: string | undefined,
  file: string | undefined,
  log: Log,
): Promise<TextSource> {
  const declared = markedEncoding(bytes) ?? (encoding === undefined ? null : String(encoding));
  let label = (declared ?? "utf-8")
    .replace(/^(latin)-(\d)$/i, "$1$2")
    .replace(/^utf-?8-(sig|bom)$/i, "utf-8");
  let Decoder = await decoderClassFor(label);
  let strict: Decoder;
  try {
    strict = new Decoder(label, { fatal: true });
  } catch {
    const problem = `There is no encoding ${quote(label)}.`;
    throw new InputError({ code: "unknown-encoding", problem, remedy: ENCODING_REMEDY });
  }
  if (!decodes(bytes, strict)) {
    if (declared) {
      const problem = `The file is not valid ${strict.encoding} text.`;
      throw new InputError({ code: "bad-encoding", problem, remedy: ENCODING_REMEDY, place: { file } });
    }
    label = "windows-1252";
    Decoder = await decoderClassFor(label);
    log.warn(
      "encoding-assumed",
      "The file is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.",
    );
  } else if (strict.encoding !== "utf-8") log.note(`Encoding: ${strict.encoding}.`);
  return () => decodePieces(bytes, new Decoder(label));
}
