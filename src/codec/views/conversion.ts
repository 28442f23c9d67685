import { memoized } from "../../collections.js";
import { isDue } from "../../pace.js";
import type { Work } from "../../turns.js";
import { DictionaryBuilder, ListBuilder } from "../json/builders.js";
import { sameValue } from "../json/equal.js";
import { itemsOf, membersOf, packedSizeOf } from "../json/packed.js";
import { type Value, type ValueObject, isObject, keysOf, own, put, valueAt } from "../json/value.js";
import { possibleShapesUnder } from "../shapes/reach.js";
import { DictionaryShape } from "../shapes/dictionary.js";
import type { Member } from "../shapes/layout.js";
import { ObjectShape } from "../shapes/object.js";
import type { Shapes } from "../shapes/compiler.js";
import type { Shape } from "../shapes/shape.js";
import { type Slot, withLabel } from "../shapes/slot.js";
import { KEPT_KEY, type Keys, type View, constantsOf, shownKeysOf, unwrappedKeyOf, viewsOf } from "./view.js";

type Convert = (slot: Slot, value: Value, index: number) => Work<Value | undefined>;

/** Turns values between the contract's own form, which XML is read into and written from, and that of the views. */
export class Conversion {
  /** Whether any view applies within this slot, which is in the contract's form. */
  readonly touches = memoized((slot: Slot): boolean =>
    possibleShapesUnder(slot).some((shape) => shape.type.kind === "any" || this.viewsOf(shape).length > 0),
  );
  private readonly viewsOf = memoized(({ type }: Shape): View[] => viewsOf(type, this.viewed.options.views));

  constructor(private readonly viewed: Shapes) {}

  /** Undefined when an unwrapped member is absent. A message's own object is never unwrapped, only narrowed. */
  *toView(slot: Slot, value: Value, keeps = false, isMessage = false): Work<Value | undefined> {
    if (typeof value !== "object" || value === null || !this.touches(slot)) return value;
    const { shape, content, boxed } = slot.resolveLeniently(value, false);
    const convert: Convert = (inner, child) => this.toView(inner, child, keeps);
    if (!(shape instanceof ObjectShape && isObject(content))) {
      const items = yield* withItems(shape, content, convert);
      return boxed ? { ...(value as ValueObject), value: items } : items;
    }
    if (content.$ref !== undefined) return content;
    const object = yield* withMembers(shape, content, (member) => withOccurrences(member, content, convert));
    const views = this.viewsOf(shape);
    const key = unwrappedKeyOf(views);
    if (key !== undefined) {
      const inner = own(object, key);
      if (isMessage) return inner === undefined ? {} : { [key]: inner };
      return shape.type === slot.type ? inner : withLabel(object.$type, this.viewed.of(shape.type), inner ?? null);
    }
    if (keeps) this.keepUnwrapped(shape, content, object);
    for (const { moves } of views) {
      const taken = moves.map(({ from }) => take(object, from));
      for (const [index, { to }] of moves.entries()) place(object, to, taken[index]);
    }
    // Drop a nil object whose members have all been moved out.
    for (const {
      from: [first = ""],
    } of views.flatMap(({ moves }) => moves))
      if (own(object, first) === null && !this.viewed.object(shape.type).member(first))
        Reflect.deleteProperty(object, first);
    return inOrder(object, shownKeysOf(views) ?? []);
  }

  /** `kept` is what a merge has read in this place. */
  *toWire(slot: Slot, value: Value, kept?: Value, isMessage = false): Work<Value> {
    if (!this.touches(slot)) return value;
    const { shape, content, label } = this.resolve(slot, value);
    if (!(shape instanceof ObjectShape)) {
      const items = yield* withItems(shape, content, this.backWith(kept));
      return label === undefined ? items : { $type: label, value: items };
    }
    const views = this.viewsOf(shape);
    const key = isMessage ? undefined : unwrappedKeyOf(views);
    if (key === undefined ? !isObject(content) : content === null && slot.declaration.nillable) return content;
    const object: ValueObject =
      key === undefined
        ? { ...(content as ValueObject) }
        : {
            ...constantsOf(views),
            ...(isObject(kept) && kept),
            ...(label !== undefined && { $type: label }),
            [key]: content,
          };
    for (const { moves } of views.toReversed()) {
      const taken = moves.map(({ to }) => take(object, to));
      for (const [index, { from }] of moves.entries()) place(object, from, taken[index]);
      for (const { from } of moves) addRequired(object, from, shape);
    }
    const stored = key === undefined ? object[KEPT_KEY] : kept;
    Reflect.deleteProperty(object, KEPT_KEY);
    return yield* withMembers(shape, object, (member) => {
      // What was kept beside an unwrapped member is in the contract's form already.
      if (key !== undefined && member.key !== key) return undefined;
      const before = valueAt(stored, [member.key]);
      return withOccurrences(
        member,
        object,
        member.repeated ? this.backWith(before) : (inner, child) => this.toWire(inner, child, before),
      );
    });
  }

