import { once } from "../../collections.js";
import { isEncodingNamespace } from "../../contract/xsd/encoded-arrays.js";
import { type ElementDeclaration, type Type, isConcrete, lineageOf } from "../../contract/xsd/model.js";
import { listed, suggestion } from "../../text.js";
import { type QName, type Tag, interned, parseClark } from "../../xml/names.js";
import { XSD } from "../../xml/namespaces.js";
import { isData } from "../documents/data-shape.js";
import { FinishingFrame, type Frame, settled } from "../frames.js";
import { type Value, isObject, own } from "../json/value.js";
import { MISTAKES } from "../mistake-texts.js";
import type { Reading } from "../reading.js";
import { typeLabel } from "../type-names.js";
import type { Rest, Writing } from "../writing.js";
import { bareTypeOf, isBare } from "./bare-values.js";
import { decodingBase64, isBase64ForString } from "./base64-string.js";
import type { Shapes } from "./compiler.js";
import { XSI_NIL, XSI_TYPE, marksOf } from "./marks.js";
import { ObjectFrame } from "./object-frame.js";
import type { Shape, Wire } from "./shape.js";
import type { Wrapping } from "./wrapper-frame.js";
import { noteUnknownAttributes } from "./unknown-attributes.js";

/** A value with its `$type` taken off. */
export interface Resolved {
  readonly shape: Shape;
  readonly content: Value;
  /** Whether the content was in `value`, beside `$type`. */
  readonly boxed?: boolean;
}

export interface SlotOptions {
  /** False for an attribute, a text or a group, which cannot name another type. */
  readonly isElement?: boolean;
  readonly shapeOf?: (type: Type) => Shape;
  readonly wrapping?: Wrapping;
}

/** A place for a value in a message. It deals with what any element can carry: nil, `xsi:type` and references. */
export class Slot {
  readonly name: QName;
  readonly isElement: boolean;
  readonly wrapping?: Wrapping;
  private readonly shapeOf: (type: Type) => Shape;
  private declared?: Type;
  private compiled?: Shape;
  /** The types that may stand in for the declared one. */
  readonly subtypes = once(() => (this.isElement ? this.shapes.schemas.subtypesOf(this.type) : []));

  constructor(
    readonly declaration: ElementDeclaration,
    readonly shapes: Shapes,
    { isElement = true, shapeOf = (type) => shapes.of(type), wrapping }: SlotOptions = {},
  ) {
    this.name = { namespace: interned(declaration.name.namespace), local: interned(declaration.name.local) };
    this.isElement = isElement;
    this.shapeOf = shapeOf;
    this.wrapping = wrapping;
  }

  get type(): Type {
    return (this.declared ??= this.declaration.type());
  }

  /** The declared type's shape. */
  get shape(): Shape {
    return (this.compiled ??= this.shapeOf(this.type));
  }

  /** What reads and writes the content of a slot that has no element of its own. */
  get wire(): Wire {
    return this.shape;
  }

  get isAbstract(): boolean {
    const { type } = this;
    return type.kind === "complex" && type.abstract && this.subtypes().length > 0;
  }

  /** The types that a value here can have. */
  concreteTypes(): Type[] {
    return [this.type, ...this.subtypes()].filter(isConcrete);
  }

  /** The declared type's shape, then those of its subtypes. */
  possibleShapes(): Shape[] {
    return [this.shape, ...this.subtypes().map((type) => this.shapeFor(type))];
  }

  shapeFor(type: Type): Shape {
    return type === this.type ? this.shape : this.shapeOf(type);
  }

  open(tag: Tag, reading: Reading): Frame {
    if (tag.attributes.length === 0) return this.shape.open(tag, reading, this);
    const { nil, type: typeName, id, reference } = marksOf(tag, reading.encoded);
    const actual = (typeName && this.accepted(typeName, reading.encoded)) ?? this.type;
    let frame: Frame;
    if (reference !== undefined) frame = settled(reading.references.to(reference, this));
    else if (nil && !this.shapeFor(actual).keepsAttributesOf?.(tag)) frame = settled(null);
    else frame = this.shapeFor(actual).open(tag, reading, this);
    noteUnknownAttributes(tag, actual, reading, frame instanceof ObjectFrame);
    if (typeName && reference === undefined && isBase64ForString(typeName, this.type))
      frame = decodingBase64(frame, tag, reading);
    const isNew = typeName && !reading.encoded && !this.shapes.schemas.findType(typeName);
    if (actual === this.type && id === undefined && !isNew) return frame;
    return new FinishingFrame(frame, (content) => {
      let value = content;
      if (reference === undefined && content !== null) {
        // A type that is newer than the contract is read as the declared one, and keeps its name.
        const keepsName = isNew && (this.shape.hasMembers || this.type.kind === "any");
        value = keepsName
          ? withLabel(typeName.local, this.shape, content)
          : this.labelled(actual, content, reading.encoded);
      }
      return id === undefined ? value : reading.references.register(id, actual, content, value);
    });
  }

  /** Whether an element that was read as null leaves no key: it was only blank, and may not be nil. */
  isAbsentAt(tag: Tag): boolean {
    return !this.declaration.nillable && !marksOf(tag, false).nil;
  }

