import type { Mistake } from "../errors.js";
import { isDue } from "../pace.js";
import { type Work, atOnce } from "../turns.js";
import { isData } from "./documents/data-shape.js";
import type { Value } from "./json/value.js";
import { type Field, itemOf } from "./paths.js";
import { fromText, listFromText } from "./scalars/index.js";
import { DateTimeOffsetShape } from "./shapes/date-time-offset.js";
import { ScalarShape } from "./shapes/scalar.js";
import type { Slot } from "./shapes/slot.js";
import type { Validator } from "./validator.js";

/** Whether one text, as a URL or header has it, can be the slot's value. */
export function takesText({ shape, type, isElement }: Slot): boolean {
  if (isData(type)) return type.data.form === "part";
  return shape instanceof ScalarShape || shape instanceof DateTimeOffsetShape || (type.kind === "any" && isElement);
}

/** Whether the field is a simple value or a list of them. */
export function takesTexts(field: Field): boolean {
  return takesText(itemOf(field) ?? field.slot);
}

export function valueOfText({ shape }: Slot, text: string): Value {
  return shape instanceof ScalarShape ? fromText(shape.scalar, text) : text;
}

/** The value that a parameter's texts stand for. Undefined when there are several and the field takes one. */
export function valueOfTexts(field: Field, texts: readonly string[]): Value | undefined {
  return atOnce(readingTexts(field, texts));
}

/** Like `valueOfTexts`, but yields to the event loop. */
export function* readingTexts(field: Field, texts: readonly string[]): Work<Value | undefined> {
  const item = itemOf(field);
  if (item) {
    const items = new Array<Value>(texts.length);
    for (let index = 0; index < items.length; index++) {
      items[index] = valueOfText(item, texts[index] ?? "");
      if (isDue()) yield;
    }
    return items;
  }
  const { shape } = field.slot;
  if (shape instanceof ScalarShape && shape.scalar.item) return yield* listFromText(shape.scalar.item, texts.join(" "));
  return texts.length === 1 ? valueOfText(field.slot, texts[0] ?? "") : undefined;
}

export function mistakesInField(
  { slot, repeated }: Field,
  value: Value,
  validator: Validator,
  encoded: boolean,
): Mistake[] {
  if (!repeated) return validator.mistakesIn(slot, value, encoded);
  if (!Array.isArray(value)) return [{ pointer: "", detail: "must be an array" }];
  return value.flatMap((item, index) =>
    validator
      .mistakesIn(slot, item, encoded)
      .map(({ pointer, detail }) => ({ pointer: `/${index}${pointer}`, detail })),
  );
}
