import { memoized } from "../../collections.js";
import type { Work } from "../../turns.js";
import { escapeText } from "../../xml/escape.js";
import type { StringCarrier } from "../documents/carriers.js";
import { type Value, type ValueObject, isObject, own } from "../json/value.js";
import { MISTAKES } from "../mistake-texts.js";
import type { Rest, Writing } from "../writing.js";
import { type LayoutNode, type Leaf, type Member, branchFor, isEncodedNull, isGiven, mistakesIn } from "./layout.js";
import { XSI_NIL } from "./marks.js";
import type { ObjectShape } from "./object.js";
import type { ScalarShape } from "./scalar.js";

export function writeObject(shape: ObjectShape, value: Value, writing: Writing): Rest {
  if (!isObject(value)) return writing.fail("must be an object");
  return shape.attributes.length > 0 ? writeWithAttributes(shape, value, writing) : writeInside(shape, value, writing);
}

function* writeWithAttributes(shape: ObjectShape, object: ValueObject, writing: Writing): Work<void> {
  for (const { key, role, slot, required } of shape.attributes) {
    const value = own(object, key) ?? null;
    writing.path.push(key);
    if (value === null) {
      if (required) writing.attribute(slot.name, slot.declaration.fixed ?? writing.fail(MISTAKES.required));
    } else if (role === "attributes") {
      yield* slot.shape.write(value, writing) ?? [];
    } else {
      const text = (slot.wire as ScalarShape | StringCarrier).textOf(value, writing);
      yield* writing.longAttribute(slot.name, typeof text === "string" ? text : yield* text);
    }
    writing.path.pop();
  }
  yield* writeInside(shape, object, writing) ?? [];
}

function writeInside(shape: ObjectShape, object: ValueObject, writing: Writing): Rest {
  const { text } = shape;
  const isNil = shape.isNil(object);
  if (text && !isNil)
    return text.slot.wire.write(own(object, text.key) ?? writing.fail(`must have "${text.key}"`), writing);
  if (isNil) writing.attribute(XSI_NIL, "true");
  writing.text += ">";
  return isNil ? undefined : writeContent(shape, object, writing);
}

/** Writes the child elements in the contract's order, whatever the order of the keys. */
export function* writeContent(shape: ObjectShape, object: ValueObject, writing: Writing): Work<void> {
  const { path } = writing;
  const places = placesToWrite(shape, object, writing);
  for (let index = 0; index < places.length; index++) {
    const { member, min } = places[index] as Place;
    const value = own(object, member.key) ?? null;
    const hasValue = (value !== null && !member.repeated) || isGiven(member, object);
    if (!hasValue && min === 0) continue;
    path.push(member.key);
    const isWritten = hasValue || (writing.encoded && isEncodedNull(member, object));
    const rest = isWritten ? writeMember(member, value, writing) : writeFixed(member, writing);
    if (rest) yield* rest;
    path.pop();
    if (writing.isDue()) yield;
  }
}

type Place = Pick<Leaf, "member" | "min">;

/** Whether every value takes the same way through a layout. */
const isStraight: (node: LayoutNode) => boolean = memoized(
  (node: LayoutNode): boolean =>
    node.kind === "leaf" || (node.kind === "sequence" && !node.optional && node.nodes.every(isStraight)),
);

function placesToWrite(shape: ObjectShape, object: ValueObject, writing: Writing): readonly Place[] {
  if (shape.isRaw(object))
    return shape.members.filter((member) => !shape.attributes.includes(member)).map((member) => ({ member, min: 0 }));
  if (!shape.layout || isStraight(shape.layout)) return shape.leaves;
  const leaves: Leaf[] = [];
  gather(shape.layout, object, leaves, writing);
  return leaves;
}

function gather(node: LayoutNode, object: ValueObject, leaves: Leaf[], writing: Writing): void {
  if (node.kind === "leaf") return void leaves.push(node);
  if (node.optional && !node.members.some((member) => isGiven(member, object))) return;
  if (node.kind === "sequence") {
    for (const inner of node.nodes) gather(inner, object, leaves, writing);
    return;
  }
  const branch = branchFor(node, object);
  if (branch) gather(branch, object, leaves, writing);
  else writing.fail(mistakesIn(node, object, () => false)[0]?.detail ?? "");
}

function writeFixed({ slot }: Member, writing: Writing): undefined {
  const name = writing.qualify(slot.name);
  writing.text += `<${name}>${escapeText(slot.declaration.fixed ?? writing.fail(MISTAKES.required))}</${name}>`;
}

function writeMember(member: Member, value: Value, writing: Writing): Rest {
  if (!member.repeated) return writeOne(member, value, writing);
  return writing.each(Array.isArray(value) ? value : writing.fail("must be an array"), (item) =>
    writeOne(member, item, writing),
  );
}

function writeOne({ role, slot }: Member, value: Value, writing: Writing): Rest {
  if (role === "element") return slot.write(value, writing);
  if (role === "any") return slot.wire.write(value, writing);
  return writeContent(slot.shape as ObjectShape, isObject(value) ? value : writing.fail("must be an object"), writing);
}
