import type { Place } from "../../codec/paths.js";
import { mistakesInField, takesText, valueOfText } from "../../codec/texts.js";
import { Validator } from "../../codec/validator.js";
import { cached } from "../../collections.js";
import { firstFree } from "../../text.js";
import { nameOf, withoutTypePrefix } from "../inputs.js";
import { variablePrefix } from "../names.js";
import { scalar } from "../yaml.js";
import { wordsOf } from "../words.js";

/** What a mapping gives an input: a variable, a source, or an object of them. Null leaves it out. */
export type Filling = string | null | ReadonlyMap<string, Filling>;

export function flowOf(filling: Filling): string {
  if (filling === null) return "null";
  if (typeof filling === "string") return scalar(filling, true);
  const members = [...filling].map(([key, member]) => `${scalar(key, true)}: ${flowOf(member)}`);
  return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
}

/** Block style for what is too long for a line. */
export function entryLines(key: string, filling: Filling, indent: string): string[] {
  const line = `${indent}${scalar(key)}: ${flowOf(filling)}`;
  if (line.length <= 120 || filling === null || typeof filling === "string") return [line];
  return [
    `${indent}${scalar(key)}:`,
    ...[...filling].flatMap(([inner, member]) => entryLines(inner, member, `${indent}  `)),
  ];
}

const PLACEHOLDERS = ["00000000-0000-0000-0000-000000000000", "false", "AAAA", "2000-01-01T00:00:00Z", "2000-01-01"];

/** Names the environment variables of one contract. */
export class Variables {
  private readonly byPath = new Map<string, string>();

  constructor(private readonly contractName: string) {}

  /**
   * Undefined when no text is known to fit. A type that takes only some texts gets one of them as a default, so that
   * the file loads before anybody knows the value. `rivals` are the variables that this call has used already.
   */
  for(place: Place, rivals: Set<string>, words = withoutTypePrefix(wordsOf(nameOf(place)))): string | undefined {
    const fallback = placeholderFor(place);
    if (fallback === undefined) return undefined;
    const stem = (named: readonly string[]): string => variablePrefix([this.contractName, ...named].join("-"));
    const name = cached(this.byPath, `${place.keys.join(".")} ${words.join()}`, () => {
      const fuller = stem([...wordsOf(place.keys.at(-2) ?? ""), ...words]);
      return rivals.has(stem(words)) ? firstFree(fuller, (each) => rivals.has(each)) : stem(words);
    });
    rivals.add(name);
    return fallback ? `\${${name}:-${fallback}}` : `\${${name}}`;
  }
}

/** Empty when the type takes any text, or any number. */
function placeholderFor(place: Place): string | undefined {
  const { slot, repeated } = place;
  if (repeated || !takesText(slot)) return undefined;
  const facets = slot.type.kind === "simple" ? slot.type.facets : undefined;
  const fits = (text: string): boolean =>
    mistakesInField(place, valueOfText(slot, text), new Validator(), false).length === 0;
  const isFree = !facets?.enumeration?.length && fits("1") && fits("2");
  const sized = [4, 6, 8, 9, 10, 12, 16, 20, 24, 32, 36, 40, 64].map((length) => "0".repeat(length));
  return isFree
    ? ""
    : [...(facets?.enumeration ?? []), ...PLACEHOLDERS, ...sized].find((text) => /^[\w.:-]+$/.test(text) && fits(text));
}

export const variablesIn = (text: string): string[] => [
  ...new Set([...text.replace(/^\s*#.*/gm, "").matchAll(/(?<!\$)\$\{(\w+)/g)].map(([, name = ""]) => name)),
];
