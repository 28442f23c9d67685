import type { Value } from "../codec/json/value.js";
import { wholeText } from "../codec/long-text.js";
import type { Shapes } from "../codec/shapes/compiler.js";
import type { FragmentShape } from "../codec/shapes/fragment.js";
import { ObjectShape } from "../codec/shapes/object.js";
import { ScalarShape } from "../codec/shapes/scalar.js";
import type { Slot } from "../codec/shapes/slot.js";
import { Writing } from "../codec/writing.js";
import { allows } from "../contract/xsd/model.js";
import { atOnce } from "../turns.js";
import { escapeAttribute } from "../xml/escape.js";

/** Whether an element holds only simple values, so that its sample is small and needs no wildcard. */
function isPlain({ shape, isAbstract }: Slot): boolean {
  const holdsText = (slot: Slot): boolean => slot.shape instanceof ScalarShape;
  if (shape instanceof ObjectShape) return !isAbstract && shape.members.every(({ slot }) => holdsText(slot));
  return shape instanceof ScalarShape;
}

/** XML for a wildcard that must be filled. A strict one takes only what the contract declares, so that is tried first. */
export function sampleFragment(
  shape: FragmentShape,
  shapes: Shapes,
  sample: (slot: Slot) => Value | undefined,
): string {
  const { wildcard } = shape.rules;
  for (const name of shapes.schemas.elementNames().filter(({ namespace }) => allows(wildcard, namespace))) {
    const slot = shapes.slot(shapes.schemas.element(name));
    const value = isPlain(slot) ? sample(slot) : undefined;
    if (value === undefined) continue;
    const writing = new Writing(false);
    const rest = slot.write(value, writing);
    if (rest) atOnce(rest);
    const xml = wholeText(writing.take()).replace(/^<[^\s/>]+/, (start) => start + writing.declarations());
    if (!atOnce(shape.check(xml))) return xml;
  }
  const namespace = wildcard.negated ? "urn:example:sample" : (wildcard.namespaces[0] ?? "");
  return `<sample xmlns="${escapeAttribute(namespace)}"/>`;
}
