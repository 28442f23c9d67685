import type { Api, Schema } from "./api.js";
import { type FlatSchema, flatten } from "./schema.js";

/** Optional members are added while the example has fewer values than this. */
export const USUAL_SIZE = 40;
const MAX_SIZE = 500;
const MAX_CHOICES = 8;

const TEXTS: Readonly<Record<string, string>> = {
  date: "2024-01-31",
  "date-time": "2024-01-31T12:00:00Z",
  time: "12:00:00",
  duration: "PT1H",
  uuid: "00000000-0000-0000-0000-000000000000",
  uri: "https://example.org/",
  byte: "AA==",
};

interface Place {
  readonly schema: FlatSchema;
  /** The names of the types that it is within. */
  readonly within: readonly (string | undefined)[];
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
  const text = TEXTS[keywords.format ?? ""] ?? (keywords.contentEncoding ? TEXTS.byte : undefined);
  return text ?? "string".slice(0, Number(keywords.maxLength ?? Infinity));
}

/** A body to start from. It grows level by level, so a limit cuts the deepest members and not the last ones. */
export function exampleOf(api: Api, schema: Schema, size: number): unknown {
  let example: unknown;
  const places: Place[] = [{ schema: chosen(api, schema), within: [], put: (value) => (example = value) }];
  for (const { schema: flat, within: outer, put } of places) {
    const within = [...outer, flat.name];
    const add = (inner: Schema, isRequired: boolean, putInner: Place["put"]): void => {
      if (places.length >= (isRequired ? MAX_SIZE : size)) return;
      const schema = chosen(api, inner);
      const isRecursive = schema.name !== undefined && within.includes(schema.name);
      if (!schema.keywords.readOnly && (isRequired || !isRecursive)) places.push({ schema, within, put: putInner });
    };
    if (flat.types.includes("array")) {
      const list: unknown[] = [];
      put(list);
      add(flat.keywords.items ?? {}, Boolean(flat.keywords.minItems), (item) => list.push(item));
    } else if (flat.types.includes("object")) {
      const object = Object.create(null) as Record<string, unknown>;
      put(object);
      for (const [key, member] of flat.properties) {
        const isRequired = flat.required.has(key);
        if (isRequired || key !== "$type") add(member, isRequired, (value) => (object[key] = value));
      }
    } else put(simpleValue(flat));
  }
  return example;
}
