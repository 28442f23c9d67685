import { effectOn } from "../codec/hook-effects.js";
import { type ValueObject, isObject, put } from "../codec/json/value.js";
import type { Field } from "../codec/paths.js";
import { UNKNOWN_KEY } from "../codec/plain-xml/undeclared.js";
import type { Direction } from "../codec/rules.js";
import { type LayoutNode, membersIn } from "../codec/shapes/layout.js";
import { ObjectShape } from "../codec/shapes/object.js";
import { ScalarShape } from "../codec/shapes/scalar.js";
import type { Shape } from "../codec/shapes/shape.js";
import type { Slot } from "../codec/shapes/slot.js";
import { cached } from "../collections.js";
import type { Type } from "../contract/xsd/model.js";
import type { Service } from "../mapping/plan.js";
import { capitalize } from "../text.js";
import { encodeName } from "../xml/names.js";
import type { Components } from "./components.js";
import { tidied } from "./keywords.js";
import { isAlwaysFilled, memberNotes } from "./members.js";
import { LABEL_XML, choiceOf, labelled } from "./subtypes.js";

const ANYTHING =
  'Any value. One that is no string, int or boolean names its type: { "$type": "dateTime", "value": .. }.';

const UNKNOWN = { type: "object", readOnly: true, description: "What the service sent that its contract lacks." };

const documentationOf = (type: Type): string | undefined => ("documentation" in type ? type.documentation : undefined);

const identities = new WeakMap<Service, Map<object, object>>();

/** What tells a subtype with each of its labels from the subtype itself. */
const labelledIdentities = new WeakMap<object, Map<string, object>>();

/** One service's types as JSON Schema, as callers send them or as they get them. */
export class Schemas {
  constructor(
    readonly service: Service,
    private readonly direction: Direction,
    readonly components: Components,
  ) {}

  /** A field's value when it is not null. `without` are the paths within it that the caller has no say in. */
  ofField({ slot, repeated }: Field, without: readonly (readonly string[])[] = []): ValueObject {
    if (repeated) return this.withXmlList({ type: "array", items: this.ofSlot(slot) });
    if (without.length === 0 || !(slot.shape instanceof ObjectShape)) return this.ofValue(slot);
    return slot.subtypes().length > 0 ? this.ofTrimmedAlternatives(slot, without) : this.ofObject(slot.shape, without);
  }

  private ofSlot(slot: Slot): ValueObject {
    return this.withNil(slot, this.ofValue(slot));
  }

  /** A nil element that has attributes keeps them, so it is an object with no content. */
  private withNil({ declaration, shape }: Slot, schema: ValueObject): ValueObject {
    if (!declaration.nillable) return schema;
    if (!(shape instanceof ObjectShape) || shape.type.attributes.length === 0) return orNull(schema);
    const [key, mark] = shape.text ? [shape.text.key, { type: "null" }] : ["$nil", { const: true }];
    return { anyOf: [schema, { type: "null" }, { type: "object", properties: { [key]: mark }, required: [key] }] };
  }

  /** Two mappings of one contract share its types, and each has rules of its own for them. */
  identityOf(shared: object): object {
    return cached(
      cached(identities, this.service, () => new Map()),
      shared,
      () => ({}),
    );
  }

  private ofValue(slot: Slot): ValueObject {
    const { type, shape } = slot;
    if (type.kind === "any" && slot.isElement) return { description: ANYTHING };
    if (type.kind !== "complex" || slot.subtypes().length === 0) return this.ofShape(shape, slot);
    const name = `${this.service.shapes.names.readable(type)}OrSubtype`;
    return this.components.refer(this.identityOf(slot.subtypes()), name, this.direction, () =>
      this.ofAlternatives(slot),
    );
  }

  private ofShape(shape: Shape, slot: Slot): ValueObject {
    const { type } = shape;
    const name = type.name ? this.service.shapes.names.readable(type) : capitalize(slot.name.local);
    if (shape instanceof ObjectShape) {
      return name
        ? this.components.refer(this.identityOf(shape), name, this.direction, () => this.ofObject(shape, []))
        : this.ofObject(shape, []);
    }
    const build = (): ValueObject =>
      this.withXmlList({ description: documentationOf(type), ...tidied(shape.schema((inner) => this.ofSlot(inner))) });
    const isEnumeration = type.name && shape instanceof ScalarShape && shape.scalar.schema.enum !== undefined;
    return isEnumeration || holdsItself(shape)
      ? this.components.refer(this.identityOf(shape), name, this.direction, build)
      : build();
  }

  /** A value of the declared type comes without `$type`, so only an abstract type can have a discriminator. */
  private ofAlternatives(slot: Slot): ValueObject {
    const concrete = slot.concreteTypes();
    const branches = concrete.map((type) =>
      type === slot.type ? this.ofShape(slot.shape, slot) : this.ofSubtype(slot, type),
    );
    if (concrete.includes(slot.type) || concrete.length === 0) return choiceOf(slot, branches);
    const mapping: ValueObject = {};
    this.components.whenNamed(() =>
      concrete.forEach((type, index) => put(mapping, slot.labelOf(type), branches[index]?.$ref)),
    );
    return { oneOf: branches, discriminator: { propertyName: "$type", mapping } };
  }

