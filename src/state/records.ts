import { createHash } from "node:crypto";
import { parseJson, parsingJson } from "../codec/json/parse.js";
import { bytesOf, isLargerThan, jsonPieces } from "../codec/json/pieces.js";
import { stringifyJson } from "../codec/json/stringify.js";
import type { Value } from "../codec/json/value.js";
import { inTurns } from "../turns.js";

/** Deeper than any value that the limits let in. */
const MAX_DEPTH = 3000;

/** Plain data as text, with its numbers' exact digits. */
export function pack<T extends object>(record: T): string {
  return stringifyJson(record as Value);
}

/** The same, for a record that holds an answer, which may be large. */
export async function packInTurns<T extends object>(record: T): Promise<string> {
  return isLargerThan(record as Value)
    ? Buffer.concat(await bytesOf(jsonPieces(record as Value))).toString()
    : pack(record);
}

export function unpack<T extends object>(text: string): T {
  return parseJson(text, MAX_DEPTH) as T;
}

export async function unpackInTurns<T extends object>(text: string): Promise<T> {
  return (await inTurns(parsingJson(text, MAX_DEPTH))) as T;
}

/** A hash of these parts. Keys are made from it, so that they reveal no caller's values. */
export function digestOf(...parts: (string | undefined)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part?.length}:`).update(part ?? "");
  return hash.digest("base64url");
}
