import { stringifyJson } from "../codec/json/stringify.js";
import { type ValueObject, isObject } from "../codec/json/value.js";

const NARROWING = ["enum", "pattern", "minLength", "maxLength"];

/** A shape's own schema, without what JSON Schema allows and OpenAPI's tools refuse. */
export function tidied(schema: ValueObject): ValueObject {
  const { type, items, additionalProperties: values, enum: listed } = schema;
  // A reference gets its target later, so it must stay the object that it is.
  const inner = (each: ValueObject): ValueObject => (each.$ref ? each : tidied(each));
  return {
    ...schema,
    ...(type === "array" && { items: isObject(items) ? inner(items) : {} }),
    ...(isObject(values) && { additionalProperties: inner(values) }),
    // A contract may list a value twice.
    ...(Array.isArray(listed) && { enum: [...new Map(listed.map((each) => [stringifyJson(each), each])).values()] }),
    // The example is the built-in type's, and facets may rule it out.
    ...(NARROWING.some((keyword) => schema[keyword] !== undefined) && { examples: undefined }),
  };
}
