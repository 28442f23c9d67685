import { SERIALIZER_NAMESPACES } from "../../contract/xsd/attributes.js";
import type { Type } from "../../contract/xsd/model.js";
import { type Tag, clark, isNamed } from "../../xml/names.js";
import { SOAP12_ENC } from "../../xml/namespaces.js";
import type { Reading } from "../reading.js";

/** WS-Security's ids, DataSets' bookkeeping, and `xml:space`. */
const BOOKKEEPING_NAMESPACES = /^urn:schemas-microsoft-com:xml-|wssecurity-utility|^http:\/\/www.w3.org\/XML\//;

/** Counts the attributes that a type lacks. With `canKeep`, the element's frame has started, and is an object's. */
export function noteUnknownAttributes(tag: Tag, type: Type, reading: Reading, canKeep: boolean): void {
  if (type.kind !== "simple" && (type.kind !== "complex" || type.anyAttribute)) return;
  for (const attribute of tag.attributes) {
    const { namespace, local, value } = attribute;
    if (SERIALIZER_NAMESPACES.has(namespace) || namespace === SOAP12_ENC) continue;
    if (namespace ? BOOKKEEPING_NAMESPACES.test(namespace) : local === "href" || (reading.encoded && local === "id"))
      continue;
    if (type.kind === "complex" && type.attributes.some(({ name }) => isNamed(attribute, name.namespace, name.local)))
      continue;
    reading.departures.note("unknown-attribute", `${clark(tag)}/@${clark(attribute)}`);
    if (canKeep && reading.unknownPolicy === "keep") reading.undeclared.keepAttribute(attribute, value);
  }
}
