import { parsingJson } from "../codec/json/parse.js";
import { type Value, type ValueObject, toPointer } from "../codec/json/value.js";
import { type Place, findPlace, itemOf } from "../codec/paths.js";
import { readingTexts, takesTexts } from "../codec/texts.js";
import { invalidInput, isKind } from "../errors.js";
import { countText, isDue } from "../pace.js";
import type { Work } from "../turns.js";
import { decodeText } from "../xml/charset.js";
import { type Filling, fillFromParameters } from "./parameters.js";

export const FORM_TYPE = "application/x-www-form-urlencoded";

const LONGEST_NAME = 1000;
const [AMPERSAND, EQUALS, PLUS, PERCENT, SPACE] = [38, 61, 43, 37, 32];
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");

/** The texts of each name. Most have one, and an array for it would take more memory than the text. */
type Fields = Map<string, string | string[]>;

/** A form's fields are named as a query's parameters are, starting from the body. */
export function* fromForm(
  bytes: Buffer,
  charset: string | undefined,
  body: Place,
  maxDepth: number,
  screen?: Filling["screen"],
): Work<Value> {
  const form = bytes.subarray(bytes.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0);
  if (/^\s*[{[<]/.test(form.toString("latin1", 0, LONGEST_NAME)))
    throw invalidInput([{ pointer: "", detail: "looks like JSON or XML and is sent as a form; set the Content-Type" }]);
  const fields = yield* fieldsOf(form, charset ?? "utf-8", body);
  if (takesTexts(body)) {
    const [first] = entriesIn(fields);
    const value = fields.size <= 1 ? yield* readingTexts(body, first?.[1] ?? []) : undefined;
    if (value === undefined) throw invalidInput([{ pointer: "", detail: "must be one field" }]);
    return value;
  }
  const object: ValueObject = {};
  const mistakes = yield* fillFromParameters(object, { ...body, keys: [] }, entriesIn(fields), {
    maxDepth,
    screen,
    structured: (place, texts) => fromJsonFields(place, texts, maxDepth),
  });
  if (mistakes.length > 0)
    throw invalidInput(
      mistakes.map(({ parameter = "", detail }) => ({ pointer: toPointer(parameter.split(".")), detail })),
    );
  return object;
}

function* entriesIn(fields: Fields): Iterable<[string, string[]]> {
  for (const [name, texts] of fields) yield [name, typeof texts === "string" ? [texts] : texts];
}

function* fieldsOf(form: Buffer, charset: string, body: Place): Work<Fields> {
  const fields: Fields = new Map();
  const isUtf8 = /^utf-?8$/i.test(charset);
  const textAt = (start: number, end: number): string =>
    isUtf8 && isPlainAscii(form, start, end)
      ? form.toString("latin1", start, end)
      : unescaped(form.subarray(start, end), charset);
  for (let start = 0, end: number; start < form.length; start = end + 1) {
    let middle = -1;
    for (end = start; end < form.length && form[end] !== AMPERSAND; end++)
      if (middle < 0 && form[end] === EQUALS) middle = end;
    countText(end - start);
    if (isDue()) yield;
    if (end === start) continue;
    const [written, text] = middle < 0 ? [textAt(start, end), ""] : [textAt(start, middle), textAt(middle + 1, end)];
    if (/^_links([.[]|$)/.test(written)) continue;
    const name = dotted(written, body);
    const earlier = fields.get(name);
    if (Array.isArray(earlier)) earlier.push(text);
    else fields.set(name, earlier === undefined ? text : [earlier, text]);
  }
  return fields;
}

function isPlainAscii(form: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = form[at] ?? 0;
    if (byte > 0x7f || byte === PERCENT || byte === PLUS) return false;
  }
  return true;
}

const HEX_DIGITS = Array.from({ length: 256 }, (_, byte) => parseInt(String.fromCharCode(byte), 16));

/** Percent escapes are bytes, so all are decoded before the charset is applied. */
function unescaped(piece: Buffer, charset: string): string {
  const bytes = Buffer.allocUnsafe(piece.length + 2);
  // The leading characters keep the value's first bytes from being read as a byte order mark.
  let length = bytes.write("__");
  const digitAt = (at: number): number => HEX_DIGITS[piece[at] ?? 0] ?? NaN;
  for (let at = 0; at < piece.length; at++) {
    const byte = piece[at] ?? 0;
    const escaped = byte === PERCENT ? 16 * digitAt(at + 1) + digitAt(at + 2) : NaN;
    if (escaped >= 0) at += 2;
    const plain = byte === PLUS ? SPACE : byte;
    bytes[length++] = escaped >= 0 ? escaped : plain;
  }
  return decodeText(bytes.subarray(0, length), charset).slice(2);
}

/** `tags[]` and `address[city]`, as jQuery and PHP name fields. In a dictionary's key, brackets are data. */
function dotted(name: string, body: Place): string {
  if (!name.endsWith("]") || name.length > LONGEST_NAME || typeof findPlace(body, name) !== "string") return name;
  return name.replace(/\[\]$/, "").replace(/\[([^[\]]+)\]/g, ".$1");
}

/** OpenAPI's clients send an object in a field as JSON, and a list of them in one field or in several. */
function* fromJsonFields(place: Place, texts: readonly string[], maxDepth: number): Work<Value | undefined> {
  try {
    const values = new Array<Value>(texts.length);
    for (const [index, text] of texts.entries()) {
      values[index] = yield* parsingJson(text, maxDepth - place.keys.length);
      countText(text.length);
      if (isDue()) yield;
    }
    const isWhole = values.length === 1 && (!itemOf(place) || Array.isArray(values[0]));
    return isWhole ? values[0] : values;
  } catch (error) {
    if (isKind(error, "malformed")) return undefined;
    throw error;
  }
}
