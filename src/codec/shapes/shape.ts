import type { Type } from "../../contract/xsd/model.js";
import type { TextOrWork } from "../../pace.js";
import type { Tag } from "../../xml/names.js";
import type { Frame } from "../frames.js";
import type { Value, ValueObject } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { Meter } from "../scalars/scalar.js";
import type { Rest, Writing } from "../writing.js";
import type { Slot } from "./slot.js";

/** Gives the JSON Schema of what a slot holds. */
export type SchemaOf = (slot: Slot) => ValueObject;

/** The part of a shape that reads and writes XML. */
export type Wire = Pick<Shape, "open" | "write">;

/** How the content of one type and its JSON turn into each other. There is one class for each JSON shape. */
export interface Shape {
  readonly type: Type;
  /** Whether the JSON is an object of members, which leaves room for `$type` among them. */
  readonly hasMembers?: boolean;
  /** Whether the JSON's keys are data, so that one called `$type` means nothing special. */
  readonly hasFreeKeys?: boolean;
  /** For a shape that is a JSON array, the items' slot. */
  readonly item?: Slot;
  open(tag: Tag, reading: Reading, slot: Slot): Frame;
  /** Whether this nil element has attributes that a plain null would lose. */
  keepsAttributesOf?(tag: Tag): boolean;
  /** Finishes the open start tag, attributes first, and writes the content. */
  write(value: Value, writing: Writing): Rest;
  schema(of: SchemaOf): ValueObject;
  /** What is wrong with a value as a whole. The validator sees to the slots within. */
  check?(value: Value, meter?: Meter): TextOrWork;
  /** The slots directly within. */
  slots?(): readonly Slot[];
  /** The values directly within a value of this shape. */
  childrenOf?(value: Value): Iterable<[slot: Slot, child: Value]>;
}