  /** Where it stands in for its base, it needs `$type`. Its own schema is also for the places that declare it. */
  private ofSubtype(slot: Slot, type: Type): ValueObject {
    const [shape, label] = [slot.shapeFor(type), slot.labelOf(type)];
    // Types that share a name are numbered as they are met, so this one must be met now.
    this.ofShape(shape, slot);
    const identity = cached(
      cached(labelledIdentities, this.identityOf(shape), () => new Map()),
      label,
      () => ({}),
    );
    const name = `Typed${this.service.shapes.names.readable(type)}`;
    const build = (): ValueObject => labelled(label, shape, this.ofShape(shape, slot));
    return this.components.refer(identity, name, this.direction, build, { isAuxiliary: true });
  }

  /** A discriminator can only lead to named schemas, so these go by `$type`'s values alone. */
  private ofTrimmedAlternatives(slot: Slot, without: readonly (readonly string[])[]): ValueObject {
    const branches = slot.concreteTypes().flatMap((type): ValueObject[] => {
      const shape = slot.shapeFor(type);
      if (!(shape instanceof ObjectShape)) return [];
      const schema = this.ofObject(shape, without);
      const title = this.service.shapes.names.readable(type);
      return [{ title, ...(type === slot.type ? schema : labelled(slot.labelOf(type), shape, schema)) }];
    });
    return choiceOf(slot, branches);
  }

  private ofObject(shape: ObjectShape, without: readonly (readonly string[])[]): ValueObject {
    const properties: ValueObject = { $type: this.labelSchema(shape.type) };
    const required: string[] = [];
    for (const member of shape.members) {
      const { isOmitted, isOptional, fallback } = effectOn(this.service.hooks, shape, member, this.direction);
      const within = without.filter(([key]) => key === member.key).map((keys) => keys.slice(1));
      if (isOmitted || within.some((keys) => keys.length === 0)) continue;
      const isFilled = this.direction === "response" && !isOptional && isAlwaysFilled(this.service, shape, member);
      const notes = memberNotes(this.service, member, fallback, isFilled);
      const plain = this.ofField(member, within);
      const schema = member.repeated ? plain : this.withNil(member.slot, plain);
      put(properties, member.key, this.underKey(member.key, notes ? this.annotated(schema, notes) : schema));
      const isSupplied = isOptional || within.length > 0 || member.slot.declaration.fixed !== undefined;
      if (isFilled || (member.required && !isSupplied)) required.push(member.key);
    }
    if (this.service.undeclared.unknownPolicy === "keep" && !shape.isClosed)
      properties[UNKNOWN_KEY] = this.underKey(UNKNOWN_KEY, UNKNOWN);
    const description = [shape.type.documentation, ...choicesIn(shape.layout)].filter(Boolean).join("\n\n");
    return {
      type: "object",
      description: description || undefined,
      properties,
      required: required.length > 0 ? required : undefined,
    };
  }

  /** A copy with more keywords, which follows a reference to its final name. */
  annotated(schema: ValueObject, notes: ValueObject): ValueObject {
    const copy = { ...schema, ...notes };
    // An example of the type need not be the one value that is left.
    if ("const" in notes) delete copy.examples;
    if (schema.$ref) this.components.whenNamed(() => (copy.$ref = schema.$ref));
    return copy;
  }

  /** The same schema, for an element of this name in plain XML. */
  asElement(name: string, schema: ValueObject): ValueObject {
    return this.annotated(schema, { xml: { ...(schema.xml as ValueObject | undefined), name } });
  }

  /** A key such as `$items` is no XML name. */
  underKey(key: string, schema: ValueObject): ValueObject {
    return encodeName(key) === key ? schema : this.asElement(encodeName(key), schema);
  }

  /** In plain XML, a list is one element with an `item` for each entry. */
  private withXmlList(schema: ValueObject): ValueObject {
    if (schema.type !== "array") return schema;
    const items = this.asElement("item", isObject(schema.items) ? schema.items : {});
    return { ...schema, items, xml: { wrapped: true } };
  }

  /** `$type`, for a type that has relatives. */
  labelSchema(type: Type): ValueObject | undefined {
    const { names, schemas } = this.service.shapes;
    const hasBase = type.kind === "complex" && type.base?.kind === "complex";
    if (!type.name || !(hasBase || schemas.subtypesOf(type).length > 0)) return undefined;
    const { local } = type.name;
    const isAmbiguous = names.withLocalName(local).length > 1;
    return {
      type: "string",
      enum: isAmbiguous ? [local, `{${type.name.namespace}}${local}`] : [local],
      xml: LABEL_XML,
    };
  }
}

/** Whether a list or dictionary holds its own kind with no object in between, so that it cannot be written inline. */
function holdsItself(shape: Shape): boolean {
  const seen = new Set<Shape>();
  let inner = shape.slots?.()[0]?.shape;
  while (inner && !inner.hasMembers && !seen.has(inner)) {
    seen.add(inner);
    inner = inner.slots?.()[0]?.shape;
  }
  return seen.has(shape);
}

export function orNull(schema: ValueObject): ValueObject {
  const { type, enum: values } = schema;
  if (schema.$ref || schema.allOf || schema.oneOf || schema.anyOf || "const" in schema)
    return { anyOf: [schema, { type: "null" }] };
  return type === undefined
    ? schema
    : { ...schema, type: [type, "null"].flat(), enum: Array.isArray(values) ? [...values, null] : undefined };
}

function choicesIn(node: LayoutNode | undefined): string[] {
  if (!node || node.kind === "leaf") return [];
  const branches = node.nodes.map((branch) =>
    membersIn(branch)
      .map(({ key }) => `\`${key}\``)
      .join(" + "),
  );
  return [
    ...(node.kind === "choice" ? [`Only one of: ${branches.join(", ")}.`] : []),
    ...node.nodes.flatMap(choicesIn),
  ];
}
