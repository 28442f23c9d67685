import { type Place, itemOf, membersAt } from "../../codec/paths.js";
import { reachable } from "../../collections.js";
import type { Link, Route } from "../plan.js";
import type { RouteDraft } from "./draft.js";
import { queryPlaces } from "./inputs.js";
import { readLinks } from "./links.js";
import { hasDefault } from "./defaults.js";

export function readEmbeds(draft: RouteDraft, result: Place | undefined): Link[] {
  const members = result ? membersAt({ slot: itemOf(result) ?? result.slot, repeated: false }, true) : [];
  return readLinks(draft, result, "embed").filter(({ name, method, setting }) => {
    if (method !== "GET") return setting.error(`only a GET can be embedded; put a ${method} under links`);
    if (members.some(({ key }) => key === name))
      return setting.keyError(`the result has a member "${name}" already; choose another name`);
    if (name === "_links" || name.startsWith("$"))
      return setting.keyError(`"${name}" is a name of the gateway's own; choose another`);
    return true;
  });
}

/** A route, and all the routes that it embeds at any depth. */
export function withEmbedded(route: Route): Route[] {
  return [...reachable([route], ({ embeds }) => embeds.flatMap(({ target }) => target ?? []))];
}

/** Reports the mistakes that can be found only after the embeds' target routes are resolved. */
export function checkEmbeds(routes: readonly Route[]): void {
  for (const route of routes)
    for (const { target, setting } of route.embeds) {
      const mistake = target && whyNotEmbedded(target, route);
      if (mistake) setting.error(mistake);
    }
}

function whyNotEmbedded(target: Route, route: Route): string | undefined {
  const { key, inputs } = target;
  if (withEmbedded(target).includes(route))
    return `this makes a circle: the answer of ${key} would hold that of ${route.key}; put one of them under links`;
  if (target.isAsync) return `${key} starts a job, and has no answer to embed; put it under links`;
  if (target.rawResult || !target.result) return `${key} gives no JSON to embed; put it under links`;
  const needed = queryPlaces(inputs).find(
    ({ required, keys, slot }) =>
      required &&
      !(slot.shape.item || slot.shape.hasMembers || slot.shape.hasFreeKeys || hasDefault(inputs, keys)) &&
      slot.declaration.fixed === undefined &&
      !target.service.hooks.touch(inputs.root.slot),
  );
  return needed && `${key} needs the query parameter "${needed.keys.join(".")}"; fill it there, by path or defaults`;
}
