import type { Api, Schema } from "./api.js";

/** One level of a schema, with all that it refers to and inherits. */
export interface FlatSchema {
  readonly name?: string;
  readonly keywords: Schema;
  readonly types: readonly string[];
  readonly properties: ReadonlyMap<string, Schema>;
  readonly required: ReadonlySet<string>;
  /** The alternatives other than null, when there are several. */
  readonly variants: readonly Schema[];
  readonly isNullable: boolean;
}

const alternativesOf = ({ oneOf = [], anyOf = [] }: Schema): Schema[] => [...oneOf, ...anyOf];
const isNull = ({ type }: Schema): boolean => type === "null";

const nameOf = ({ $ref, title }: Schema): string | undefined => title ?? $ref?.split("/").at(-1);

/** The schema and all that hold together with it, bases first, each once. */
function partsOf(api: Api, schema: Schema): Schema[] {
  const parts = new Set([schema]);
  for (const part of parts) {
    const variants = alternativesOf(part).filter((each) => !isNull(each));
    const target = part.$ref ? (api.target(part.$ref) as Schema | undefined) : undefined;
    for (const next of [target, ...(part.allOf ?? []).toReversed(), variants.length === 1 ? variants[0] : undefined])
      if (next) parts.add(next);
  }
  return [...parts].reverse();
}

export function flatten(api: Api, schema: Schema = {}): FlatSchema {
  const parts = partsOf(api, schema);
  const keywords: Schema = {};
  const properties = new Map<string, Schema>();
  for (const part of parts) {
    Object.assign(keywords, part);
    for (const [key, own] of Object.entries(part.properties ?? {})) {
      const inherited = properties.get(key);
      properties.set(key, inherited ? { allOf: [inherited, own] } : own);
    }
  }
  const types = [keywords.type ?? (properties.size > 0 ? "object" : [])].flat();
  const alternatives = parts.map(alternativesOf);
  return {
    name: parts.map(nameOf).findLast(Boolean),
    keywords,
    types: types.filter((type) => type !== "null"),
    properties,
    required: new Set(parts.flatMap(({ required = [] }) => required)),
    variants: alternatives.map((all) => all.filter((each) => !isNull(each))).findLast(({ length }) => length > 1) ?? [],
    isNullable: types.includes("null") || alternatives.flat().some(isNull),
  };
}

const MAX_LIST_DEPTH = 4;

/** What a list, or a list of lists, holds. A list may hold its own kind, hence the limit. */
export function itemOf(api: Api, schema: FlatSchema): { item: FlatSchema; depth: number } {
  let [item, depth] = [schema, 0];
  for (; item.keywords.items && depth < MAX_LIST_DEPTH; depth++) item = flatten(api, item.keywords.items);
  return { item, depth };
}

/** Such as `Book[] | null` or `string (date)`. */
export function typeLabel(api: Api, schema: FlatSchema): string {
  const { item, depth } = itemOf(api, schema);
  const { format } = item.keywords;
  const plain = item.types.join(" | ") || (item.variants.length > 0 ? "one of several" : "any");
  return `${item.name ?? plain}${"[]".repeat(depth)}${format ? ` (${format})` : ""}${schema.isNullable ? " | null" : ""}`;
}

/** A subtype goes by the `$type` that selects it. */
export function variantLabel(api: Api, variant: Schema): string {
  const flat = flatten(api, variant);
  const [label] = flatten(api, flat.properties.get("$type")).keywords.enum ?? [];
  return flat.required.has("$type") && typeof label === "string" ? label : (nameOf(variant) ?? typeLabel(api, flat));
}
