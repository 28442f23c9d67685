import { type Value, type ValueObject, isObject, valueAt } from "../codec/json/value.js";
import { reachable } from "../collections.js";

/** The components, by kind and name, that the paths lead to. */
export function usedComponents(paths: ValueObject, components: Record<string, ValueObject>): ValueObject {
  const used = reachable(referencesIn(paths), (reference) =>
    referencesIn(valueAt(components, reference.split("/").slice(2))),
  );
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
