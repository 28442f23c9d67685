import { isDue, slicesOf } from "../../pace.js";
import { type Work, inTurns } from "../../turns.js";
import { membersOf, packedSizeOf, runsOf } from "./packed.js";
import { stringifyJson } from "./stringify.js";
import { ExactNumber, type Value, type ValueObject, isHolder } from "./value.js";

/** Text, or the bytes of text. */
export type Piece = string | Buffer;

/** About as much JSON as is written in well under a millisecond. */
const PIECE_SIZE = 64 * 1024;
const LARGE = 4 * PIECE_SIZE;
const SIZE_OF_A_VALUE = 16;

/** About how long a value's JSON is. It stops counting once that is over the limit. */
export function sizeOf(value: Value | undefined, limit: number): number {
  if (typeof value === "string") return SIZE_OF_A_VALUE + value.length;
  if (typeof value !== "object" || value === null) return SIZE_OF_A_VALUE;
  if (value instanceof ExactNumber) return SIZE_OF_A_VALUE + value.text.length;
  return packedSizeOf(value) ?? sizeOfMembers(value, limit);
}

function sizeOfMembers(value: Value[] | ValueObject, limit: number): number {
  let size = SIZE_OF_A_VALUE;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && size <= limit; index++) size += sizeOf(value[index], limit - size);
  } else {
    for (const key in value) if ((size += key.length + sizeOf(value[key], limit - size)) > limit) break;
  }
  return size;
}

export function isLargerThan(value: Value, size = LARGE): boolean {
  return sizeOf(value, size) > size;
}

/** The same text as `stringifyJson` gives, in pieces of a bounded size. */
export function* jsonPieces(value: Value): Iterable<Piece> {
  if (typeof value === "string" && value.length > PIECE_SIZE) yield* stringPieces(value);
  else if (!isHolder(value) || !isLargerThan(value, PIECE_SIZE)) yield stringifyJson(value);
  else yield* Array.isArray(value) ? arrayPieces(value) : objectPieces(value);
}

function* objectPieces(object: ValueObject): Iterable<Piece> {
  let separator = "{";
  for (const [key, member] of membersOf(object)) {
    const start = `${separator}${JSON.stringify(key)}:`;
    // A dictionary may have millions of small members, and a generator for each would be most of their cost.
    const isLarge = isLargerThan(member, PIECE_SIZE);
    yield isLarge ? start : start + stringifyJson(member);
    if (isLarge) yield* jsonPieces(member);
    separator = ",";
  }
  yield separator === "{" ? "{}" : "}";
}

function* arrayPieces(list: Value[]): Iterable<Piece> {
  let separator = "[";
  for (const run of runsOf(list)) {
    if (!Array.isArray(run)) {
      yield* separator === "," ? [run.json] : [separator, run.json.subarray(1)];
      separator = ",";
      continue;
    }
    for (let start = 0, end = 0; start < run.length; start = end) {
      for (let size = 0; end < run.length && (size += sizeOf(run[end], PIECE_SIZE)) <= PIECE_SIZE;) end++;
      yield separator;
      separator = ",";
      if (end > start) yield stringifyJson(run.slice(start, end)).slice(1, -1);
      else yield* jsonPieces(run[end++] ?? null);
    }
  }
  yield "]";
}

function* stringPieces(text: string): Iterable<string> {
  yield '"';
  for (const slice of slicesOf(text, PIECE_SIZE)) yield JSON.stringify(slice).slice(1, -1);
  yield '"';
}

/** Encodes pieces as bytes, yielding to the event loop as it goes. */
export async function bytesOf(pieces: Iterable<Piece>): Promise<Buffer[]> {
  return inTurns(encode(pieces));
}

function* encode(pieces: Iterable<Piece>): Work<Buffer[]> {
  const buffers: Buffer[] = [];
  let pending = "";
  for (const piece of pieces) {
    if (isDue()) yield;
    if (typeof piece === "string" && (pending += piece).length < PIECE_SIZE) continue;
    if (pending) buffers.push(Buffer.from(pending));
    if (typeof piece !== "string") buffers.push(piece);
    pending = "";
    yield;
  }
  return [...buffers, Buffer.from(pending)];
}
