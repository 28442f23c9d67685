import type { ValueObject } from "../codec/json/value.js";
import type { Shape } from "../codec/shapes/shape.js";
import type { Slot } from "../codec/shapes/slot.js";
import { anyOf } from "./common.js";

export const LABEL_XML = { name: "type", attribute: true };

/** A subtype's schema with its `$type` required, which keeps it apart from its base and from the other subtypes. */
export function labelled(label: string, shape: Shape, schema: ValueObject): ValueObject {
  const $type = { type: "string", enum: [label], xml: LABEL_XML };
  return shape.hasMembers
    ? { allOf: [schema, { type: "object", properties: { $type }, required: ["$type"] }] }
    : { type: "object", properties: { $type, value: schema }, required: ["$type", "value"] };
}

/** A declared type with no members of its own, such as a dictionary, cannot rule out a subtype's `$type`. */
export function choiceOf(slot: Slot, branches: ValueObject[]): ValueObject {
  return branches.length > 1 && slot.shape.hasMembers ? { oneOf: branches } : anyOf(branches);
}
