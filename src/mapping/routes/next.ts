import { type Place, findPlace } from "../../codec/paths.js";
import { takesTexts } from "../../codec/texts.js";
import { mapDefined } from "../../collections.js";
import { suggestion } from "../../text.js";
import type { Setting } from "../files/setting.js";
import type { Link, NextPage, NextParameter } from "../plan.js";
import { isInBody } from "./body.js";
import type { RouteDraft } from "./draft.js";
import { type Inputs, isAssigned, queryPlaces } from "./inputs.js";
import { readLink } from "./links.js";
import { isOpen } from "./only.js";
import { findInResult } from "./results.js";

export function readNext(draft: RouteDraft, inputs: Inputs, whole: Place | undefined): NextPage | undefined {
  const next = draft.setting.get("next");
  if (!next) return undefined;
  if (draft.setting.value.async) next.keyError("a job's result has no next page; take next or async away");
  return typeof next.value === "string"
    ? { parameters: [], link: readPageLink(draft, next.with(next.value), whole) }
    : { parameters: readParameters(draft, next.with(next.value), inputs, whole) };
}

function readPageLink(draft: RouteDraft, setting: Setting<string>, whole: Place | undefined): Link | undefined {
  const link = readLink(draft, "next", setting, whole ? [whole] : []);
  if (link && link.method !== "GET") return setting.error("the next page must be a GET");
  const isFromRequest = (name: string, index: number): boolean =>
    !link?.template.keys[index] && draft.pattern.placeholders.includes(name);
  if (link?.template.pattern.placeholders.every(isFromRequest))
    return setting.error("every page would have the same link; name a placeholder after the reply's cursor");
  return link;
}

function readParameters(
  { setting }: RouteDraft,
  next: Setting<Record<string, string>>,
  inputs: Inputs,
  whole: Place | undefined,
): NextParameter[] {
  return mapDefined(next.entries(), ([name, value]) => {
    const claimed = inputs.sources.filter(({ kind }) => kind === "query").map((source) => source.name);
    if (setting.value.query) claimed.push("$skip", "$top");
    if (!claimed.includes(name) && !isLeftForQuery(inputs, name)) {
      const names = [...claimed, ...queryPlaces(inputs).map(({ keys }) => keys.join("."))];
      value.keyError(`this route takes no query parameter "${name}"${suggestion(name, names)}`);
    }
    const place = readSource(value, whole);
    return place && { name, place };
  });
}

function isLeftForQuery(inputs: Inputs, name: string): boolean {
  const place = findPlace(inputs.root, name);
  if (typeof place === "string" || isInBody(inputs, place.keys)) return false;
  return takesTexts(place) && isOpen(inputs.only, place.keys) && !isAssigned(inputs, place.keys);
}

function readSource(setting: Setting<string>, whole: Place | undefined): Place | undefined {
  const written = setting.origin?.written ?? setting.value;
  const [isResult, path] = /^\$result(?:\.(.+))?$/.exec(written) ?? [];
  if (!isResult) return setting.error(`"${written}" is not a part of the reply; write $result or $result.x`);
  if (!whole) return setting.error("the operation gives no result");
  const place = path ? findInResult(whole, path) : whole;
  if (typeof place === "string") return setting.error(place);
  return takesTexts(place) ? place : setting.error(`${written} is an object; name one of its members`);
}
