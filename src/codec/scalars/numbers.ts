import { compareNumbers, digitsOf, toJsonNumber, withoutExponent } from "../json/decimals.js";
import { ExactNumber, type Value, type ValueObject, numberFrom } from "../json/value.js";
import type { Scalar } from "./scalar.js";

type Range = readonly [min: string | undefined, max: string | undefined];

const SMALL_INTEGERS: Record<string, Range> = {
  byte: ["-128", "127"],
  short: ["-32768", "32767"],
  int: ["-2147483648", "2147483647"],
  unsignedByte: ["0", "255"],
  unsignedShort: ["0", "65535"],
  unsignedInt: ["0", "4294967295"],
};

/** Those that a JavaScript number cannot always hold. */
const BIG_INTEGERS: Record<string, Range> = {
  long: ["-9223372036854775808", "9223372036854775807"],
  unsignedLong: ["0", "18446744073709551615"],
  integer: [undefined, undefined],
  nonNegativeInteger: ["0", undefined],
  positiveInteger: ["1", undefined],
  nonPositiveInteger: [undefined, "0"],
  negativeInteger: [undefined, "-1"],
};

const SPECIALS = ["INF", "-INF", "NaN"];

export function numberScalar(builtIn: string, bigAsString: boolean): Scalar | undefined {
  if (builtIn === "float" || builtIn === "double") return floating(builtIn);
  if (builtIn === "decimal") return decimal(bigAsString);
  const range = SMALL_INTEGERS[builtIn] ?? BIG_INTEGERS[builtIn];
  return range && integer(builtIn, range, bigAsString);
}

const [ZERO, POINT] = [48, 46];
/** A double keeps any number of this many digits. */
const SAFE_DIGITS = 15;

/** A fast path for numbers like `12` and `1.50`, which avoids converting to a number and back. */
function readPlainNumber(text: string): Value | undefined {
  const { length } = text;
  if (length === 0 || length > SAFE_DIGITS || (length > 1 && text.charCodeAt(0) === ZERO)) return undefined;
  let digits = 0;
  let scale = 0;
  for (let at = 0; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) {
      digits = digits * 10 + (code - ZERO);
      scale *= 10;
    } else if (code === POINT && scale === 0 && at > 0 && at < length - 1) scale = 1;
    else return undefined;
  }
  if (scale === 0) return digits;
  return text.charCodeAt(length - 1) === ZERO ? new ExactNumber(text) : digits / scale;
}

function readNumber(text: string): Value | undefined {
  const plain = readPlainNumber(text);
  if (plain !== undefined) return plain;
  const number = Number(text);
  if (String(number) === text && Number.isFinite(number)) return number;
  const spelled = toJsonNumber(text.trim());
  return spelled && numberFrom(spelled);
}

const readAsString = (text: string): Value | undefined => toJsonNumber(text.trim());

/** The digits of a JSON number. A hook may also leave a bigint. */
function spelling(value: unknown, stringsToo: boolean): string | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : undefined;
  if (value instanceof ExactNumber || typeof value === "bigint") return String(value);
  return stringsToo && typeof value === "string" ? toJsonNumber(value) : undefined;
}

function integerSchema(builtIn: string, [min, max]: Range): ValueObject {
  if (builtIn === "int" || builtIn === "long")
    return { type: "integer", format: builtIn === "int" ? "int32" : "int64" };
  return { type: "integer", minimum: min && numberFrom(min), maximum: max && numberFrom(max) };
}

function integer(builtIn: string, range: Range, bigAsString: boolean): Scalar {
  const isBig = builtIn in BIG_INTEGERS;
  const asString = isBig && bigAsString;
  const [min, max] = range;
  const [least, most] = [Number(min ?? -Infinity), Number(max ?? Infinity)];
  return {
    expects: "an integer",
    expandsExponents: true,
    schema: asString ? { type: "string", pattern: "^-?\\d+$" } : integerSchema(builtIn, range),
    read: asString ? readAsString : readNumber,
    write(value) {
      if (Number.isSafeInteger(value)) return String(value);
      const spelled = spelling(value, isBig);
      const plain = spelled && withoutExponent(spelled);
      return plain && digitsOf(plain).fraction === "" ? plain.split(".")[0] : undefined;
    },
    check(text, value) {
      if (typeof value === "number" && value > least && value < most) return undefined;
      if (min && compareNumbers(text, min) < 0) return `must be at least ${min}`;
      return max && compareNumbers(text, max) > 0 ? `must be at most ${max}` : undefined;
    },
    compare: compareNumbers,
  };
}

function decimal(asString: boolean): Scalar {
  return {
    expects: "a number",
    expandsExponents: true,
    schema: asString ? { type: "string", pattern: "^-?\\d+(\\.\\d+)?$" } : { type: "number", format: "decimal" },
    read: asString ? readAsString : readNumber,
    write(value) {
      const spelled = spelling(value, true);
      return spelled && withoutExponent(spelled);
    },
    compare: compareNumbers,
  };
}

/** Reads infinity and NaN, including Java's and PHP's spellings. */
function readSpecial(text: string): string | undefined {
  const [, sign, word] = /^([+-]?)(?:(inf|infinity)|nan)$/i.exec(text.trim()) ?? [];
  if (sign === undefined) return undefined;
  return word ? `${sign === "-" ? "-" : ""}INF` : "NaN";
}

function floating(builtIn: "float" | "double"): Scalar {
  const round = builtIn === "float" ? Math.fround : Number;
  const toNumber = (text: string): number => round(Number(text.replace("INF", "Infinity")));
  return {
    expects: 'a number, "INF", "-INF" or "NaN"',
    schema: { type: ["number", "string"], format: builtIn, pattern: "^(-?INF|NaN)$" },
    read: (text) => readNumber(text) ?? readSpecial(text),
    write: (value) => spelling(value, false) ?? SPECIALS.find((special) => special === value),
    check: (text) =>
      SPECIALS.includes(text) || Number.isFinite(toNumber(text)) ? undefined : `is too large for a ${builtIn}`,
    compare: (first, second) => (first === second ? 0 : toNumber(first) - toNumber(second)),
  };
}
