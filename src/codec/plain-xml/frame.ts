import { cached } from "../../collections.js";
import { SERIALIZER_NAMESPACES } from "../../contract/xsd/attributes.js";
import { isEncodingNamespace } from "../../contract/xsd/encoded-arrays.js";
import { isBlank } from "../../xml/escape.js";
import type { Attribute, QName, Tag } from "../../xml/names.js";
import { XSD, XSI } from "../../xml/namespaces.js";
import { TextBuilder } from "../../xml/text-builder.js";
import { Frame } from "../frames.js";
import { ListBuilder, type Packing } from "../json/builders.js";
import { type Value, type ValueObject, own, pointerStep, put } from "../json/value.js";
import { marksOf } from "../shapes/marks.js";
import { TEXT_KEY, qualifiedKey } from "./keys.js";

export interface PlainXmlOptions {
  /** The local names of the elements that are a list even when there is one. */
  readonly lists?: readonly string[];
  /** The elements and attributes to leave out. */
  readonly hides?: (local: string) => boolean;
  /** Takes over an element that is not read as it stands, such as a reference. */
  readonly intercept?: (tag: Tag) => Frame | undefined;
}

/** What plain XML needs to know of the document that it is in. A `Reading` is one. */
export interface PlainXmlContext extends Packing {
  readonly encoded: boolean;
}

interface Siblings extends QName {
  readonly first: Value;
  list?: ListBuilder;
}

/** Child elements by name. Of two namespaces with the same local name, the first to come gets the short key. */
export class PlainChildren {
  private readonly byKey = new Map<string, Siblings>();

  constructor(
    private readonly packing: Packing,
    private readonly lists: readonly string[] = [],
  ) {}

  get size(): number {
    return this.byKey.size;
  }

  add({ namespace, local }: QName, value: Value): void {
    const rival = this.byKey.get(local);
    const key = rival && rival.namespace !== namespace ? qualifiedKey({ namespace, local }) : local;
    const isFirst = !this.byKey.has(key);
    const siblings = cached(this.byKey, key, () => ({ namespace, local, first: value }));
    if (isFirst && !this.lists.includes(local)) return;
    if (!siblings.list) (siblings.list = new ListBuilder(this.packing)).add(siblings.first);
    if (!isFirst) siblings.list.add(value);
  }

  /** With `reservesText`, a child that is called `value` gets its qualified key. */
  putInto(object: ValueObject, reservesText = false): ValueObject {
    for (const [key, siblings] of this.byKey) {
      const value = siblings.list ? siblings.list.end() : siblings.first;
      put(object, reservesText && key === TEXT_KEY ? qualifiedKey(siblings) : key, value);
    }
    return object;
  }
}

/** Reads an element that no schema describes. */
export class PlainXmlFrame extends Frame {
  private readonly attributes?: ValueObject;
  private readonly isNil: boolean;
  private content?: TextBuilder;
  private hasText = false;
  private children?: PlainChildren;
  private openChild?: QName;

  constructor(
    tag: Tag,
    private readonly context: PlainXmlContext,
    private readonly options: PlainXmlOptions = {},
  ) {
    super();
    this.isNil = marksOf(tag, false).nil ?? false;
    const kept = tag.attributes.filter((each) => isData(each, tag, context) && !options.hides?.(each.local));
    if (kept.length > 0) this.attributes = attributesOf(kept);
  }

  child(tag: Tag): Frame {
    this.openChild = tag;
    this.children ??= new PlainChildren(this.context, this.options.lists);
    return openPlainXml(tag, this.context, this.options);
  }

  override text(text: string): void {
    this.hasText ||= !isBlank(text);
    if (this.hasText || !this.children) (this.content ??= new TextBuilder()).add(text);
  }

  override accept(value: Value): void {
    const { openChild, children, options } = this;
    if (openChild && !options.hides?.(openChild.local)) children?.add(openChild, value);
  }

  override step(): string {
    return this.openChild ? pointerStep(this.openChild.local) : "";
  }

  end(): Value {
    const { attributes, children, hasText } = this;
    const text = this.content?.toString() ?? "";
    if (children) {
      // Next to attributes alone, a child named `value` would be mistaken for the element's text.
      const reservesText = hasText || (attributes !== undefined && children.size === 1);
      const object = children.putInto(attributes ?? {}, reservesText);
      if (hasText) object[TEXT_KEY] = text;
      return object;
    }
    const value = this.isNil && !hasText ? null : text;
    if (attributes && value !== "") attributes[TEXT_KEY] = value;
    return attributes ?? value;
  }
}

export function openPlainXml(tag: Tag, context: PlainXmlContext, options: PlainXmlOptions = {}): Frame {
  return options.intercept?.(tag) ?? new PlainXmlFrame(tag, context, options);
}

/** Serializer attributes are not data. An `xsi:type` is data only when it names one of the service's own types. */
function isData({ namespace, local, value }: Attribute, { scope }: Tag, { encoded }: PlainXmlContext): boolean {
  if (namespace !== XSI || local !== "type")
    return (
      !SERIALIZER_NAMESPACES.has(namespace) &&
      !isEncodingNamespace(namespace) &&
      !(encoded && !namespace && local === "id")
    );
  const home = scope.resolve(value)?.namespace ?? "";
  return !encoded && home !== XSD && !isEncodingNamespace(home);
}

function attributesOf(attributes: readonly Attribute[]): ValueObject {
  const object: ValueObject = {};
  const unqualified = new Set(attributes.filter(({ namespace }) => !namespace).map(({ local }) => local));
  for (const attribute of attributes) {
    const { namespace, local, value } = attribute;
    const isTaken = namespace !== "" && (unqualified.has(local) || own(object, `@${local}`) !== undefined);
    put(object, `@${isTaken ? qualifiedKey(attribute) : local}`, value);
  }
  return object;
}
