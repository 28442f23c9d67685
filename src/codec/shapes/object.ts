import { groupBy } from "../../collections.js";
import { SERIALIZER_NAMESPACES } from "../../contract/xsd/attributes.js";
import type { ComplexType } from "../../contract/xsd/model.js";
import { atOnce } from "../../turns.js";
import { isBlank } from "../../xml/escape.js";
import { type QName, type Tag, attributeOf, clark } from "../../xml/names.js";
import { StringCarrier } from "../documents/carriers.js";
import { FinishingFrame, type Frame, SKIP } from "../frames.js";
import { valuesToEdit } from "../json/packed.js";
import { type Value, type ValueObject, isObject, objectMaker, own, pointerStep, put } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { Rest, Writing } from "../writing.js";
import type { Shapes } from "./compiler.js";
import type { LayoutNode, Leaf, Member } from "./layout.js";
import { marksOf } from "./marks.js";
import { type Members, membersOf } from "./members.js";
import { MixedFrame } from "./mixed-frame.js";
import { ObjectFrame, type Placements } from "./object-frame.js";
import { writeObject } from "./object-writer.js";
import type { OtherAttributesShape } from "./other-attributes.js";
import type { ScalarShape } from "./scalar.js";
import type { SchemaOf, Shape } from "./shape.js";
import type { Slot } from "./slot.js";
import { WrapperFrame } from "./wrapper-frame.js";

/** A complex type as a JSON object. */
export class ObjectShape implements Shape, Placements {
  readonly hasMembers = true;
  readonly members: readonly Member[];
  readonly leaves: readonly Leaf[];
  readonly layout?: LayoutNode;
  readonly isClosed?: boolean;
  readonly attributes: readonly Member[];
  readonly text?: Member;
  /** Whether `$any` holds text as well as elements. One that holds documents does not. */
  private readonly isMixed: boolean;
  readonly wildcards: readonly Leaf[];
  readonly repeatedLeaves: readonly Leaf[];
  private readonly newObject = objectMaker();
  private readonly byKey: ReadonlyMap<string, Member>;
  private readonly byLocalName: ReadonlyMap<string, readonly { leaf: Leaf; name: QName }[]>;

  constructor(
    readonly type: ComplexType,
    shapes: Shapes,
    reserved?: readonly QName[],
    members: Members = membersOf(type, shapes, reserved),
  ) {
    ({ all: this.members, leaves: this.leaves, layout: this.layout, isClosed: this.isClosed } = members);
    this.attributes = this.members.filter(({ role }) => role === "attribute" || role === "attributes");
    this.text = this.members.find(({ role }) => role === "text");
    this.isMixed = type.mixed && this.members.every(({ role, slot }) => role !== "any" || slot.wire === slot.shape);
    this.wildcards = this.leaves.filter((leaf) => leaf.member.role === "any" || occurrenceOf(leaf)?.wildcards.length);
    this.repeatedLeaves = this.leaves.filter(({ member }) => member.repeated && member.role !== "any");
    this.byKey = new Map(this.members.map((member) => [member.key, member]));
    const places = this.leaves.flatMap((leaf) => namesIn(leaf).map((name) => ({ leaf, name })));
    this.byLocalName = groupBy(places, ({ name }) => name.local);
  }

  member(key: string): Member | undefined {
    return this.byKey.get(key);
  }

  placesFor(local: string): readonly { leaf: Leaf; name: QName }[] {
    return this.byLocalName.get(local) ?? [];
  }

  keepsAttributesOf(tag: Tag): boolean {
    if (
      this.type.anyAttribute &&
      tag.attributes.some(({ namespace }) => namespace && !SERIALIZER_NAMESPACES.has(namespace))
    )
      return true;
    return this.type.attributes.some(({ name }) => attributeOf(tag, name.local, name.namespace) !== undefined);
  }

  open(tag: Tag, reading: Reading, slot: Slot): Frame {
    const object = tag.attributes.length > 0 ? this.readAttributes(tag, reading) : this.newObject();
    const { text } = this;
    if (tag.attributes.length > 1 && this.attributes.length > 0 && marksOf(tag, reading.encoded).nil) {
      return new FinishingFrame(SKIP, () => ({ ...object, ...(text ? { [text.key]: null } : { $nil: true }) }));
    }
    if (text)
      return new FinishingFrame(text.slot.wire.open(tag, reading, slot), (value) =>
        value === null && slot.isAbsentAt(tag) ? object : { ...object, [text.key]: value },
      );
    if (this.isMixed) return new MixedFrame(this, object, reading);
    if (slot.wrapping) return new WrapperFrame(this, object, reading, slot.wrapping);
    return new ObjectFrame(this, object, reading, tag);
  }

  /** Reads the children of an element that is not this type's own, such as a SOAP Body. */
  openContent(reading: Reading): Frame {
    return new ObjectFrame(this, {}, reading);
  }

  private readAttributes(tag: Tag, reading: Reading): ValueObject {
    const object = this.newObject();
    for (const { key, role, slot } of this.attributes) {
      let value: Value | undefined;
      if (role === "attributes") {
        value = (slot.shape as OtherAttributesShape).read(tag, reading);
      } else if (slot.wire instanceof StringCarrier) {
        const text = attributeOf(tag, slot.name.local, slot.name.namespace) ?? "";
        value = atOnce(reading.below(pointerStep(key), slot.wire.read(text, reading))) ?? undefined;
      } else {
        const text = attributeOf(tag, slot.name.local, slot.name.namespace);
        const { scalar, isAttachmentUrl } = slot.shape as ScalarShape;
        if (text === undefined) continue;
        if (isAttachmentUrl && reading.attachments.size > 0) value = reading.attachment(text);
        value ??= scalar.read(text, tag.scope);
        if (value === undefined) {
          if (!isBlank(text)) reading.fail(`has an attribute ${key} that is not ${scalar.expects}`, text);
          reading.departures.note("blank-value", `${clark(tag)}/@${slot.name.local}`);
        }
      }
      if (value !== undefined) put(object, key, value);
    }
    return object;
  }

  /** Whether the value is a nil element that keeps its attributes. */
  isNil(object: ValueObject): boolean {
    return this.attributes.length > 0 && (this.text ? own(object, this.text.key) === null : object.$nil === true);
  }

  /** Whether `$any` is the whole of a mixed content, required members included. */
  isRaw(object: ValueObject): boolean {
    return this.isMixed && Array.isArray(object.$any) && object.$any.length > 0;
  }

  write(value: Value, writing: Writing): Rest {
    return writeObject(this, value, writing);
  }

  schema(of: SchemaOf): ValueObject {
    const properties: ValueObject = {};
    for (const { key, slot, repeated } of this.members) {
      put(properties, key, repeated ? { type: "array", items: of(slot) } : of(slot));
    }
    return { type: "object", properties };
  }

  slots(): Slot[] {
    return this.members.map(({ slot }) => slot);
  }

  *childrenOf(value: Value): Iterable<[Slot, Value]> {
    if (!isObject(value)) return;
    for (const { key, slot, repeated } of this.members) {
      const child = own(value, key);
      if (repeated && Array.isArray(child)) for (const item of valuesToEdit(child)) yield [slot, item];
      else if (child !== undefined) yield [slot, child];
    }
  }
}

function occurrenceOf({ member }: Leaf): ObjectShape | undefined {
  return member.role === "items" ? (member.slot.shape as ObjectShape) : undefined;
}

function namesIn(leaf: Leaf): QName[] {
  return leaf.member.role === "element" ? [leaf.member.slot.name] : (occurrenceOf(leaf)?.leaves.flatMap(namesIn) ?? []);
}
