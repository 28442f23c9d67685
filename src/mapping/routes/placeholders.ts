import { type Place, findPlace, membersAt } from "../../codec/paths.js";
import { takesTexts } from "../../codec/texts.js";
import { mapDefined } from "../../collections.js";
import { nearMiss } from "../files/near-miss.js";
import type { Setting } from "../files/setting.js";
import type { WrittenValues } from "../format.js";
import { type ValueRules, sourceSupply } from "../values.js";
import type { Assignment, RouteDraft } from "./draft.js";
import { type PathPattern, noSuchPlaceholder } from "./pattern.js";

/** Each placeholder fills the input of its name, unless `input` or `soapHeaders` uses it. */
export function readPlaceholders(
  { setting, pattern }: RouteDraft,
  root: Place,
  usedElsewhere: readonly string[],
  rules: ValueRules,
): Assignment[] {
  const written = [setting.get("input"), setting.get("defaults"), setting.get("soapHeaders")].filter(
    (values) => values !== undefined,
  );
  const usedHere = written.flatMap((values) => placeholdersUsedIn(values, pattern));
  return mapDefined(pattern.placeholders, (name, index) => {
    if (pattern.placeholders.indexOf(name) < index) return setting.keyError(`the path has {${name}} twice`);
    if (usedHere.includes(name)) return undefined;
    const place = findPlace(root, name, "input");
    if (typeof place === "string") {
      if (usedElsewhere.includes(name)) return undefined;
      return setting.keyError(`{${name}} fills nothing: ${place}${nestedAdvice(root, name)}`);
    }
    if (!takesTexts(place))
      return setting.keyError(`{${name}} cannot fill an object; use input to set one of its members`);
    const source = { kind: "path", name, written: `$path.${name}`, field: place } as const;
    return { place, sources: [source], supply: sourceSupply(source, place, rules) };
  });
}

/** The placeholders that a value's `$path` sources use, at any depth. Unknown ones are reported. */
function placeholdersUsedIn(setting: Setting<unknown>, pattern: PathPattern): string[] {
  if (typeof setting.value === "object" && setting.value !== null) {
    const members = setting.with(setting.value as WrittenValues).entries();
    return members.flatMap(([, member]) => placeholdersUsedIn(member, pattern));
  }
  const [, kind = "", name = ""] = /^\$(\w+)\.(.+)/.exec(setting.origin?.written ?? "") ?? [];
  if (!nearMiss(kind, ["path"])) return [];
  if (pattern.placeholders.includes(name)) return [name];
  setting.error(noSuchPlaceholder(name, pattern));
  // A misspelling is reported once, and not again as a placeholder that fills nothing.
  return [nearMiss(name, pattern.placeholders) ?? name];
}

function nestedAdvice(root: Place, name: string): string {
  const nested = membersAt(root).flatMap((outer) => membersAt(outer).map((inner) => [outer.key, inner.key]));
  const keys =
    nested.find(([, key = ""]) => key.toLowerCase() === name.toLowerCase()) ??
    nested.find(([outer, key]) => `${outer}${key}`.toLowerCase() === name.toLowerCase());
  return keys ? ` (to fill a nested member, add input: { ${keys.join(".")}: $path.${name} })` : "";
}
