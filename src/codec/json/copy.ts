import { isDue } from "../../pace.js";
import type { Work } from "../../turns.js";
import { MANY_KEYS, type Value, emptyObject, isHolder, keysOf, own, put, trackKeys } from "./value.js";

/** Like `clone`, but yields to the event loop. */
export function* cloning(value: Value): Work<Value> {
  if (!isHolder(value)) return value;
  if (Array.isArray(value)) {
    const items = value.slice();
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (isHolder(item)) items[index] = yield* cloning(item);
      if (isDue()) yield;
    }
    return items;
  }
  const keys = keysOf(value);
  const copy = keys.length === 0 ? emptyObject() : {};
  if (keys.length >= MANY_KEYS) trackKeys(copy);
  for (const key of keys) {
    const member = own(value, key);
    if (member !== undefined) put(copy, key, isHolder(member) ? yield* cloning(member) : member);
    if (isDue()) yield;
  }
  return copy;
}
