import { sameValue } from "../codec/json/equal.js";
import { type Value, isObject, mapValues, own } from "../codec/json/value.js";

/**
 * The part of an answer that an example mentions. The two are equal when the example passes and otherwise
 * differ only where it does not. An example's list items must come in their order, with any others between them;
 * an empty list means an empty list.
 */
export function projection(actual: Value | undefined, expected: Value): Value | undefined {
  if (isObject(actual) && isObject(expected))
    return mapValues(expected, (wanted, key) => projection(own(actual, key), wanted));
  if (!Array.isArray(actual) || !Array.isArray(expected) || expected.length === 0)
    return sameValue(actual, expected) ? expected : actual;
  let next = 0;
  return expected.flatMap((wanted) => {
    const found = actual.findIndex((item, index) => index >= next && sameValue(projection(item, wanted), wanted));
    const item = projection(actual[found < 0 ? next : found], wanted);
    next = (found < 0 ? next : found) + 1;
    return item === undefined ? [] : [item];
  });
}
