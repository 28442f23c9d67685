import { effectOn } from "../../codec/hook-effects.js";
import { type Place, findPlace, membersAt, placeOf, startsWith } from "../../codec/paths.js";
import { mapDefined } from "../../collections.js";
import { type Body, findInput } from "./body.js";
import type { Assignment, RouteDraft } from "./draft.js";

type Keys = readonly string[];

/** What a route's `only` leaves to callers. */
export interface Exposure {
  /** What they may set, with all that is within it. */
  readonly open: readonly Keys[];
  /** The objects on the way there, from the root on. Callers may set a part of each. */
  readonly partial: readonly Place[];
  /** The other members of those objects. */
  readonly hidden: readonly Place[];
}

export const isOpen = (only: Pick<Exposure, "open"> | undefined, keys: Keys): boolean =>
  !only || only.open.some((open) => startsWith(keys, open));

export const isHidden = (only: Pick<Exposure, "open"> | undefined, keys: Keys): boolean =>
  keys.length > 0 && !isOpen(only, keys) && !only?.open.some((open) => startsWith(open, keys));

/** `filled` are the inputs that the path and the mapping give. */
export function readOnly(
  draft: RouteDraft,
  root: Place,
  { body, bodyList }: Body,
  filled: readonly Assignment[],
): Exposure | undefined {
  const setting = draft.setting.get("only");
  if (!setting) return undefined;
  const open = mapDefined(setting.items(), (item) => {
    const place = findInput(root, { body, bodyList }, item.value);
    if (typeof place !== "string") return place.keys;
    const isInBody = body && typeof findPlace(body, item.value) !== "string";
    return item.error(
      isInBody ? `a path starts at the inputs; write "${[...body.keys, item.value].join(".")}"` : place,
    );
  });
  const isMisspelt = open.length < setting.value.length;
  // A body that `only` does not mention stays open.
  if (body && isHidden({ open }, body.keys)) open.push(body.keys);
  const [partial, hidden]: [Place[], Place[]] = [[], []];
  const visit = (parent: Place): void => {
    partial.push(parent);
    for (const member of membersAt(parent, true)) {
      const place = placeOf(parent, member);
      if (isHidden({ open }, place.keys)) hidden.push(place);
      else if (!isOpen({ open }, place.keys)) visit(place);
    }
  };
  const item = bodyList && body && !isHidden({ open }, body.keys) && !isOpen({ open }, body.keys) ? [body] : [];
  for (const start of [root, ...item]) visit(start);
  const only = { open, partial, hidden };
  // What a misspelt path was meant to leave open is not reported as well.
  if (!isMisspelt)
    for (const { keys } of unfilledIn(
      [root, ...item],
      draft,
      only,
      filled,
      draft.setting.value.merge ? body : undefined,
    ))
      setting.keyError(`only hides the required input "${keys.join(".")}"; add it, or fill it with input or defaults`);
  return only;
}

/** The hidden inputs that a request needs and does not get. `stored` is the part that a merge reads from the service. */
function unfilledIn(
  starts: readonly Place[],
  { service }: RouteDraft,
  only: Exposure,
  filled: readonly Assignment[],
  stored: Place | undefined,
): Place[] {
  const within = (parent: Place, outer: readonly unknown[]): Place[] => {
    if (stored && startsWith(parent.keys, stored.keys)) return [];
    return membersAt(parent).flatMap((member) => {
      const place = placeOf(parent, member);
      const { shape, type, declaration } = member.slot;
      if (isOpen(only, place.keys) || filled.some((each) => startsWith(place.keys, each.place.keys))) return [];
      if (!isHidden(only, place.keys) || filled.some((each) => startsWith(each.place.keys, place.keys)))
        return within(place, outer);
      const { isOptional } = effectOn(service.hooks, parent.slot.shape, member, "request");
      if (!member.required || isOptional || declaration.fixed !== undefined) return [];
      if (member.repeated || !(shape.hasMembers || shape.hasFreeKeys || shape.item)) return [place];
      // An object or a list can be sent empty.
      return declaration.nillable || outer.includes(type) ? [] : within(place, [...outer, type]);
    });
  };
  return starts.flatMap((start) => within(start, []));
}
