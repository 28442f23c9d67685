import { type QName, attributeOf, clark } from "../../xml/names.js";
import { SOAP11, SOAP12, SOAP_ENC, WCF_SERIALIZATION, XSD, XSI } from "../../xml/namespaces.js";
import { type XmlElement, elementsOf } from "../../xml/tree.js";
import { builtIn } from "./built-in-types.js";
import { ANY_NAMESPACE, type AttributeUse, type Wildcard } from "./model.js";
import { readSimpleType, textTypeOf } from "./simple-types.js";
import { type Resolver, documentationOf, localName, referenceAt, schemaChild } from "./source.js";

/** Attributes in these namespaces are instructions to the serializer, not data. */
export const SERIALIZER_NAMESPACES: ReadonlySet<string> = new Set([XSI, SOAP11, SOAP12, SOAP_ENC, WCF_SERIALIZATION]);

export interface Attributes {
  readonly attributes: readonly AttributeUse[];
  readonly anyAttribute?: Wildcard;
}

/** The inherited attributes, with those that this node adds, replaces or prohibits. */
export function readAttributes(node: XmlElement, inherited: Attributes, resolver: Resolver): Attributes {
  const uses = new Map(inherited.attributes.map((use) => [clark(use.name), use]));
  let { anyAttribute } = inherited;
  const collect = (parent: XmlElement, within: Resolver): true => {
    for (const child of elementsOf(parent, XSD)) {
      const reference = referenceAt(child, "ref", within.source);
      if (child.local === "anyAttribute") anyAttribute = unite(anyAttribute, readWildcard(child, within));
      // What an undefined group would have declared is still carried, as a wildcard's attributes are.
      if (child.local === "attributeGroup" && reference && !within.within("attributeGroup", reference, collect))
        anyAttribute = ANY_NAMESPACE;
      if (child.local !== "attribute") continue;
      const use = reference ? referredUse(child, reference, within) : readAttribute(child, within);
      if (attributeOf(child, "use") === "prohibited") uses.delete(clark(use.name));
      else if (!SERIALIZER_NAMESPACES.has(use.name.namespace)) uses.set(clark(use.name), use);
    }
    return true;
  };
  collect(node, resolver);
  return { attributes: [...uses.values()], anyAttribute };
}

export function readAttribute(
  node: XmlElement,
  resolver: Resolver,
  name = localName(node, resolver.source),
): AttributeUse {
  const [typeName, inline] = [referenceAt(node, "type", resolver.source), schemaChild(node, "simpleType")];
  const type = typeName ? resolver.type(typeName) : inline && readSimpleType(inline, undefined, resolver);
  return {
    name,
    type: type ? textTypeOf(type) : builtIn("anySimpleType"),
    required: attributeOf(node, "use") === "required",
    default: attributeOf(node, "default"),
    fixed: attributeOf(node, "fixed"),
    documentation: documentationOf(node),
  };
}

function referredUse(node: XmlElement, name: QName, resolver: Resolver): AttributeUse {
  const use = readAttribute(node, resolver, name);
  const declared = resolver.attribute(name) ?? use;
  return {
    ...declared,
    required: use.required,
    default: use.default ?? declared.default,
    fixed: use.fixed ?? declared.fixed,
  };
}

export function readWildcard(node: XmlElement, { source }: Resolver): Wildcard {
  const written = attributeOf(node, "namespace")?.trim() ?? "##any";
  if (written === "##any") return ANY_NAMESPACE;
  if (written === "##other") return { namespaces: [source.namespace, ""], negated: true };
  const keywords = new Map([
    ["##targetNamespace", source.namespace],
    ["##local", ""],
  ]);
  return { namespaces: written.split(/\s+/).map((token) => keywords.get(token) ?? token), negated: false };
}

/** The wildcard that takes what either takes. */
export function unite(first: Wildcard | undefined, second: Wildcard): Wildcard {
  if (!first) return second;
  if (!first.negated && !second.negated)
    return { namespaces: [...first.namespaces, ...second.namespaces], negated: false };
  const [excluding, other] = first.negated ? [first, second] : [second, first];
  const namespaces = excluding.namespaces.filter((namespace) => other.namespaces.includes(namespace) === other.negated);
  return { namespaces, negated: true };
}
