import { reachable } from "../../collections.js";
import { shapesUnder } from "../shapes/reach.js";
import type { Shape } from "../shapes/shape.js";
import type { Slot } from "../shapes/slot.js";
import { ObjectShape } from "../shapes/object.js";
import type { MessageShape, OperationShapes } from "./message.js";

const reasonsIn = (holders: Iterable<Slot | Shape>): string[] =>
  [...holders].flatMap(({ type }) => (type.kind === "missing" ? [type.reason] : []));

/** Why no call of this operation can work: a type or message that it cannot do without is undefined. */
export function fatalGap({ request, response }: OperationShapes): string | undefined {
  const required = ({ shape }: Slot): Slot[] =>
    shape instanceof ObjectShape
      ? shape.members.filter((member) => member.required && !member.slot.declaration.nillable).map(({ slot }) => slot)
      : [];
  const gapIn = (side: MessageShape | undefined): string | undefined =>
    side &&
    (side.message.missing?.reason ??
      reasonsIn(reachable([side.root, ...(side === response && side.sole ? [side.sole.slot] : [])], required))[0]);
  return gapIn(request) ?? gapIn(response);
}

/** The undefined types that some calls of these operations may meet. */
export function possibleGaps(operations: Iterable<OperationShapes>): string[] {
  const roots = [...operations].flatMap(({ request, response }) =>
    response ? [request.root, response.root] : [request.root],
  );
  return [...new Set(reasonsIn(shapesUnder(roots)))];
}
