import { type Naming, isGeneratedField } from "../../codec/naming.js";
import { DEFAULT_SHAPE_OPTIONS } from "../../codec/shapes/compiler.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import { shapesUnder } from "../../codec/shapes/reach.js";
import type { OperationShapes } from "../../codec/soap/message.js";
import { comment } from "../yaml.js";

/** A few names that end in Field mean what they say, as `sortField` does. */
const FEWEST_FIELDS = 4;

export function namingFor(operations: readonly OperationShapes[]): Naming {
  const roots = operations.flatMap(({ request, response }) => [request.root, response?.root ?? []].flat());
  const members = [...shapesUnder(roots)].flatMap((shape) => (shape instanceof ObjectShape ? shape.members : []));
  const fields = members.filter(({ slot }) => isGeneratedField(slot.name.local));
  return fields.length >= Math.max(FEWEST_FIELDS, members.length / 2) ? "withoutField" : DEFAULT_SHAPE_OPTIONS.naming;
}

export function namingLines(naming: Naming): string[] {
  if (naming === DEFAULT_SHAPE_OPTIONS.naming) return [];
  return [...comment("Most of the contract's names end in Field. Callers do not see that."), `naming: ${naming}`];
}
