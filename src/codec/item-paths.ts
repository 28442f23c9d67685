import { type Field, findPlace, isList, itemOf, rootPlace } from "./paths.js";
import { DictionaryShape } from "./shapes/dictionary.js";
import { ObjectShape } from "./shapes/object.js";
import { takesText } from "./texts.js";

/** Keys that go through each item of the lists on their way. */
export interface ItemPath {
  readonly keys: readonly string[];
  /** None where no contract describes the value. */
  readonly field?: Field;
}

/** The field's item type, below all levels of lists. */
export function innermost(field: Field): Field {
  const seen = new Set([field.slot]);
  let { slot } = field;
  while (slot.shape.item && !seen.has(slot.shape.item)) seen.add((slot = slot.shape.item));
  return { slot, repeated: false };
}

/** Whether the contract leaves the field's structure open. */
export function isOpen(field: Field): boolean {
  const { slot } = innermost(field);
  if (slot.type.kind === "any") return true;
  return !(takesText(slot) || slot.shape instanceof ObjectShape || slot.shape instanceof DictionaryShape);
}

/** As `findPlace`, but into lists, and into values of no known type. Gives a message when the path leads nowhere. */
export function findItemPath(from: Field | undefined, dotted: string): ItemPath | string {
  if (!from || dotted === "$type") return { keys: dotted.split(".") };
  const root = rootPlace(innermost(from).slot);
  const direct = findPlace(root, dotted);
  if (typeof direct !== "string") return { keys: direct.keys, field: direct };
  for (let dot = dotted.lastIndexOf("."); dot > 0; dot = dotted.lastIndexOf(".", dot - 1)) {
    const holder = findPlace(root, dotted.slice(0, dot));
    if (typeof holder === "string") continue;
    const rest = findItemPath(holder, dotted.slice(dot + 1));
    return typeof rest === "string" ? rest : { ...rest, keys: [...holder.keys, ...rest.keys] };
  }
  return isOpen(from) ? { keys: dotted.split(".") } : direct;
}

/** Whether it is an `xs:list`, whose items have no elements of their own. */
export const isTextList = (field: Field): boolean => isList(field) && !itemOf(field);
