import { groupBy } from "../collections.js";

export type Naming = "camelCase" | "withoutField" | "asIs";

const isUpper = (char: string | undefined): boolean => char !== undefined && char !== char.toLowerCase();

/** The leading capitals lowered, as .NET's JSON serializers do: `URLValue` is `urlValue`. */
function camelCase(written: string): string {
  const name = /^_x003C_(.+)_x003E_k__BackingField$/.exec(written)?.[1] ?? written;
  let end = 0;
  while (isUpper(name[end]) && (end === 0 || end + 1 === name.length || isUpper(name[end + 1]))) end++;
  return name.slice(0, end).toLowerCase() + name.slice(end);
}

/** .NET makes the fields `uRLField` and `uRLFieldSpecified` for the property `URL`, and WCF may publish those. */
const GENERATED_FIELD = /^(\p{Ll})(.*)Field(Specified)?$/u;

export const isGeneratedField = (name: string): boolean => GENERATED_FIELD.test(name);

export function withoutField(written: string): string {
  const [, first, rest, flag = ""] = GENERATED_FIELD.exec(written) ?? [];
  return first ? camelCase(first.toUpperCase() + rest) + flag : camelCase(written);
}

const KEYS: Record<Naming, (name: string) => string> = { camelCase, withoutField, asIs: (name) => name };

/** A function that gives each of these names its key. Two that would collide keep their own. */
export function keysFor(names: Iterable<string>, naming: Naming): (name: string) => string {
  const keyOf = KEYS[naming];
  const rivals = groupBy(new Set(names), keyOf);
  return (name) => ((rivals.get(keyOf(name))?.length ?? 0) > 1 ? name : keyOf(name));
}

/** A name without case or punctuation, for matching names that may be spelled differently. */
export const looseName = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();
