import { itemsOf, membersOf, packedSizeOf } from "../codec/json/packed.js";
import { bytesOf, isLargerThan } from "../codec/json/pieces.js";
import { slicesOf } from "../pace.js";
import { type Value, type ValueObject, entriesOf, isNumber, isObject, own } from "../codec/json/value.js";
import { type Field, itemOf } from "../codec/paths.js";
import { escapeAttribute, escapeText, forbiddenCharacter } from "../xml/escape.js";
import { encodeName } from "../xml/names.js";
import type { Content } from "./content.js";
import { type JsonType, type JsonTypeOf, OPEN, jsonTypeFor } from "./json-types.js";

/** The root element's name: the type's, as OpenAPI has it. */
export function rootNameOf(field: Field | undefined, otherwise = "result"): string {
  if (!field) return otherwise;
  if (itemOf(field)) return "items";
  const { type, shapes } = field.slot;
  return type.kind === "complex" && type.name ? encodeName(shapes.names.readable(type)) : otherwise;
}

/** A value as plain XML with the JSON's names. Undefined when it has a character that XML cannot carry. */
export async function toPlainXml(value: Value, field: Field | undefined): Promise<Content | undefined> {
  const writer = new PlainWriter();
  const pieces = writer.document({
    name: rootNameOf(field),
    attributes: "",
    value,
    typeOf: (label) => (field ? jsonTypeFor(field, label) : OPEN),
  });
  const content = isLargerThan(value) ? await bytesOf(pieces) : [...pieces].join("");
  return writer.isWellFormed ? content : undefined;
}

/** The JSON type of a value that would be read back as another without it. */
function explicitTypeOf(value: Value, expected: JsonType): string | undefined {
  if (Array.isArray(value)) return expected.kind === "list" ? undefined : "array";
  if (isObject(value)) {
    const isEvident = "member" in expected || (expected.kind === "open" && hasMembers(value));
    return isEvident ? undefined : "object";
  }
  if (expected.kind === "text" || (expected.kind === "open" && typeof value === "string")) return undefined;
  return isNumber(value) ? "number" : typeof value;
}

const hasMembers = (object: ValueObject): boolean => packedSizeOf(object) !== undefined || entriesOf(object).length > 0;

interface Element {
  readonly name: string;
  readonly attributes: string;
  readonly value: Value;
  readonly typeOf: JsonTypeOf;
}

class PlainWriter {
  isWellFormed = true;

  *document(root: Element): Iterable<string> {
    yield '<?xml version="1.0" encoding="utf-8"?>\n';
    yield* this.element(root);
  }

  private *element({ name, attributes, value, typeOf }: Element): Iterable<string> {
    if (value === null) return yield `<${name}${attributes} nil="true"/>`;
    const given = isObject(value) && typeOf().kind !== "dictionary" ? own(value, "$type") : undefined;
    const label = typeof given === "string" ? given : undefined;
    const declared = typeOf(label);
    const explicitType = explicitTypeOf(value, declared);
    const marks =
      (label === undefined ? "" : ` type="${this.checked(label, escapeAttribute)}"`) +
      (explicitType ? ` json="${explicitType}"` : "");
    yield `<${name}${attributes}${marks}>`;
    if (!Array.isArray(value) && !isObject(value))
      for (const slice of slicesOf(String(value))) yield this.checked(slice, escapeText);
    else for (const child of this.childrenOf(value, explicitType ? OPEN : declared, label)) yield* this.element(child);
    yield `</${name}>`;
  }

  private *childrenOf(value: Value[] | ValueObject, expected: JsonType, label: string | undefined): Iterable<Element> {
    if (Array.isArray(value)) {
      const typeOf = expected.kind === "list" ? expected.item : () => OPEN;
      for (const item of itemsOf(value)) yield { name: "item", attributes: "", value: item, typeOf };
      return;
    }
    for (const [key, member] of membersOf(value)) {
      if (key === "$type" && label !== undefined) continue;
      const typeOf: JsonTypeOf = (inner) => ("member" in expected ? expected.member(key, inner) : OPEN);
      // A dictionary's keys are data, and need not be names.
      const isEntry = expected.kind === "dictionary" || key === "";
      yield {
        name: isEntry ? "entry" : encodeName(key),
        attributes: isEntry ? ` key="${this.checked(key, escapeAttribute)}"` : "",
        value: member,
        typeOf,
      };
    }
  }

  private checked(text: string, escape: (text: string) => string): string {
    if (forbiddenCharacter(text)) this.isWellFormed = false;
    return escape(text);
  }
}
