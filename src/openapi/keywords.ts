import { stringifyJson } from "../codec/json/stringify.js";
import { type Value, type ValueObject, isObject } from "../codec/json/value.js";

const NARROWING = ["enum", "pattern", "minLength", "maxLength"];

const ASCII_MEMBERS: Record<string, string> = { N: "0-9", Nd: "0-9", L: "A-Za-z", Lu: "A-Z", Ll: "a-z" };

/** A shape's own schema, without what JSON Schema allows and OpenAPI's tools refuse. */
export function tidied(schema: ValueObject): ValueObject {
  const { type, items, additionalProperties: values, allOf, pattern, enum: listed } = schema;
  // A reference gets its target later, so it must stay the object that it is.
  const inner = (each: Value): Value => (isObject(each) && !each.$ref ? tidied(each) : each);
  return {
    ...schema,
    ...(type === "array" && { items: inner(items ?? {}) }),
    ...(values && { additionalProperties: inner(values) }),
    ...(Array.isArray(allOf) && { allOf: allOf.map(inner) }),
    ...(typeof pattern === "string" && portablePattern(pattern)),
    ...(Array.isArray(listed) && { enum: possibleValues(listed, type) }),
    // The example is the built-in type's, and facets may rule it out.
    ...(NARROWING.some((keyword) => schema[keyword] !== undefined) && { examples: undefined }),
  };
}

/** A contract may list a value twice, or one that its type does not have, such as "" among integers. */
function possibleValues(listed: readonly Value[], type: Value | undefined): Value[] | undefined {
  const takesText = type === undefined || [type].flat().includes("string");
  const possible = listed.filter((each) => takesText || typeof each !== "string");
  const distinct = [...new Map(possible.map((each) => [stringifyJson(each), each])).values()];
  return distinct.length > 0 ? distinct : undefined;
}

/**
 * Many tools read a pattern without Unicode mode. Naming a category's ASCII members beside it keeps its meaning, and
 * lets those tools accept ordinary values. A pattern that they cannot read at all becomes an extension.
 */
function portablePattern(source: string): ValueObject {
  const pattern = source.replace(
    /\\(?:p\{(\w+)\}|.)/g,
    (escape, category = "") => (ASCII_MEMBERS[category] ?? "") + escape,
  );
  try {
    new RegExp(pattern);
    return { pattern };
  } catch {
    return { pattern: undefined, "x-unicode-pattern": source };
  }
}
