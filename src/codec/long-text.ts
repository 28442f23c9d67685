import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { flattened } from "../pace.js";

/**
 * The tail of a long message, compressed in pieces. XML can be hundreds of times the size of its JSON and is kept for
 * retries, but it compresses well because its names repeat.
 */
export interface Packed {
  /** In Base64, so that a job can keep them. */
  readonly pieces: string[];
  /** Their length when unpacked. */
  bytes: number;
}

/** This many characters at the start of a message stay uncompressed. */
export const PLAIN_LENGTH = 1024 * 1024;
export const PIECE_LENGTH = 64 * 1024;

/** Most pieces end just past their length. Spare room would count towards the next full garbage collection. */
const USUAL_PIECE_BYTES = PIECE_LENGTH + 1024;

const FASTEST = { params: { [constants.BROTLI_PARAM_QUALITY]: 0, [constants.BROTLI_PARAM_LGWIN]: 18 } };

export function packInto(packed: Packed, bytes: Buffer): void {
  packed.pieces.push(brotliCompressSync(bytes, FASTEST).toString("base64"));
  packed.bytes += bytes.length;
}

export function* unpacked(packed: Packed | undefined): Iterable<Buffer> {
  for (const piece of packed?.pieces ?? [])
    yield brotliDecompressSync(Buffer.from(piece, "base64"), { chunkSize: USUAL_PIECE_BYTES });
}

/** A text of any length. */
export interface LongText {
  readonly start: string;
  readonly packed?: Packed;
}

export function* textsOf({ start, packed }: LongText): Iterable<string> {
  yield start;
  for (const bytes of unpacked(packed)) yield bytes.toString();
}

export function wholeText(text: LongText): string {
  return text.packed ? [...textsOf(text)].join("") : text.start;
}

/** Gathers a long text from pieces that each end with a whole character. */
export class Spool implements LongText {
  start = "";
  packed?: Packed;

  add(piece: string): void {
    if (this.start.length < PLAIN_LENGTH) this.start += flattened(piece);
    else if (piece) packInto((this.packed ??= { pieces: [], bytes: 0 }), Buffer.from(piece));
  }
}
