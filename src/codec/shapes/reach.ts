import { reachable } from "../../collections.js";
import type { Shape } from "./shape.js";
import type { Slot } from "./slot.js";

/** The declared shapes of these slots and of all within them, each once. */
export function shapesUnder(roots: readonly Slot[]): Set<Shape> {
  const shapeOf = ({ shape }: Slot): Shape => shape;
  return reachable(roots.map(shapeOf), (shape) => shape.slots?.().map(shapeOf) ?? []);
}

/** Every shape that a value in this slot, or any value within it, can have: those of derived types too. */
export function possibleShapesUnder(root: Slot): Shape[] {
  const within = (shape: Shape): Shape[] => shape.slots?.().flatMap((slot) => slot.possibleShapes()) ?? [];
  return [...reachable(root.possibleShapes(), within)];
}
