import { groupBy, once } from "../collections.js";
import { SERIALIZER_NAMESPACES } from "../contract/xsd/attributes.js";
import { parseArrayType } from "../contract/xsd/encoded-arrays.js";
import { type ComplexType, type Type, leavesOf } from "../contract/xsd/model.js";
import { attributeOf, isNamed, passesFor } from "../xml/names.js";
import { DIFFGRAM, SOAP_ENC } from "../xml/namespaces.js";
import { type XmlElement, type XmlNode, parseFragment, serialize } from "../xml/tree.js";
import { type Value, entriesOf, isObject, setAt } from "./json/value.js";
import { looseName } from "./naming.js";
import type { Shapes } from "./shapes/compiler.js";
import type { Member } from "./shapes/layout.js";
import { marksOf } from "./shapes/marks.js";
import type { ObjectShape } from "./shapes/object.js";

/** Whether a rule may omit this member of this type. */
type IsOmitted = (shape: ObjectShape, member: Member) => boolean;

const isComplex = (type: Type | undefined): type is ComplexType => type?.kind === "complex";

/** Removes omitted members from raw XML in `$any` and from DataSets. When in doubt, it removes them. */
export class MarkupFilter {
  private readonly globals = once(() => groupBy(this.shapes.schemas.elementNames(), ({ local }) => local));

  constructor(
    private readonly shapes: Shapes,
    private readonly isOmitted: IsOmitted,
  ) {}

  /** Filters the `$any` items of these types. An item with nothing to remove keeps its original text. */
  fragments(fragments: readonly Value[], holders: readonly ObjectShape[]): Value[] {
    return fragments.flatMap((fragment): Value[] => {
      if (typeof fragment !== "string") return [fragment];
      const nodes = parseFragment(fragment, Infinity);
      const kept = this.content(nodes, holders).map(serialize).join("");
      if (kept === nodes.map(serialize).join("")) return [fragment];
      return kept ? [kept] : [];
    });
  }

  /** Changes a DataSet in place. It was read by its own inline schema, so only names tie it to the contract's `type`. */
  dataSet(value: Value, type: Type | undefined): void {
    if (Array.isArray(value)) for (const row of value) this.dataSet(row, type);
    if (!isObject(value)) return;
    const shape = isComplex(type) ? this.shapes.object(type) : undefined;
    const elements = leavesOf(shape?.type.particle).flatMap((leaf) => (leaf.kind === "element" ? leaf.element : []));
    for (const [key, inner] of entriesOf(value)) {
      const isMeant = (name: string): boolean => looseName(name) === looseName(key);
      if (shape?.members.some((member) => isMeant(member.slot.name.local) && this.isOmitted(shape, member)))
        setAt(value, [key], undefined);
      else if (key === "$any" && Array.isArray(inner)) value.$any = this.fragments(inner, []);
      else this.dataSet(inner, elements.find(({ name }) => isMeant(name.local))?.type());
    }
  }

  /** `implied` is the type that the parent's tag gives to its children. */
  private content(nodes: readonly XmlNode[], holders: readonly ObjectShape[], implied?: Type): XmlNode[] {
    return nodes.flatMap((node): XmlNode[] => {
      if (holders.some((holder) => this.hides(holder, node))) return [];
      if (typeof node === "string") return [node];
      // A diffgram's earlier rows are of the same tables as its current ones.
      const named = isNamed(node, DIFFGRAM, "before") ? nodes.find((each) => typeof each !== "string") : node;
      const types = [implied, ...this.declaredTypes(named ?? node, holders), this.namedType(node)];
      const shapes = [...new Set(types.filter(isComplex))].map((type) => this.shapes.object(type));
      return [this.element(node, shapes)];
    });
  }

  private element(element: XmlElement, shapes: readonly ObjectShape[]): XmlElement {
    const attributes = element.attributes.filter((attribute) =>
      shapes.every((shape) => {
        const member = shape.attributes.find(({ slot }) => isNamed(attribute, slot.name.namespace, slot.name.local));
        if (member) return !this.isOmitted(shape, member);
        return SERIALIZER_NAMESPACES.has(attribute.namespace) || !this.omitsRole(shape, "attributes");
      }),
    );
    const itemName = element.scope.resolve(parseArrayType(attributeOf(element, "arrayType", SOAP_ENC) ?? "").typeName);
    const itemType = itemName && this.shapes.schemas.findType(itemName);
    return { ...element, attributes, children: this.content(element.children, shapes, itemType) };
  }

  private hides(shape: ObjectShape, node: XmlNode): boolean {
    if (typeof node === "string") return this.omitsRole(shape, "text") || this.omitsRole(shape, "any");
    const named = shape.placesFor(node.local);
    const exact = named.filter(({ name }) => passesFor(node, name));
    // The service may have moved its members to another namespace.
    const places = exact.length > 0 ? exact : named;
    if (exact.length === 0 && this.omitsRole(shape, "any")) return true;
    return places.some(({ leaf }) => this.isOmitted(shape, leaf.member));
  }

  /** Looks up an element's types among the enclosing types' members, or else among the global elements. */
  private declaredTypes(element: XmlElement, holders: readonly ObjectShape[]): Type[] {
    const local = holders.flatMap(({ type }) => [
      ...leavesOf(type.particle).flatMap((leaf) =>
        leaf.kind === "element" && leaf.element.name.local === element.local ? leaf.element : [],
      ),
      ...(type.encodedArray ? [type.encodedArray.item] : []),
    ]);
    const global = (this.globals().get(element.local) ?? []).filter((name) => passesFor(element, name));
    const declarations = local.length > 0 ? local : global.map((name) => this.shapes.schemas.element(name));
    return declarations.map((declaration) => declaration.type());
  }

  private namedType(element: XmlElement): Type | undefined {
    const name = marksOf(element, false).type;
    return name && this.shapes.schemas.findType(name);
  }

  private omitsRole(shape: ObjectShape, role: Member["role"]): boolean {
    return shape.members.some((member) => member.role === role && this.isOmitted(shape, member));
  }
}
