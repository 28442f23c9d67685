import { sameValue } from "../codec/json/equal.js";
import { type Value, type ValueObject, isObject, own, put } from "../codec/json/value.js";
import { type Place, startsWith } from "../codec/paths.js";
import type { Route } from "../mapping/plan.js";
import { defaultAt } from "../mapping/routes/defaults.js";
import { Scrubber } from "../telemetry/scrubber.js";
import type { Schemas } from "./schemas.js";

type Keys = readonly string[];

/** What an input's schema says of its default: nothing when that is a secret. */
export function defaultNote(keys: Keys, { inputs, service }: Route): ValueObject {
  const value = defaultAt(inputs, keys);
  const isShown = value !== undefined && sameValue(new Scrubber(service.secrets).value(value), value);
  return isShown ? { default: value } : {};
}

/** A body's schema, in which what `defaults` fills is not required. `without` are paths that callers have no say in. */
export function bodySchema(route: Route, body: Place, without: readonly Keys[], schemas: Schemas): ValueObject {
  const paths = route.inputs.defaults
    .filter(({ place: { keys } }) => keys.length > body.keys.length && startsWith(keys, body.keys))
    .map(({ place }) => place.keys.slice(body.keys.length));
  // To leave out a member that does not exist has its object spelled out, and so this route's own to change.
  const spelledOut = paths.map((keys) => keys.with(-1, ""));
  const schema = schemas.ofField(body, [...without, ...spelledOut]);
  const mark = (holder: Value | undefined, [key = "", ...rest]: Keys, keys: Keys): void => {
    if (!isObject(holder)) return;
    for (const each of [holder.oneOf, holder.anyOf, holder.allOf].flat()) mark(each, [key, ...rest], keys);
    const { properties, required } = holder;
    const member = isObject(properties) && own(properties, key);
    if (!isObject(properties) || !isObject(member)) return;
    if (rest.length > 0) return mark(member, rest, keys);
    put(properties, key, schemas.annotated(member, defaultNote(keys, route)));
    const left = Array.isArray(required) ? required.filter((name) => name !== key) : [];
    holder.required = left.length > 0 ? left : undefined;
  };
  for (const keys of paths) mark(schema, keys, [...body.keys, ...keys]);
  return schema;
}
