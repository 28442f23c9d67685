import { sameValue } from "../codec/json/equal.js";
import { type Value, type ValueObject, isObject, own, toPointer } from "../codec/json/value.js";
import { type Field, itemOf } from "../codec/paths.js";
import { DataSetShape } from "../codec/shapes/data-set.js";
import { DictionaryShape } from "../codec/shapes/dictionary.js";
import { ObjectShape } from "../codec/shapes/object.js";

/** What is known of a place: its field, or only that its keys are names (links, a DataSet's columns), or nothing. */
type Known = Field | "names" | undefined;

interface Position {
  readonly path: readonly string[];
  /** The path as the report has it. */
  readonly shown: readonly string[];
  readonly known: Known;
}

const MAX_KEY_LENGTH = 100;
/** Numbers, ids and mail addresses. */
const LOOKS_LIKE_DATA = /^\d|\d{3}|.@|^[\da-f-]{16,}$/i;

/**
 * The pointers at which two answers differ by value. A list's indexes and a dictionary's keys are `*` in them, so that
 * similar differences count as one and no data is revealed.
 */
export function differences(
  legacy: Value | undefined,
  next: Value | undefined,
  field: Field | undefined,
  ignore: readonly (readonly string[])[],
): Set<string> {
  const found = new Set<string>();
  const isIgnored = (path: readonly string[]): boolean =>
    ignore.some((steps) => steps.length === path.length && steps.every((step, i) => step === "*" || step === path[i]));
  const walk = (a: Value | undefined, b: Value | undefined, { path, shown, known }: Position): void => {
    if (isIgnored(path)) return;
    if (Array.isArray(a) && Array.isArray(b)) {
      const item = itemIn(known);
      const common = Math.min(a.length, b.length);
      for (let index = 0; index < Math.max(a.length, b.length); index++) {
        const inner = [...path, String(index)];
        if (index < common) {
          walk(a[index], b[index], { path: inner, shown: [...shown, "*"], known: item });
        } else if (!isIgnored(inner)) {
          found.add(toPointer(shown));
          break;
        }
      }
    } else if (isObject(a) && isObject(b)) {
      const stepTo = stepsIn(known, a);
      for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
        const [step, inner] = stepTo(key);
        walk(own(a, key), own(b, key), { path: [...path, key], shown: [...shown, step], known: inner });
      }
    } else if (!sameValue(a, b)) {
      found.add(toPointer(shown));
    }
  };
  walk(legacy, next, { path: [], shown: [], known: field });
  return found;
}

function itemIn(known: Known): Known {
  if (typeof known !== "object") return known;
  const slot = itemOf(known);
  return slot && { slot, repeated: false };
}

/** For each key of an object: how it is shown, and what is known of its value. */
function stepsIn(known: Known, object: ValueObject): (key: string) => [shown: string, inner: Known] {
  if (typeof known !== "object") return (key) => [known ? unlessData(key) : "*", known];
  const { shape, boxed } = known.slot.resolveLeniently(object, false);
  if (boxed) return (key) => [unlessData(key), undefined];
  if (shape instanceof DictionaryShape) return () => ["*", { slot: shape.values, repeated: false }];
  if (!(shape instanceof ObjectShape)) return stepsIn(shape instanceof DataSetShape ? "names" : undefined, object);
  return (key) => {
    const member = shape.member(key);
    return member ? [key, member] : [unlessData(key), key === "_links" ? "names" : undefined];
  };
}

/** A key that the contract lacks is mostly a new member's name, but a successor may also key an object by its data. */
function unlessData(key: string): string {
  return key.length > MAX_KEY_LENGTH || LOOKS_LIKE_DATA.test(key) ? "*" : key;
}
