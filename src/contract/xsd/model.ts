import type { QName } from "../../xml/names.js";

export type Type = SimpleType | ComplexType | AnyType | MissingType;

export interface Facets {
  readonly enumeration?: readonly string[];
  /** A value must match one pattern of every list: each restriction adds a list. */
  readonly patterns?: readonly (readonly string[])[];
  readonly whiteSpace?: string;
  readonly length?: string;
  readonly minLength?: string;
  readonly maxLength?: string;
  readonly minInclusive?: string;
  readonly maxInclusive?: string;
  readonly minExclusive?: string;
  readonly maxExclusive?: string;
  readonly totalDigits?: string;
  readonly fractionDigits?: string;
}

export interface SimpleType {
  readonly kind: "simple";
  readonly name?: QName;
  readonly base?: Type;
  /** The nearest built-in type, such as `int`; `list` and `union` for those varieties. */
  readonly builtIn: string;
  /** The type's own facets and those that it inherits. */
  readonly facets: Facets;
  readonly itemType?: SimpleType;
  readonly memberTypes?: readonly SimpleType[];
  readonly documentation?: string;
}

/** A complex type with all that it inherits. */
export interface ComplexType {
  readonly kind: "complex";
  readonly name?: QName;
  readonly base?: Type;
  readonly abstract: boolean;
  readonly mixed: boolean;
  readonly particle?: Particle;
  readonly simpleContent?: SimpleType;
  readonly attributes: readonly AttributeUse[];
  readonly anyAttribute?: Wildcard;
  /** Set for a SOAP-ENC array. */
  readonly encodedArray?: EncodedArray;
  readonly isDictionary?: boolean;
  /** What WCF says of an instance of a generic data contract. */
  readonly generic?: GenericName;
  readonly documentation?: string;
}

export interface EncodedArray {
  readonly item: ElementDeclaration;
  /** More than 1 for a rectangular array, such as `int[,]`. */
  readonly dimensions: number;
}

export interface GenericName extends QName {
  readonly parameters: readonly GenericName[];
}

export interface AnyType {
  readonly kind: "any";
  readonly name: QName;
}

/** A type that the contract names but does not define. Only the messages that use it fail. */
export interface MissingType {
  readonly kind: "missing";
  readonly name?: QName;
  readonly reason: string;
}

export interface ElementDeclaration {
  readonly name: QName;
  /** Resolved on first use, which keeps loading cheap and lets types be recursive. */
  readonly type: () => Type;
  readonly nillable: boolean;
  readonly abstract?: boolean;
  /** Marked as the root of an ADO.NET DataSet. */
  readonly isDataSet?: boolean;
  readonly default?: string;
  readonly fixed?: string;
  /** What the member is called, where that is not the element's name: a message part's name. */
  readonly alias?: string;
  readonly documentation?: string;
}

export interface AttributeUse {
  readonly name: QName;
  readonly type: SimpleType;
  readonly required: boolean;
  readonly default?: string;
  readonly fixed?: string;
  readonly documentation?: string;
}

/** The namespaces that an `xs:any` or `xs:anyAttribute` takes: those listed, or with `negated` all others. */
export interface Wildcard {
  readonly namespaces: readonly string[];
  readonly negated: boolean;
}

export interface Occurrence {
  readonly min: number;
  readonly max: number;
}

export type Particle = Occurrence &
  (
    | { readonly kind: "element"; readonly element: ElementDeclaration }
    | { readonly kind: "any"; readonly wildcard: Wildcard }
    | { readonly kind: "sequence" | "choice" | "all"; readonly particles: readonly Particle[] }
  );

export type LeafParticle = Extract<Particle, { kind: "element" | "any" }>;

export const ANY_NAMESPACE: Wildcard = { namespaces: [], negated: true };

export function allows({ namespaces, negated }: Wildcard, namespace: string): boolean {
  return namespaces.includes(namespace) !== negated;
}

export function leavesOf(particle: Particle | undefined, found: LeafParticle[] = []): LeafParticle[] {
  if (particle?.kind === "element" || particle?.kind === "any") found.push(particle);
  else for (const inner of particle?.particles ?? []) leavesOf(inner, found);
  return found;
}

/** The type, then its base, and so on. */
export function lineageOf(type: Type): Type[] {
  return "base" in type && type.base ? [type, ...lineageOf(type.base)] : [type];
}

/** An anonymous type that holds these particles in order. */
export function sequenceType(particles: readonly Particle[]): ComplexType {
  const particle: Particle = { kind: "sequence", min: 1, max: 1, particles };
  return { kind: "complex", abstract: false, mixed: false, attributes: [], particle };
}

export function isConcrete(type: Type): boolean {
  return type.kind !== "complex" || !type.abstract;
}
