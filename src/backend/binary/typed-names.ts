import { cached, reachable } from "../../collections.js";
import type { Operation } from "../../contract/model.js";
import { type ElementDeclaration, type Type, leavesOf } from "../../contract/xsd/model.js";
import type { SchemaSet } from "../../contract/xsd/schema-set.js";
import type { Declaration } from "../transport.js";

/** The local names of the values whose schema type is needed to read or write binary XML. */
export interface TypedNames {
  /** The reply's xs:double values. .NET sends some as floats, which must still be printed as doubles. */
  readonly doubles: ReadonlySet<string>;
  /** The request's base64Binary values, which are sent as bytes. */
  readonly bytes: ReadonlySet<string>;
}

/** For a message that no contract declares. */
export const UNTYPED: TypedNames = { doubles: new Set(), bytes: new Set() };

const known = new WeakMap<Operation, TypedNames>();

function holds(builtIn: string, type: Type | undefined): boolean {
  if (type?.kind === "complex") return holds(builtIn, type.simpleContent);
  return type?.kind === "simple" && (type.builtIn === builtIn || holds(builtIn, type.itemType));
}

function elementsIn(type: Type): ElementDeclaration[] {
  if (type.kind !== "complex") return [];
  const children = leavesOf(type.particle).flatMap((leaf) => (leaf.kind === "element" ? [leaf.element] : []));
  return type.encodedArray ? [type.encodedArray.item, ...children] : children;
}

export function typedNamesOf({ operation, schemas }: Declaration): TypedNames {
  return cached(known, operation, () => {
    const { input, output, faults } = operation;
    return {
      doubles: namesOf("double", [...(output?.parts ?? []), ...(output?.headers ?? []), ...faults], schemas),
      bytes: namesOf("base64Binary", input.parts, schemas),
    };
  });
}

function namesOf(builtIn: string, roots: readonly ElementDeclaration[], schemas: SchemaSet): ReadonlySet<string> {
  const next = (type: Type): Type[] => [
    ...elementsIn(type).map((element) => element.type()),
    ...(type.kind === "complex" ? schemas.subtypesOf(type) : []),
  ];
  const types = [
    ...reachable(
      roots.map((root) => root.type()),
      next,
    ),
  ];
  const elements = [...roots, ...types.flatMap(elementsIn)].filter((element) => holds(builtIn, element.type()));
  const attributes = types.flatMap((type) => (type.kind === "complex" ? type.attributes : []));
  return new Set([...elements, ...attributes.filter(({ type }) => holds(builtIn, type))].map(({ name }) => name.local));
}
