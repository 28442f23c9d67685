import { type Value, type ValueObject, put } from "../codec/json/value.js";
import { type Place, isList } from "../codec/paths.js";
import type { Route } from "../mapping/plan.js";
import { linksSchema } from "./extras.js";
import { Schemas, orNull } from "./schemas.js";

/** A route's result as callers get it: with its links and embeds, and null where it can be. */
export function resultSchema(route: Route, result: Place, schemas: Schemas): ValueObject {
  const added = [
    ...(route.links.length > 0 ? [linksSchema(route)] : []),
    ...(route.embeds.length > 0 ? [embedsSchema(route, schemas)] : []),
  ];
  const plain = added.length > 0 ? extended(schemas.ofField(result), added, schemas) : schemas.ofField(result);
  const mayBeNull = route.method !== "GET" && !isList(result) && (!result.required || result.slot.declaration.nillable);
  return mayBeNull ? orNull(plain) : plain;
}

function embedsSchema({ embeds }: Route, schemas: Schemas): ValueObject {
  const properties: ValueObject = {};
  for (const { name, target } of embeds) {
    if (!target?.result) continue;
    const schema = resultSchema(target, target.result, new Schemas(target.service, "response", schemas.components));
    const description = `The answer of GET ${target.pattern.text}. Null for a 404, and left out when the caller may not read it.`;
    put(properties, name, schemas.underKey(name, { ...orNull(schema), description, readOnly: true }));
  }
  return { type: "object", properties };
}

function extended(schema: ValueObject, added: readonly ValueObject[], schemas: Schemas): ValueObject {
  const linked = (holder: Value | undefined): ValueObject => ({ allOf: [holder ?? {}, ...added] });
  return schema.items
    ? schemas.annotated(schema, { items: schemas.asElement("item", linked(schema.items)) })
    : linked(schema);
}
