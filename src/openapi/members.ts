import { sameValue } from "../codec/json/equal.js";
import { stringifyJson } from "../codec/json/stringify.js";
import type { Value, ValueObject } from "../codec/json/value.js";
import { appliesTo } from "../codec/rules.js";
import type { Member } from "../codec/shapes/layout.js";
import { ScalarShape } from "../codec/shapes/scalar.js";
import type { Shape } from "../codec/shapes/shape.js";
import { valueOfText } from "../codec/texts.js";
import type { Service } from "../mapping/plan.js";
import { Scrubber } from "../telemetry/scrubber.js";

/** Whether a rule gives this member a value in every reply. The last stage's rules work on a copy. */
export function isAlwaysFilled({ hooks }: Service, shape: Shape, member: Member): boolean {
  return hooks
    .rulesOf(shape)
    .filter((rule) => appliesTo(rule, "response") && rule.when.length === 0 && rule.stage !== "onSerialized")
    .flatMap(({ action }) => ("values" in action ? action.values : []))
    .some(({ origin, constant }) => origin === member.origin && constant !== undefined);
}

/**
 * What a member's schema says beyond its type. `fallback` is what a rule gives a request that lacks it.
 *
 * Client generators take a named schema's `default` to mean that the member is always there, and demand it of callers.
 * So only a member that `isFilled` has the keyword, and other defaults are told in words.
 */
export function memberNotes(
  { secrets }: Service,
  member: Member,
  fallback: Value | undefined,
  isFilled: boolean,
): ValueObject | undefined {
  const { slot, repeated, min, max } = member;
  const { documentation, fixed, default: declared } = slot.declaration;
  const simple = (text: string | undefined): Value | undefined =>
    text !== undefined && !repeated && slot.shape instanceof ScalarShape ? valueOfText(slot, text) : undefined;
  const shown = fallback && !sameValue(new Scrubber(secrets).value(fallback), fallback) ? undefined : fallback;
  const told =
    fallback === undefined
      ? sentence("The contract's default is", simple(declared))
      : sentence("A request without it gets", shown);
  const notes = Object.entries({
    description: [documentation, told].filter(Boolean).join("\n\n") || undefined,
    minItems: repeated && member.required && member.role !== "any" ? min : undefined,
    maxItems: repeated && max < Infinity && member.role !== "any" ? max : undefined,
    const: simple(fixed),
    default: isFilled ? shown : undefined,
  }).filter(([, value]) => value !== undefined);
  return notes.length > 0 ? Object.fromEntries(notes) : undefined;
}

function sentence(start: string, value: Value | undefined): string | undefined {
  return value === undefined ? undefined : `${start} \`${stringifyJson(value)}\`.`;
}
