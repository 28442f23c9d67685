import { type Value, type ValueObject, isObject, valueAt } from "../codec/json/value.js";
import type { Work } from "../turns.js";

/** The components, by kind and name, that the paths lead to. */
export function* usedComponents(paths: ValueObject, components: Record<string, ValueObject>): Work<ValueObject> {
  const used = new Set(referencesIn(paths));
  for (const reference of used) {
    for (const other of referencesIn(valueAt(components, reference.split("/").slice(2)))) used.add(other);
    yield;
  }
  return Object.fromEntries(
    Object.entries(components).map(([kind, all]) => [
      kind,
      Object.fromEntries(Object.entries(all).filter(([name]) => used.has(`#/components/${kind}/${name}`))),
    ]),
  );
}

function referencesIn(value: Value | undefined, found: string[] = []): string[] {
  if (isObject(value) && typeof value.$ref === "string") found.push(value.$ref);
  if (isObject(value) || Array.isArray(value)) for (const each of Object.values(value)) referencesIn(each, found);
  return found;
}
