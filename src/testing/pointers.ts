import { sameValue } from "../codec/json/equal.js";
import { type Value, entriesOf, isObject, own, pointerStep } from "../codec/json/value.js";

/** Where an answer has members, at any depth. A list's items count as one, and links are left out. */
export function membersIn(answer: Value | undefined): string[] {
  const found = new Set<string>();
  const walk = (value: Value | undefined, pointer: string): void => {
    if (Array.isArray(value)) for (const item of value) walk(item, `${pointer}/*`);
    for (const [key, member] of isObject(value) ? entriesOf(value) : []) {
      if (key === "_links") continue;
      found.add(pointer + pointerStep(key));
      walk(member, pointer + pointerStep(key));
    }
  };
  walk(answer, "");
  return [...found];
}

/** The members that `known` lacks, without those inside them. */
export function membersBeyond(members: readonly string[], known: readonly string[]): string[] {
  const beyond = new Set(members);
  for (const pointer of known) beyond.delete(pointer);
  return [...beyond].filter((pointer) => !beyond.has(pointer.replace(/\/[^/]*$/, "").replace(/(\/\*)+$/, "")));
}

/** Where an answer is not what an example expects. */
export function mismatchesIn(actual: Value | undefined, expected: Value, pointer = ""): string[] {
  if (isObject(actual) && isObject(expected))
    return entriesOf(expected).flatMap(([key, each]) =>
      mismatchesIn(own(actual, key), each, pointer + pointerStep(key)),
    );
  if (Array.isArray(actual) && Array.isArray(expected) && expected.length > 0)
    return expected.flatMap((each, index) => mismatchesIn(actual[index], each, pointer + pointerStep(index)));
  if (sameValue(actual, expected)) return [];
  return [`${pointer || "its top"}${actual === undefined ? " (missing)" : ""}`];
}
