import { cached } from "../../collections.js";
import {
  type ComplexType,
  type ElementDeclaration,
  type SimpleType,
  type Type,
  lineageOf,
} from "../../contract/xsd/model.js";
import type { SchemaSet } from "../../contract/xsd/schema-set.js";
import { type QName, isNamed } from "../../xml/names.js";
import { APACHE, DATA_CONTRACTS } from "../../xml/namespaces.js";
import { DataShape, isData } from "../documents/data-shape.js";
import type { Document } from "../documents/slot.js";
import type { Naming } from "../naming.js";
import { PlainXmlShape, isPlainXml } from "../plain-xml/shape.js";
import { scalarFor } from "../scalars/index.js";
import type { Scalar } from "../scalars/scalar.js";
import { TypeNames } from "../type-names.js";
import { Conversion } from "../views/conversion.js";
import { viewedMembers } from "../views/members.js";
import { type Views, unwrappedKeyOf, viewsOf } from "../views/view.js";
import { APACHE_MAP } from "./bare-values.js";
import type { Correction } from "./corrections.js";
import { DataSetShape, isDataSet, typedDataSetIn } from "./data-set.js";
import { DateTimeOffsetShape } from "./date-time-offset.js";
import { DictionaryShape } from "./dictionary.js";
import { EncodedArrayShape } from "./encoded-array.js";
import type { Member } from "./layout.js";
import { ListShape } from "./list.js";
import { membersOf } from "./members.js";
import { MissingShape } from "./missing.js";
import { ObjectShape } from "./object.js";
import { ScalarShape } from "./scalar.js";
import type { Shape } from "./shape.js";
import { Slot } from "./slot.js";
import { UntypedShape } from "./untyped.js";

export interface ShapeOptions {
  readonly naming: Naming;
  readonly bigNumbers: "number" | "string";
  /** For each type, its members' new keys by their origin. */
  readonly renames?: ReadonlyMap<Type, ReadonlyMap<string, string>>;
  /** For each type, the `optional` and `retype` corrections of its members, by their origin. */
  readonly corrections?: ReadonlyMap<Type, ReadonlyMap<string, Correction>>;
  /** For each type, the documents that its members hold, by their origin. */
  readonly documents?: ReadonlyMap<Type, ReadonlyMap<string, Document>>;
  readonly views?: Views;
}

export const DEFAULT_SHAPE_OPTIONS: ShapeOptions = { naming: "camelCase", bigNumbers: "number" };

const plainShapes = new WeakMap<SchemaSet, Map<string, Shapes>>();

/** Decides each type's JSON shape, when it is first needed and once. */
export class Shapes {
  readonly names: TypeNames;
  private readonly shapes = new Map<Type, Shape>();
  private readonly scalars = new Map<Type, Scalar>();
  private readonly objects = new Map<Type, ObjectShape>();
  private readonly compiling = new Set<Type>();
  /** With views, these shapes describe the JSON alone. XML is read and written by the `shapes` without them. */
  readonly carried?: { readonly shapes: Shapes; readonly conversion: Conversion };

  constructor(
    readonly schemas: SchemaSet,
    readonly options: ShapeOptions = DEFAULT_SHAPE_OPTIONS,
  ) {
    this.names = new TypeNames(schemas);
    if (options.views)
      this.carried = {
        shapes: new Shapes(schemas, { ...options, views: undefined }),
        conversion: new Conversion(this),
      };
  }

  /** The shapes with no renames or corrections. All who ask for the same get the same, so a type is compiled once for its contract. */
  static plain(schemas: SchemaSet, { naming, bigNumbers }: ShapeOptions = DEFAULT_SHAPE_OPTIONS): Shapes {
    return cached(
      cached(plainShapes, schemas, () => new Map()),
      `${naming} ${bigNumbers}`,
      () => new Shapes(schemas, { naming, bigNumbers }),
    );
  }

  of(type: Type): Shape {
    return cached(this.shapes, type, () => {
      if (type.kind === "simple") return new ScalarShape(type, this.scalar(type));
      if (type.kind === "any") return new UntypedShape(this);
      return type.kind === "missing" ? new MissingShape(type) : this.complex(type);
    });
  }

  scalar(type: SimpleType): Scalar {
    return cached(this.scalars, type, () => scalarFor(type, this.options.bigNumbers === "string"));
  }

  /** The type as an object of its members, even where `of` gives it another shape. */
  object(type: ComplexType): ObjectShape {
    return cached(this.objects, type, () => {
      const views = viewsOf(type, this.options.views);
      if (views.length === 0) return new ObjectShape(type, this);
      this.compiling.add(type);
      const members = viewedMembers(membersOf(type, this), views, this);
      this.compiling.delete(type);
      return new ObjectShape(type, this, undefined, members);
    });
  }

