import { looseName } from "../../codec/naming.js";
import { type Rule, omits } from "../../codec/rules.js";
import type { Shapes } from "../../codec/shapes/compiler.js";
import type { Member } from "../../codec/shapes/layout.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import type { Type } from "../../contract/xsd/model.js";
import type { RequestContext } from "../sources.js";

/**
 * Returns a test for the names that any rule may omit from a reply. Undeclared XML has no types, so such a name is
 * hidden wherever it appears there.
 */
export function hiddenNames(
  rules: ReadonlyMap<Type, readonly Rule<RequestContext>[]>,
  shapes: Shapes,
): ((local: string) => boolean) | undefined {
  const omitted = [...rules].flatMap(([type, own]) =>
    (type.kind === "complex" ? shapes.object(type).members : []).filter(({ origin }) =>
      own.some((rule) => omits(rule, origin, "response")),
    ),
  );
  const names = new Set(omitted.flatMap(namesOf).map(looseName));
  return names.size > 0 ? (local) => names.has(looseName(local)) : undefined;
}

function namesOf({ role, slot }: Member): string[] {
  if (role === "items" && slot.shape instanceof ObjectShape) return slot.shape.members.flatMap(namesOf);
  return slot.name.local ? [slot.name.local] : [];
}
