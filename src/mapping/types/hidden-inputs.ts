import { type Place, itemOf, membersAt, placeOf, startsWith } from "../../codec/paths.js";
import { shapesUnder } from "../../codec/shapes/reach.js";
import type { Member } from "../../codec/shapes/layout.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import type { Shape } from "../../codec/shapes/shape.js";
import { constantsOf, unwrappedKeyOf, viewsOf } from "../../codec/views/view.js";
import type { Setting } from "../files/setting.js";
import type { WrittenMapping } from "../format.js";
import type { Route, Service } from "../plan.js";

const isNeeded = ({ required, slot }: Member): boolean => required && slot.declaration.fixed === undefined;

/** Reports required members that `only` or `unwrap` hides and nothing fills. A merge gets them from its read. */
export function checkHiddenInputs(mapping: Setting<WrittenMapping>, service: Service, routes: readonly Route[]): void {
  const reported = new Set<string>();
  for (const route of routes.filter(({ merge, operation }) => !merge && operation.request.carried)) {
    for (const [shape, key, { key: member }, advice] of [...hiddenBy(route, service), ...unwrappedBy(route, service)]) {
      const name = shape.type.name?.local ?? "";
      const place = mapping.get("types")?.get(name)?.get(key) ?? mapping.get("types");
      if (!reported.has(`${name} ${member}`))
        place?.keyError(`${key} hides "${member}", which ${route.key} must send; ${advice}`);
      reported.add(`${name} ${member}`);
    }
  }
}

type Finding = [shape: Shape, key: "only" | "unwrap", member: Member, advice: string];

function hiddenBy({ inputs }: Route, { hooks }: Service): Finding[] {
  const filled = [...inputs.assignments, ...inputs.defaults].map(({ place }) => place.keys);
  const seen = new Set<Shape>();
  const within = (outer: Place): Finding[] => {
    const item = itemOf(outer);
    const parent = item ? placeOf(outer, { key: "0", slot: item, repeated: false, required: false }) : outer;
    const { shape } = parent.slot;
    const isPartlyFilled = filled.some((keys) => startsWith(keys, parent.keys));
    if (seen.has(shape) && !isPartlyFilled) return [];
    if (!isPartlyFilled) seen.add(shape);
    const mayRefill = hooks.rulesOf(shape).some(({ action }) => action.kind === "run");
    return membersAt(parent).flatMap((member): Finding[] => {
      const place = placeOf(parent, member);
      if (filled.some((keys) => startsWith(place.keys, keys))) return [];
      if (!member.isHidden || filled.some((keys) => startsWith(keys, place.keys))) return within(place);
      if (!isNeeded(member) || mayRefill || hooks.filled(shape)(member)) return [];
      return [[shape, "only", member, "add it, or fill it with input or a hook's set"]];
    });
  };
  return within(inputs.root);
}

function unwrappedBy({ operation }: Route, { shapes }: Service): Finding[] {
  const root = operation.request.carried?.message.root;
  return [...shapesUnder(root ? [root] : [])].flatMap((shape) => {
    const views = viewsOf(shape.type, shapes.options.views);
    const [key, constants] = [unwrappedKeyOf(views), constantsOf(views)];
    const others =
      key !== undefined && shape instanceof ObjectShape
        ? shape.members.filter((each) => each.key !== key && !Object.hasOwn(constants, each.key))
        : [];
    return others.filter(isNeeded).map((member): Finding => [shape, "unwrap", member, "fill it with a hook's set"]);
  });
}
