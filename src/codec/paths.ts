import { suggestion } from "../text.js";
import { DataShape } from "./documents/data-shape.js";
import { DictionaryShape } from "./shapes/dictionary.js";
import type { Member } from "./shapes/layout.js";
import { ObjectShape } from "./shapes/object.js";
import { ScalarShape } from "./shapes/scalar.js";
import type { Shape } from "./shapes/shape.js";
import type { Slot } from "./shapes/slot.js";

/** What a value somewhere in a message can be. */
export interface Field {
  readonly slot: Slot;
  /** Whether the value is an array of what the slot holds. */
  readonly repeated: boolean;
}

/** A field, and the keys that lead to it. */
export interface Place extends Field {
  readonly keys: readonly string[];
  /** Whether it is there whenever the root is. */
  readonly required: boolean;
}

export function rootPlace(slot: Slot): Place {
  return { slot, repeated: false, keys: [], required: true };
}

export function placeOf(
  parent: Place,
  { key, slot, repeated, required }: Pick<Member, "key" | "slot" | "repeated" | "required">,
): Place {
  return { slot, repeated, keys: [...parent.keys, key], required: parent.required && required };
}

/** The members of a field that is one object. With `subtypes`, also those that only a derived type has. */
export function membersAt({ slot, repeated }: Field, subtypes = false): readonly Member[] {
  if (repeated) return [];
  const membersOf = (shape: Shape): readonly Member[] => (shape instanceof ObjectShape ? shape.members : []);
  return subtypes ? slot.possibleShapes().flatMap(membersOf) : membersOf(slot.shape);
}

/** Follows a dotted path. A key may itself hold dots. Gives a message when the path leads nowhere. */
export function findPlace(from: Place, dotted: string, noun = "member"): Place | string {
  const { shape } = from.slot;
  if (!from.repeated && shape instanceof DictionaryShape) {
    const isLeaf = membersAt({ slot: shape.values, repeated: false }).length === 0 || !dotted.includes(".");
    const key = isLeaf ? dotted : dotted.slice(0, dotted.indexOf("."));
    const entry = placeOf(from, { key, slot: shape.values, repeated: false, required: false });
    return isLeaf ? entry : findPlace(entry, dotted.slice(key.length + 1), noun);
  }
  if (!from.repeated && shape instanceof DataShape) {
    const [key = "", ...rest] = dotted.split(".");
    const part = placeOf(from, { key, ...shape.under(key), required: false });
    return rest.length > 0 ? findPlace(part, rest.join("."), noun) : part;
  }
  const leads = ({ key }: Member): boolean => dotted === key || dotted.startsWith(`${key}.`);
  const pick = (members: readonly Member[]): Member | undefined =>
    members.find(({ key }) => key === dotted) ?? members.find(leads);
  const member = pick(membersAt(from)) ?? pick(membersAt(from, true));
  if (member) {
    const place = placeOf(from, member);
    return dotted === member.key ? place : findPlace(place, dotted.slice(member.key.length + 1), noun);
  }
  const [step = ""] = dotted.split(".");
  const keys = new Set(membersAt(from, true).map(({ key }) => key));
  const unknown = `unknown ${noun} "${step}"`;
  if (keys.size > 0) return unknown + suggestion(step, keys);
  return `${unknown}; ${itemOf(from) ? "a path cannot go into a list" : "there are none here"}`;
}

/** The items' slot, when the field is a JSON array of elements. */
export function itemOf({ slot, repeated }: Field): Slot | undefined {
  return repeated ? slot : slot.shape.item;
}

export function isList(field: Field): boolean {
  const { shape } = field.slot;
  return itemOf(field) !== undefined || (shape instanceof ScalarShape && shape.scalar.item !== undefined);
}

export function isBinary({ slot: { shape }, repeated }: Field): boolean {
  return !repeated && shape instanceof ScalarShape && (shape.scalar.isBinary === true || shape.isAttachmentUrl);
}

export function startsWith(keys: readonly string[], prefix: readonly string[]): boolean {
  return prefix.every((key, index) => keys[index] === key);
}

export function isObjectPlace(place: Place): boolean {
  return !isList(place) && Boolean(place.slot.shape.hasMembers || place.slot.shape.hasFreeKeys);
}
