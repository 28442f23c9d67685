import { type TextOrWork, countText } from "../../pace.js";
import type { QName, Scope } from "../../xml/names.js";
import type { Value, ValueObject } from "../json/value.js";

/** Gives a name its prefix in the message being written. */
export interface Qualifier {
  qualify(name: QName): string;
}

/** How one simple type's text and its JSON value turn into each other. */
export interface Scalar {
  /** What its values are, as in "must be an integer". */
  readonly expects: string;
  readonly schema: ValueObject;
  readonly isBinary?: boolean;
  /** Whether `1e9` is sent as all its digits. */
  readonly expandsExponents?: boolean;
  /** The items' scalar, when the value is an array. */
  readonly item?: Scalar;
  /** Undefined when the text cannot be this JSON type. Facets play no part. */
  read(text: string, scope: Scope): Value | undefined;
  /** What `read` makes of a part of the text, for a type that can be read part by part. */
  readPart?(text: string): string;
  /** The text, not yet escaped. Undefined when the value is not of this JSON type. */
  write(value: Value, names: Qualifier): string | undefined;
  /** What else is wrong with a text that `write` gave. */
  check?(text: string, value: Value): TextOrWork;
  /** What the length facets count, and its unit. */
  readonly measure?: { unit: string; of(text: string): number };
  /** Negative, zero or positive; NaN when the two have no order. */
  compare?(first: string, second: string): number;
}

/** Stands in for a message while values are only checked. */
export const UNPREFIXED: Qualifier = { qualify: ({ local }) => local };

/** Called with the bytes that a number gains when its exponent is expanded. It throws when there are too many. */
export type Meter = (bytes: number) => void;

/** Calls `scalar.write`, and reports any growth to the meter. */
export function meteredText(scalar: Scalar, value: Value, names: Qualifier, meter?: Meter): string | undefined {
  const text = scalar.write(value, names);
  if (text === undefined) return undefined;
  countText(text.length);
  if (meter && scalar.expandsExponents && !Number.isSafeInteger(value)) {
    const given = String(value);
    if (text.length > given.length && /e/i.test(given)) meter(text.length - given.length);
  }
  return text;
}

export function collapse(text: string): string {
  return /[\t\r\n]| {2}|^ | $/.test(text) ? text.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "") : text;
}

export function ifString(value: Value): string | undefined {
  return typeof value === "string" ? value : undefined;
}
