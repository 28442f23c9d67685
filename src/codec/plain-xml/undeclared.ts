import { once } from "../../collections.js";
import type { Type } from "../../contract/xsd/model.js";
import { SchemaSet } from "../../contract/xsd/schema-set.js";
import type { QName, Tag } from "../../xml/names.js";
import { FinishingFrame, type Frame, settled } from "../frames.js";
import { type Value, type ValueObject, entriesOf, isHolder, isObject, own, put } from "../json/value.js";
import type { Reading } from "../reading.js";
import { keepTargets } from "../recording.js";
import { Shapes } from "../shapes/compiler.js";
import { marksOf } from "../shapes/marks.js";
import { Slot } from "../shapes/slot.js";
import { PlainChildren, type PlainXmlOptions, openPlainXml } from "./frame.js";
import { plainXmlType } from "./shape.js";

/** What becomes of a reply's members that the contract lacks. */
export type UnknownPolicy = "skip" | "keep" | "fail";

export const UNKNOWN_KEY = "$unknown";

const PLAIN = plainXmlType("");
const noSchemas = once(() => new Shapes(new SchemaSet([])));

/** Reads what a reference leads to as plain XML. */
class ReferringSlot extends Slot {
  constructor(
    { namespace, local }: QName,
    private readonly id: string,
  ) {
    super({ name: { namespace, local }, nillable: true, type: () => PLAIN }, noSchemas());
  }

  /** An object that the contract describes is shown in its own place, where its type's rules apply. */
  override labelled(type: Type, content: Value): Value {
    return type === PLAIN || !isHolder(content) ? content : { "@ref": this.id };
  }
}

/** The parts of one reply that its contract does not declare, as plain XML. */
export class Undeclared {
  readonly options: PlainXmlOptions;
  /** The unknown members whose object has not ended yet, innermost last. */
  private readonly waiting: { name: QName; value: Value }[] = [];

  constructor(
    private readonly reading: Reading,
    hides?: (local: string) => boolean,
  ) {
    this.options = { hides, intercept: (tag) => this.reference(tag) };
  }

  open(tag: Tag): Frame {
    return openPlainXml(tag, this.reading, this.options);
  }

  /** Reads an unknown member, which then waits for the nearest object around it. */
  keep(tag: Tag): Frame {
    const { namespace, local } = tag;
    if (this.options.hides?.(local)) return this.reading.passOver(tag);
    return new FinishingFrame(this.open(tag), (value) => void this.waiting.push({ name: { namespace, local }, value }));
  }

  keepAttribute({ namespace, local }: QName, value: string): void {
    if (!this.options.hides?.(local)) this.waiting.push({ name: { namespace, local: `@${local}` }, value });
  }

  /** An object saves this position when it starts, and passes it to `claim` when it ends. */
  get mark(): number {
    return this.waiting.length;
  }

  /** Gives an object the members that came since its mark. Nothing else makes a `$unknown`. */
  claim(object: ValueObject, mark: number): void {
    if (this.waiting.length <= mark) return;
    const members = new PlainChildren(this.reading);
    for (const { name, value } of this.waiting.splice(mark)) members.add(name, value);
    addUnknown(object, members.putInto({}));
  }

  /** An element with an id is kept and read like a reference to it, since a declared member may refer to it too. */
  private reference(tag: Tag): Frame | undefined {
    const { reading } = this;
    const { id, reference } = marksOf(tag, reading.encoded);
    const to = (target: string): Value => reading.references.to(target, new ReferringSlot(tag, target));
    if (reference !== undefined) return settled(to(reference));
    return id === undefined ? undefined : new FinishingFrame(keepTargets(tag, reading), () => to(id));
  }
}

/** Adds to an object's `$unknown`. A name that it has already becomes a list. */
export function addUnknown(object: ValueObject, members: ValueObject): ValueObject {
  const earlier = object[UNKNOWN_KEY];
  const all = isObject(earlier) ? { ...earlier } : {};
  for (const [key, value] of entriesOf(members)) {
    const known = own(all, key);
    put(all, key, known === undefined ? value : [known, value].flat());
  }
  object[UNKNOWN_KEY] = all;
  return object;
}
