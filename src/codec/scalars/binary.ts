import { type TextOrWork, findInSlices } from "../../pace.js";
import { type Scalar, ifString } from "./scalar.js";

const SPACES = ["\n", " ", "\r", "\t"];

/** On megabytes of text, `includes` takes a fraction of the pattern's time. */
const withoutSpace = (text: string): string =>
  SPACES.some((space) => text.includes(space)) ? text.replace(/[ \t\r\n]+/g, "") : text;

export function isBase64(text: string): boolean {
  const end = text.search(/[^A-Za-z0-9+/]/);
  return text.length % 4 === 0 && (end < 0 || /^={1,2}$/.test(text.slice(end)));
}

const NOT_BASE64 = "must be a Base64 string";

/** Only the last four characters may have padding. */
function checkBase64(text: string): TextOrWork {
  if (text.length % 4 !== 0 || !isBase64(text.slice(-4))) return NOT_BASE64;
  return findInSlices(text.slice(0, -4), (slice) => (/[^A-Za-z0-9+/]/.test(slice) ? NOT_BASE64 : undefined));
}

export const BASE64: Scalar = {
  expects: "a Base64 string",
  schema: { type: "string", contentEncoding: "base64" },
  isBinary: true,
  read: withoutSpace,
  readPart: withoutSpace,
  write: (value) => (typeof value === "string" ? withoutSpace(value) : undefined),
  check: checkBase64,
  measure: { unit: "bytes", of: (text) => Buffer.byteLength(text, "base64") },
};

export const HEX: Scalar = {
  expects: "a string of hexadecimal digits",
  schema: { type: "string", contentEncoding: "base16" },
  read: (text) => text.trim(),
  write: ifString,
  check: (text) =>
    text.length % 2 === 0 && !/[^\da-f]/i.test(text) ? undefined : "must be pairs of hexadecimal digits",
  measure: { unit: "bytes", of: (text) => text.length / 2 },
};
