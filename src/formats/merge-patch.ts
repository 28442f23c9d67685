import {
  MANY_KEYS,
  type Value,
  type ValueObject,
  isHolder,
  isObject,
  keysOf,
  own,
  put,
  setAt,
  trackKeys,
} from "../codec/json/value.js";
import { type Field, membersAt } from "../codec/paths.js";
import { DataSetShape } from "../codec/shapes/data-set.js";
import { DictionaryShape } from "../codec/shapes/dictionary.js";
import { ObjectShape } from "../codec/shapes/object.js";
import type { Slot } from "../codec/shapes/slot.js";
import { RinseError } from "../errors.js";
import { counterparts, isSameKind } from "../mapping/routes/merge.js";
import { isDue } from "../pace.js";
import type { Work } from "../turns.js";

/** What was read, in the names of the body that is written. They differ when a write takes loose inputs or its own type. */
export function asBody(stored: ValueObject, read: Field, body: Field): ValueObject {
  if (!body.slot.shape.hasMembers || isSameKind(read.slot.type, body.slot.type)) return stored;
  const renamed: ValueObject = {};
  for (const [from, to] of counterparts(read, body)) put(renamed, to.key, own(stored, from.key));
  return renamed;
}

/** One application of an RFC 7396 patch. */
export class MergePatch {
  /** For each object of the result, the stored one that it came from. */
  readonly origins = new Map<ValueObject, ValueObject>();

  constructor(private readonly encoded: boolean) {}

  /** With no patch, it is a copy of the stored value. What the patch alone has is not copied, but used. */
  *apply(stored: Value | undefined, patch: Value | undefined, field?: Field): Work<Value> {
    if (isDue()) yield;
    if (patch !== undefined && !isObject(patch)) return patch;
    if (patch === undefined && !isObject(stored))
      return Array.isArray(stored) ? yield* this.copies(stored) : (stored ?? null);
    const base = isObject(stored) ? stored : {};
    const merged = patch && base !== stored ? patch : {};
    if (base === stored) this.origins.set(merged, base);
    const resolved = patch && field && !field.repeated && field.slot.resolve(labelled(base, patch), this.encoded);
    const shape = resolved && typeof resolved !== "string" && !resolved.boxed ? resolved.shape : undefined;
    let count = 0;
    for (const key of keysOfBoth(base, patch)) {
      if (++count === MANY_KEYS) trackKeys(merged);
      if (isDue()) yield;
      const [before, change] = [own(base, key), patch && own(patch, key)];
      const member = shape instanceof ObjectShape ? shape.member(key) : undefined;
      // Null removes. Where the contract requires the member, or has none of that name, it stays for the validator to judge.
      const isUnknown = (): boolean =>
        Boolean(shape?.hasMembers && field && before === undefined && !knows(field, key));
      if (change === null && !(member ? member.required : isUnknown())) {
        setAt(merged, [key], undefined);
      } else if (change !== undefined || before !== undefined) {
        const inner = shape instanceof DictionaryShape ? { slot: shape.values, repeated: false } : member;
        put(merged, key, yield* this.apply(before, change, inner));
      }
    }
    return merged;
  }

  private *copies(stored: Value[]): Work<Value[]> {
    const items = stored.slice();
    for (const [index, item] of stored.entries()) items[index] = yield* this.apply(item, undefined);
    return items;
  }

  /** What the result has from the service that cannot be written back as it was read. */
  *lossIn(value: Value, slot: Slot): Work<string | undefined> {
    const origin = (isObject(value) && this.origins.get(value)) || {};
    const isKept = (key: string): boolean => origin[key] !== undefined && origin[key] === (value as ValueObject)[key];
    if (!(slot.shape instanceof DictionaryShape) && isKept("$ref")) return "a cycle of references";
    const resolved = slot.resolve(value, this.encoded);
    if (typeof resolved === "string") return isKept("$type") ? "a type that its contract lacks" : undefined;
    const { shape, content } = resolved;
    if (shape instanceof DataSetShape)
      return Object.keys(origin).some((key) => key !== "$any") ? "a DataSet with a schema of its own" : undefined;
    for (const [inner, child] of shape.childrenOf?.(content) ?? []) {
      const loss = isHolder(child) ? yield* this.lossIn(child, inner) : undefined;
      if (loss) return loss;
      if (isDue()) yield;
    }
    return undefined;
  }
}

function* keysOfBoth(base: ValueObject, patch: ValueObject | undefined): Iterable<string> {
  yield* keysOf(base);
  for (const key of patch ? keysOf(patch) : []) if (!Object.hasOwn(base, key)) yield key;
}

/** Enough of the result to find its type by. */
function labelled(base: ValueObject, patch: ValueObject): ValueObject {
  const label = patch.$type === undefined ? base.$type : patch.$type;
  return typeof label === "string" ? { $type: label, value: null } : {};
}

function knows(field: Field, key: string): boolean {
  return key === "$type" || membersAt(field, true).some((member) => member.key === key);
}

/** Whether the patch affects this path. A patch that changes an object's type also affects its missing members. */
export function isTouched(
  [key, ...rest]: readonly string[],
  patch: Value | undefined,
  stored: Value | undefined,
): boolean {
  if (patch === undefined) return false;
  if (key === undefined || !isObject(patch) || !isObject(stored)) return true;
  const changesType = patch.$type !== undefined && (patch.$type ?? undefined) !== stored.$type;
  return (changesType && own(stored, key) === undefined) || isTouched(rest, own(patch, key), own(stored, key));
}

export function wouldErase(what: string, internal?: string): RinseError {
  const message = `The service's value has ${what}, which writing it back would erase. Nothing was written.`;
  return new RinseError("bad-reply", message, { internal });
}