  /** The type to read by, when `xsi:type` names one that makes a difference. */
  private accepted(name: QName, encoded: boolean): Type | undefined {
    const declared = this.type;
    const actual = this.shapes.schemas.findType(name);
    if (!actual || actual === declared || actual.kind === "missing") return undefined;
    if (declared.kind === "any" || declared.kind === "missing") return actual;
    // Encoded messages type every value, and loosely: there the contract decides unless a subclass is named.
    if (encoded && (declared.kind === "simple" || isEncodingNamespace(name.namespace) || this.shape.item))
      return undefined;
    return lineageOf(actual).includes(declared) ? actual : undefined;
  }

  /** Adds `$type` to the content, unless the slot already implies that type. */
  labelled(type: Type, content: Value, encoded: boolean): Value {
    if (type === this.type || content === null) return content;
    const isOpen = this.type.kind === "any" || this.type.kind === "missing";
    if (isOpen ? isBare(type, encoded) : !lineageOf(type).includes(this.type)) return content;
    return withLabel(this.labelOf(type), this.shapeFor(type), content);
  }

  labelOf(type: Type): string {
    return typeLabel(type, this.candidates(type.name?.local ?? ""));
  }

  /** The shape that a value asks for, or what is wrong with its `$type`. */
  resolve(value: Value, encoded: boolean): Resolved | string {
    if (!this.isElement || (typeof value !== "object" && this.type.kind === "simple"))
      return { shape: this.shape, content: value };
    const label = isObject(value) ? own(value, "$type") : undefined;
    const isOwnKey =
      label !== undefined &&
      (this.shape.hasFreeKeys || isData(this.type)) &&
      !(isObject(value) && "value" in value && this.subtypes().length > 0);
    if (label === undefined || !isObject(value) || isOwnKey) {
      if (this.isAbstract) return `${MISTAKES.noType}${suggestion("", this.concreteLabels())}`;
      const bare = this.type.kind === "any" ? bareTypeOf(value, encoded, this.shapes.schemas) : undefined;
      return { shape: bare ? this.shapeFor(bare) : this.shape, content: value };
    }
    const type = typeof label === "string" ? this.typeLabelled(label) : undefined;
    if (!type || (!isConcrete(type) && this.subtypes().length > 0)) {
      const rivals = this.concreteLabels().filter((each) => each.endsWith(`}${String(label)}`));
      if (rivals.length > 1) return `has a "$type" that is ambiguous; choose from ${listed(rivals)}`;
      return `has a "$type" that is not allowed here${suggestion(String(label), this.concreteLabels())}`;
    }
    const shape = this.shapeFor(type);
    if (shape.hasMembers) return { shape, content: value };
    const content = own(value, "value");
    if (content === undefined || Object.keys(value).length > 2)
      return 'must have "value" beside "$type", and nothing else';
    return { shape, content, boxed: true };
  }

  /** A reply's `$type` may be newer than the contract. Such a value counts as one of the declared type. */
  resolveLeniently(value: Value, encoded: boolean): Resolved {
    const resolved = this.resolve(value, encoded);
    return typeof resolved === "string" ? { shape: this.shape, content: value } : resolved;
  }

  write(value: Value, writing: Writing): Rest {
    const { start, end } = writing.tagsOf(this.name);
    writing.text += start;
    if (value === null) {
      if (!this.declaration.nillable && !writing.encoded) writing.fail("must not be null");
      writing.attribute(XSI_NIL, "true");
      writing.text += "/>";
      return undefined;
    }
    const resolved = this.resolve(value, writing.encoded);
    if (typeof resolved === "string") return writing.fail(resolved);
    const { shape, content } = resolved;
    const typeName = this.xsiTypeOf(shape.type, writing.encoded);
    if (typeName) writing.attribute(XSI_TYPE, writing.qualify(typeName));
    return writing.endWith(end, shape.write(content, writing));
  }

  /** Encoded messages name every value's type. There an anonymous type goes by its nearest named base. */
  private xsiTypeOf(type: Type, encoded: boolean): QName | undefined {
    if (encoded) return lineageOf(type).find((each) => each.name && each.kind !== "any")?.name;
    return type === this.type ? undefined : type.name;
  }

  private candidates(local: string): Type[] {
    const named = this.shapes.names.withLocalName(local);
    return this.type.kind === "any" ? named : named.filter((type) => lineageOf(type).includes(this.type));
  }

  private typeLabelled(label: string): Type | undefined {
    const { namespace, local } = parseClark(label);
    const isExact = label.startsWith("{");
    const known = isExact && this.type.kind === "any" ? this.shapes.schemas.findType({ namespace, local }) : undefined;
    const found = this.candidates(local).filter((type) => !isExact || type.name?.namespace === namespace);
    if (known || found.length > 0) return known ?? (found.length === 1 ? found[0] : found.find(isBuiltIn));
    return [this.type, ...this.subtypes()].find((type) => type.name && this.shapes.names.readable(type) === label);
  }

  private concreteLabels(): string[] {
    return this.concreteTypes()
      .filter((type) => type.name && type.kind !== "any")
      .map((type) => this.labelOf(type));
  }
}

const isBuiltIn = (type: Type): boolean => type.name?.namespace === XSD;

/** Adds `$type` to a value. A value that has no members goes into `value` beside it. */
export function withLabel(label: Value | undefined, shape: Shape, content: Value): Value {
  return shape.hasMembers && isObject(content) ? { $type: label, ...content } : { $type: label, value: content };
}
