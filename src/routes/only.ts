import { type ValueObject, isObject, keysOf, own, put, setAt, toPointer } from "../codec/json/value.js";
import { MISTAKES } from "../codec/mistake-texts.js";
import { type Place, startsWith } from "../codec/paths.js";
import { MAX_MISTAKES, type Mistake } from "../errors.js";
import type { Filling } from "../formats/parameters.js";
import type { Route } from "../mapping/plan.js";
import { type Exposure, isHidden, isOpen } from "../mapping/routes/only.js";
import { suggestion } from "../text.js";

/** Whether `only` lets callers give this query parameter. */
export function isOpenParameter(only: Exposure | undefined, name: string): boolean {
  return (
    !only ||
    only.open.some((keys) => `${name}.`.startsWith(`${keys.join(".")}.`)) ||
    only.partial.some(({ keys }) => name === [...keys, "$type"].join("."))
  );
}

const unknown = (name: string, known: readonly string[]): string =>
  `is unknown${suggestion(name.slice(0, 200), known)}`;

export function queryScreen({ inputs: { only, body, sources } }: Route): Filling["screen"] {
  if (!only) return undefined;
  const known = [
    ...only.open.filter((keys) => !body || !startsWith(keys, body.keys)).map((keys) => keys.join(".")),
    ...sources.filter(({ kind }) => kind === "query").map(({ name }) => name),
  ];
  return (name) => (isOpenParameter(only, name) ? undefined : unknown(name, known));
}

/** A form's names start from the body. One field may hold a whole object, which is looked into later. */
export function formScreen({ inputs: { only } }: Route, { keys: base }: Place): Filling["screen"] {
  if (!only) return undefined;
  const known = only.open.filter((keys) => startsWith(keys, base)).map((keys) => keys.slice(base.length).join("."));
  return (name) => {
    const path = [...base, name].join(".");
    const isKnown = isOpenParameter(only, path) || only.partial.some(({ keys }) => keys.join(".") === path);
    return isKnown ? undefined : unknown(name, known);
  };
}

/** Reports and removes the body's members that callers may not set, so that no later error reveals them. */
export function refuseHidden({ inputs: { only, body }, merge }: Route, root: ValueObject): Mistake[] {
  const mistakes: Mistake[] = [];
  if (!only || !body) return mistakes;
  const openIn = (keys: readonly string[]): string[] => [
    ...new Set(only.open.filter((open) => startsWith(open, keys)).flatMap((open) => open[keys.length] ?? [])),
  ];
  const visit = (holder: ValueObject, outer: readonly string[]): void => {
    for (const key of [...keysOf(holder)]) {
      const keys = [...outer, key];
      if (mistakes.length >= MAX_MISTAKES) return;
      if (key === "$type" || isOpen(only, keys)) continue;
      if (isHidden(only, keys)) {
        const detail = `${MISTAKES.unknown}${suggestion(key.slice(0, 200), openIn(outer))}`;
        mistakes.push({ pointer: toPointer(keys.slice(body.keys.length)), detail });
        setAt(holder, [key], undefined);
        continue;
      }
      // A patch that removes an object removes only the part that callers know.
      if (merge && keys.length > body.keys.length && own(holder, key) === null)
        put(holder, key, Object.fromEntries(openIn(keys).map((name) => [name, null])));
      const inner = own(holder, key);
      if (isObject(inner)) visit(inner, keys);
    }
  };
  visit(root, []);
  return mistakes;
}
