import { type Place, membersAt, placeOf, rootPlace, startsWith } from "../../codec/paths.js";
import { STAGES, appliesTo } from "../../codec/rules.js";
import type { Shape } from "../../codec/shapes/shape.js";
import { lineageOf } from "../../contract/xsd/model.js";
import type { Setting } from "../files/setting.js";
import type { WrittenMapping } from "../format.js";
import type { Route, Service } from "../plan.js";

/** Warns of a `set` on a type that a request need not have: a rule runs only on a value that is there. */
export function warnOfSkippedSets(mapping: Setting<WrittenMapping>, service: Service, routes: readonly Route[]): void {
  for (const [address, type] of mapping.get("types")?.entries() ?? []) {
    const [set] = STAGES.flatMap((stage) => type.get(stage)?.items() ?? []).flatMap((rule) =>
      rule.value.direction === "response" || rule.value.when ? [] : (rule.get("set") ?? []),
    );
    if (!set) continue;
    const addressed = service.shapes.names.find(address);
    const isAddressed = ({ slot }: Place): boolean => lineageOf(slot.type).some((each) => addressed.includes(each));
    for (const route of routes) {
      const path = optionalPlaces(route).find(isAddressed)?.keys.join(".");
      if (path === undefined) continue;
      set.warn(
        `a request of ${route.key} may leave out "${path}", and then this set sends nothing; give the value under input or soapHeaders`,
      );
      break;
    }
  }
}

/** Finds the objects that have a `set` but may be absent from a request. List items are not included. */
function optionalPlaces({ operation: { request }, inputs, service: { hooks } }: Route): Place[] {
  const found: Place[] = [];
  const hasSet = (shape: Shape): boolean =>
    hooks.rulesOf(shape).some((rule) => rule.action.kind === "set" && appliesTo(rule, "request"));
  const search = (root: Place, given: readonly Place[]): void => {
    const seen = new Set<Shape>();
    const visit = (parent: Place, isSure: boolean): void => {
      for (const member of membersAt(parent).filter(({ repeated, slot }) => !repeated && hooks.touch(slot))) {
        const place = placeOf(parent, member);
        const { shape } = member.slot;
        const isThere =
          given.some(({ keys }) => startsWith(keys, place.keys)) ||
          (isSure && (member.required || hooks.filled(parent.slot.shape)(member)));
        if (seen.has(shape)) continue;
        if (!isThere && hasSet(shape)) found.push(place);
        seen.add(shape);
        visit(place, isThere);
      }
    };
    visit(root, true);
  };
  search(inputs.root, [...inputs.assignments.map(({ place }) => place), ...(inputs.body ? [inputs.body] : [])]);
  search(
    rootPlace(request.headers),
    inputs.soapHeaders.map(({ place }) => place),
  );
  return found;
}
