import type { Api, Schema } from "./api.js";
import { type FlatSchema, flatten } from "./schema.js";

/** Optional members are added while the example has fewer values than this. */
export const USUAL_SIZE = 40;
const MAX_SIZE = 500;
const MAX_CHOICES = 8;

const TEXTS: Readonly<Record<string, string>> = {
  "date-time": "2024-01-31T12:00:00Z",
  uuid: "00000000-0000-0000-0000-000000000000",
};

interface Place {
  readonly schema: FlatSchema;
  /** The names of the types that it is within. */
  readonly within: readonly (string | undefined)[];
  /** An optional list or object is left out until something is put into it. */
  readonly isRequired: boolean;
  readonly put: (value: unknown) => void;
}

/** The schema, with its first alternative in place of all. */
function chosen(api: Api, schema: Schema): FlatSchema {
  let flat = flatten(api, schema);
  for (let count = 0; flat.variants[0] && count < MAX_CHOICES; count++) {
    const { name, properties, required } = flat;
    const shared = { properties: Object.fromEntries(properties), required: [...required] };
    flat = flatten(api, { title: name, allOf: [shared, flat.variants[0]] });
  }
  return flat;
}

function simpleValue({ keywords, types: [type] }: FlatSchema): unknown {
  const [example] = Array.isArray(keywords.examples) ? keywords.examples : [];
  const given = keywords.const ?? example ?? keywords.default ?? keywords.enum?.[0];
  if (given !== undefined) return given;
  if (type === "boolean") return false;
  if (type === "integer" || type === "number") {
    const { minimum, maximum, exclusiveMinimum } = keywords;
    if (typeof exclusiveMinimum === "number" && exclusiveMinimum >= 0) return exclusiveMinimum + 1;
    if (typeof minimum === "number" && minimum > 0) return minimum;
    return typeof maximum === "number" && maximum < 0 ? maximum : 0;
  }
  // Four zeros are both Base64 and hexadecimal.
  const text = TEXTS[keywords.format ?? ""] ?? (keywords.contentEncoding ? "0000" : undefined);
  return text ?? "string".slice(0, Number(keywords.maxLength ?? Infinity));
}

/** A body to start from. It grows level by level, so a limit cuts the deepest members and not the last ones. */
export function exampleOf(api: Api, schema: Schema, size: number): unknown {
  let example: unknown;
  const places: Place[] = [
    { schema: chosen(api, schema), within: [], isRequired: true, put: (value) => (example = value) },
  ];
  for (const place of places) {
    const { types, properties, required, keywords, name } = place.schema;
    const isList = types.includes("array");
    if (!isList && !types.includes("object")) {
      place.put(simpleValue(place.schema));
      continue;
    }
    const container = (isList ? [] : Object.create(null)) as Record<string, unknown>;
    const members = isList ? new Map([["0", keywords.items ?? {}]]) : properties;
    const within = [...place.within, name];
    if (place.isRequired) place.put(container);
    for (const [key, member] of members) {
      const isRequired = isList ? Boolean(keywords.minItems) : required.has(key);
      if (places.length >= (isRequired ? MAX_SIZE : size)) continue;
      const inner = chosen(api, member);
      const isRecursive = inner.name !== undefined && within.includes(inner.name);
      if (inner.keywords.readOnly || (!isRequired && (isRecursive || key === "$type"))) continue;
      // This keeps the members' order.
      if (!isList) container[key] = undefined;
      const put = (value: unknown): void => {
        container[key] = value;
        place.put(container);
      };
      places.push({ schema: inner, within, isRequired, put });
    }
  }
  return example;
}
