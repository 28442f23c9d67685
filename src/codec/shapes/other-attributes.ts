import { SERIALIZER_NAMESPACES } from "../../contract/xsd/attributes.js";
import { ANY_TYPE } from "../../contract/xsd/built-in-types.js";
import { type Wildcard, allows } from "../../contract/xsd/model.js";
import { isDue } from "../../pace.js";
import { quote } from "../../text.js";
import type { Work } from "../../turns.js";
import { forbiddenCharacter } from "../../xml/escape.js";
import { type QName, type Tag, clark, isLocalName, parseClark } from "../../xml/names.js";
import { XMLNS } from "../../xml/namespaces.js";
import { type Frame, SKIP } from "../frames.js";
import { type Value, type ValueObject, isObject, keysOf, own, put } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { Writing } from "../writing.js";
import type { Shape } from "./shape.js";

/** `$attributes`: what an `xs:anyAttribute` takes, as strings by `{namespace}name`. */
export class OtherAttributesShape implements Shape {
  readonly type = ANY_TYPE;
  readonly hasFreeKeys = true;
  private readonly declared: ReadonlySet<string>;

  constructor(
    private readonly wildcard: Wildcard,
    declared: readonly QName[],
  ) {
    this.declared = new Set(declared.map(clark));
  }

  open(): Frame {
    return SKIP;
  }

  read(tag: Tag, { encoded }: Reading): ValueObject | undefined {
    let found: ValueObject | undefined;
    for (const attribute of tag.attributes) {
      const isForSerializer = SERIALIZER_NAMESPACES.has(attribute.namespace) || (encoded && clark(attribute) === "id");
      if (!isForSerializer && !this.declared.has(clark(attribute)))
        put((found ??= {}), clark(attribute), attribute.value);
    }
    return found;
  }

  *write(value: Value, writing: Writing): Work<void> {
    const mistake = yield* this.check(value);
    if (mistake || !isObject(value)) return writing.fail(mistake ?? "");
    for (const key of keysOf(value)) {
      const text = own(value, key);
      if (text !== undefined) yield* writing.longAttribute(parseClark(key), String(text));
      if (writing.isDue()) yield;
    }
  }

  schema(): ValueObject {
    return { type: "object", additionalProperties: { type: "string" } };
  }

  *check(value: Value): Work<string | undefined> {
    if (!isObject(value)) return "must be an object";
    for (const key of keysOf(value)) {
      const text = own(value, key);
      if (text === undefined) continue;
      if (isDue()) yield;
      const name = parseClark(key);
      const isName = clark(name) === key && isLocalName(name.local) && key !== "xmlns" && !forbiddenCharacter(key);
      const isFree = !this.declared.has(key) && !SERIALIZER_NAMESPACES.has(name.namespace) && name.namespace !== XMLNS;
      if (!isName || !isFree || !allows(this.wildcard, name.namespace))
        return `must not have the attribute ${quote(key)}`;
      if (typeof text !== "string" || forbiddenCharacter(text))
        return `must have text that XML can carry for ${quote(key)}`;
    }
    return undefined;
  }
}
