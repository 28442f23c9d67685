import { memoized } from "../../collections.js";
import { MAX_MISTAKES } from "../../errors.js";
import { isDue } from "../../pace.js";
import type { Work } from "../../turns.js";
import { type Value, isHolder, isObject, keysOf, own } from "../json/value.js";
import { possibleShapesUnder } from "../shapes/reach.js";
import { DictionaryShape } from "../shapes/dictionary.js";
import { ObjectShape } from "../shapes/object.js";
import type { Shape } from "../shapes/shape.js";
import type { Slot } from "../shapes/slot.js";

export const hidesMembers = (shape: Shape): shape is ObjectShape =>
  shape instanceof ObjectShape && (shape.isClosed === true || shape.members.some(({ isHidden }) => isHidden));

const mayHide = memoized((slot: Slot): boolean => {
  if (!slot.shapes.options.views) return false;
  return possibleShapesUnder(slot).some((shape) => shape.type.kind === "any" || hidesMembers(shape));
});

/** The paths at which a caller's value has members that `only` hides. */
export function* hiddenIn(slot: Slot, value: Value, path: string[] = [], found: string[][] = []): Work<string[][]> {
  if (!isHolder(value) || !mayHide(slot) || found.length >= MAX_MISTAKES) return found;
  if (isDue()) yield;
  const { shape, content, boxed } = slot.resolveLeniently(value, false);
  const here = boxed ? [...path, "value"] : path;
  if (shape.item) yield* inItems(shape.item, content, here, found);
  if (!isObject(content)) return found;
  if (shape instanceof DictionaryShape)
    for (const key of keysOf(content)) yield* hiddenIn(shape.values, own(content, key) ?? null, [...here, key], found);
  // A patch need not repeat `$type`, so it may have the members of any derived type.
  const shapes = content.$type === undefined ? slot.possibleShapes() : [shape];
  const members = shapes.flatMap((each) => (each instanceof ObjectShape ? each.members : []));
  for (const key of members.length > 0 ? keysOf(content) : []) {
    const [member, child] = [members.find((each) => each.key === key), own(content, key) ?? null];
    if (member?.isHidden) found.push([...here, key]);
    else if (member) yield* (member.repeated ? inItems : hiddenIn)(member.slot, child, [...here, key], found);
  }
  return found;
}

function* inItems(slot: Slot, items: Value, path: string[], found: string[][]): Work<string[][]> {
  for (const [index, item] of Array.isArray(items) && mayHide(slot) ? items.entries() : [])
    yield* hiddenIn(slot, item, [...path, String(index)], found);
  return found;
}