  /** An item gets what was kept in its position only if it is still the same item. */
  private backWith(kept: Value | undefined): Convert {
    return function* (this: Conversion, slot: Slot, item: Value, index: number): Work<Value> {
      const before = Array.isArray(kept) ? kept[index] : undefined;
      const isSame = before !== undefined && sameValue(yield* this.toView(slot, before), item);
      return isSame ? before : yield* this.toWire(slot, item);
    }.bind(this);
  }

  /** Finds the contract's shape for a value that is in the view's form. */
  private resolve(slot: Slot, value: Value): { shape: Shape; content: Value; label?: Value } {
    const isUnwrapped = (shape: Shape): boolean => unwrappedKeyOf(this.viewsOf(shape)) !== undefined;
    if (!isObject(value) || (isUnwrapped(slot.shape) && slot.subtypes().length === 0))
      return { shape: slot.shape, content: value };
    const { shape, content, boxed } = slot.resolveLeniently(value, false);
    if (shape.type === slot.type || !isUnwrapped(shape))
      return { shape, content, label: boxed ? value.$type : undefined };
    const { $type: label, ...rest } = value;
    return { shape, content: this.viewed.of(shape.type).hasMembers ? rest : (rest.value ?? null), label };
  }

  private keepUnwrapped({ members }: ObjectShape, wire: ValueObject, object: ValueObject): void {
    const kept = members.filter(({ key, slot }) => {
      const { shape } = slot.shape.item ?? slot;
      return own(wire, key) !== undefined && unwrappedKeyOf(this.viewsOf(shape)) !== undefined;
    });
    if (kept.length > 0) object[KEPT_KEY] = Object.fromEntries(kept.map(({ key }) => [key, own(wire, key)]));
  }
}

/** Reorders an object: `$type` comes first, then these keys, then the rest. */
function inOrder(object: ValueObject, keys: Keys): ValueObject {
  if (keys.length === 0) return object;
  const ordered: ValueObject = {};
  for (const key of ["$type", ...keys]) if (own(object, key) !== undefined) put(ordered, key, own(object, key));
  return { ...ordered, ...object };
}

/** A copy of an object, with the values that `convert` gives for its members. */
function* withMembers(
  { members }: ObjectShape,
  object: ValueObject,
  convert: (member: Member) => Work<Value | undefined> | undefined,
): Work<ValueObject> {
  const copy = { ...object };
  for (const member of members) {
    const work = own(object, member.key) === undefined ? undefined : convert(member);
    if (!work) continue;
    const value = yield* work;
    if (value === undefined) Reflect.deleteProperty(copy, member.key);
    else put(copy, member.key, value);
  }
  if (isDue()) yield;
  return copy;
}

function withOccurrences(
  { key, slot, repeated }: Member,
  object: ValueObject,
  convert: Convert,
): Work<Value | undefined> {
  const value = own(object, key) ?? null;
  return repeated ? withItems({ item: slot }, value, convert) : convert(slot, value, 0);
}

/** A list or dictionary with its values converted. One that was packed is packed again. */
function* withItems(shape: Shape | Pick<Shape, "item">, holder: Value, convert: Convert): Work<Value> {
  if (typeof holder !== "object" || holder === null) return holder;
  const packing = { makesRuns: packedSizeOf(holder) !== undefined, makesJson: true };
  if (shape instanceof DictionaryShape && isObject(holder)) {
    const dictionary = new DictionaryBuilder(packing);
    for (const [key, value] of membersOf(holder)) {
      dictionary.set(key, (yield* convert(shape.values, value, 0)) ?? null);
      if (isDue()) yield;
    }
    return dictionary.toObject();
  }
  if (!shape.item || !Array.isArray(holder)) return holder;
  const list = new ListBuilder(packing);
  for (const item of itemsOf(holder)) {
    list.add((yield* convert(shape.item, item, list.length)) ?? null);
    if (isDue()) yield;
  }
  return list.end();
}

/** Takes a value out. The objects on the way are copied, and one that is left empty is gone. */
function take(object: ValueObject, [key = "", ...rest]: Keys): Value | undefined {
  const value = own(object, key);
  if (rest.length > 0 && !isObject(value)) return undefined;
  const inner = rest.length > 0 ? { ...(value as ValueObject) } : {};
  const taken = rest.length > 0 ? take(inner, rest) : value;
  if (keysOf(inner).length > 0) put(object, key, inner);
  else Reflect.deleteProperty(object, key);
  return taken;
}

function place(object: ValueObject, [key = "", ...rest]: Keys, value: Value | undefined): void {
  if (value === undefined) return;
  if (rest.length === 0) return put(object, key, value);
  const there = own(object, key);
  const inner = isObject(there) ? { ...there } : {};
  place(inner, rest, value);
  put(object, key, inner);
}

/** A required object that the moves have emptied is written all the same. */
function addRequired(object: ValueObject, [key = "", ...rest]: Keys, shape: Shape): void {
  const member = rest.length > 0 && shape instanceof ObjectShape ? shape.member(key) : undefined;
  if (!member) return;
  const there = own(object, key) ?? (member.required && own(object, key) === undefined ? {} : undefined);
  if (!isObject(there)) return;
  const inner = { ...there };
  addRequired(inner, rest, member.slot.shape);
  put(object, key, inner);
}
