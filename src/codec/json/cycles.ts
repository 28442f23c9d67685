import { type Value, entriesOf, isObject } from "./value.js";

/** Rewrites the `$ref` pointers in a value that has moved within the response body. */
export function repoint(value: Value | undefined, from: string, to: string): void {
  if (Array.isArray(value)) for (const item of value) repoint(item, from, to);
  if (!isObject(value)) return;
  if (typeof value.$ref === "string" && `${value.$ref}/`.startsWith(`${from}/`))
    value.$ref = to + value.$ref.slice(from.length);
  for (const [, member] of entriesOf(value)) repoint(member, from, to);
}