  isCompiling(type: Type): boolean {
    return this.compiling.has(type);
  }

  /** One item of `$items`. */
  occurrence(type: ComplexType, reserved: readonly QName[]): ObjectShape {
    return new ObjectShape(type, this, reserved);
  }

  slot(declaration: ElementDeclaration): Slot {
    return new Slot(this.options.views ? this.unwrapped(declaration) : declaration, this);
  }

  /** Gives an element of an unwrapped type the type of the member that replaces it. */
  private unwrapped(declaration: ElementDeclaration): ElementDeclaration {
    const type = declaration.type();
    const member = this.schemas.subtypesOf(type).length === 0 ? this.unwrappedMember(type) : undefined;
    if (!member || member.repeated) return declaration;
    const { nillable, fixed } = member.slot.declaration;
    return this.unwrapped({
      ...declaration,
      nillable: declaration.nillable || nillable,
      fixed,
      type: () => member.slot.type,
    });
  }

  /** The member that `unwrap` keeps, as the contract declares it. */
  private unwrappedMember(type: Type): Member | undefined {
    const key = unwrappedKeyOf(viewsOf(type, this.options.views));
    return key !== undefined && type.kind === "complex" ? this.carried?.shapes.object(type).member(key) : undefined;
  }

  /** The same options over schemas that a message carries. */
  over(schemas: SchemaSet): Shapes {
    return new Shapes(schemas, { ...this.options, views: undefined });
  }

  renamesOf(type: Type): ReadonlyMap<string, string> {
    return new Map(
      lineageOf(type)
        .toReversed()
        .flatMap((each) => [...(this.options.renames?.get(each) ?? [])]),
    );
  }

  /** The corrections of a type and of its base types. */
  correctionsOf(type: Type): ReadonlyMap<string, Correction> {
    const all = new Map<string, Correction>();
    for (const each of lineageOf(type).toReversed()) {
      for (const [origin, correction] of this.options.corrections?.get(each) ?? [])
        all.set(origin, { ...all.get(origin), ...correction });
    }
    return all;
  }

  /** The `parse` setting for a member, from the type or else its nearest base. */
  documentIn(type: Type, origin: string): Document | undefined {
    const { documents } = this.options;
    return (
      documents &&
      lineageOf(type)
        .map((each) => documents.get(each)?.get(origin))
        .find(Boolean)
    );
  }

  private complex(type: ComplexType): Shape {
    if (isPlainXml(type)) return new PlainXmlShape(type);
    if (isData(type)) return new DataShape(type, this);
    if (type.encodedArray) return new EncodedArrayShape(type, type.encodedArray, this);
    const typed = typedDataSetIn(type, this.schemas);
    if (typed || isDataSet(type)) return new DataSetShape(type, this, typed);
    const object = this.object(type);
    const [first, second] = object.members;
    if (first && this.unwrappedMember(type)) {
      if (first.repeated) return new ListShape(type, first.slot, first);
      return first.slot.type.kind === "simple" ? new ScalarShape(type, this.scalar(first.slot.type)) : first.slot.shape;
    }
    // An object that `move` leaves with one member stays an object.
    if (this.carried?.shapes.of(type) instanceof ObjectShape) return object;
    if (
      first &&
      second &&
      object.members.length === 2 &&
      isNamed(type.name, `${DATA_CONTRACTS}System`, "DateTimeOffset")
    ) {
      return new DateTimeOffsetShape(object, first, second);
    }
    if (!first || second) return object;
    // A type with text and no attributes is a scalar, but keeps its type name.
    if (first.role === "text" && first.slot.type.kind === "simple" && first.slot.wire === first.slot.shape)
      return new ScalarShape(type, this.scalar(first.slot.type));
    if (first.role !== "element" || !first.repeated) return object;
    const list = new ListShape(type, first.slot, first);
    return this.dictionary(type, list) ?? list;
  }

  private dictionary(type: ComplexType, entries: ListShape): Shape | undefined {
    const isMap = isNamed(type.name, APACHE, APACHE_MAP.local);
    const isMarked = isMap || type.isDictionary || type.name?.local.startsWith("ArrayOfKeyValueOf");
    const entry = isMarked ? entries.item.type : undefined;
    const [key, value, ...rest] = entry?.kind === "complex" ? this.object(entry).members : [];
    if (!key || !value || rest.length > 0 || key.repeated || value.repeated) return undefined;
    return isMap || key.slot.type.kind === "simple" ? new DictionaryShape(entries, key, value) : undefined;
  }
}
