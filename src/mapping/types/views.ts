import { type ValueObject, put } from "../../codec/json/value.js";
import { type Rule, STAGES } from "../../codec/rules.js";
import { Shapes } from "../../codec/shapes/compiler.js";
import { ListShape } from "../../codec/shapes/list.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import { Validator } from "../../codec/validator.js";
import type { Move, View } from "../../codec/views/view.js";
import { type Type, lineageOf } from "../../contract/xsd/model.js";
import type { Setting } from "../files/setting.js";
import type { RequestContext } from "../sources.js";
import { readSupplier } from "../values.js";
import { type Addressed, findMember, findMoved } from "./addresses.js";

/** Reads `unwrap`, `move` and `only`, and gives the shapes that callers see. */
export function withViews(addressed: readonly Addressed[], carried: Shapes): Shapes {
  const views = new Map<Type, View>();
  for (const each of addressed) {
    const view = readView(each, carried, views);
    if (view) views.set(each.type, view);
  }
  if (views.size === 0) return carried;
  const shapes = new Shapes(carried.schemas, { ...carried.options, views });
  for (const { type, setting } of addressed.filter((each) => views.has(each.type))) {
    // Making the shape also reports the moves that do not fit.
    const shape = shapes.object(type);
    for (const item of setting.get("only")?.items() ?? [])
      findMember(shape, item.value, (message) => item.error(message));
  }
  return shapes;
}

function readView({ type, setting }: Addressed, carried: Shapes, earlier: ReadonlyMap<Type, View>): View | undefined {
  const [unwrap, move, only] = [setting.get("unwrap"), setting.get("move"), setting.get("only")];
  const first = unwrap ?? move ?? only;
  if (!first) return undefined;
  const shape = carried.of(type);
  if (shape instanceof ListShape && unwrap && !type.encodedArray)
    return void unwrap.warn("this type is a list already");
  if (!(shape instanceof ObjectShape))
    return first.keyError("this type's JSON is not an object, so it has no members to reshape");
  if (!unwrap) return { moves: move?.entries().flatMap(readMove) ?? [], only: only?.value };
  (move ?? only)?.keyError("unwrap leaves this type no members of its own; put this on the member's type");
  const member = findMember(shape, unwrap.value, (message) => unwrap.error(message));
  const leadsBack = (inner: Type | undefined): boolean => {
    const key = inner && earlier.get(inner)?.unwrap;
    const next = key !== undefined && inner?.kind === "complex" ? carried.object(inner).member(key) : undefined;
    return inner === type || (next?.repeated === false && leadsBack(next.slot.type));
  };
  if (member && !member.repeated && leadsBack(member.slot.type))
    return unwrap.error(`"${member.key}" leads back to this type`);
  return member && { unwrap: member.key, moves: [], constants: readConstants(setting, shape, member.key) };
}

/** An unwrapped value has no object for rules to work on. What they `set` beside it goes in when a request is written. */
function readConstants(setting: Addressed["setting"], shape: ObjectShape, unwrapped: string): ValueObject {
  const constants: ValueObject = {};
  for (const rule of STAGES.flatMap((stage) => setting.get(stage)?.items() ?? [])) {
    for (const [key, value] of (rule.get("set") ?? rule.get("default"))?.entries() ?? []) {
      const member = findMember(shape, key, (message) => value.keyError(message));
      const constant =
        member && readSupplier(value, member, { validator: new Validator(), encoded: false }, key).constant;
      if (
        member &&
        (constant === undefined || key === unwrapped || rule.value.when || rule.value.direction === "response")
      )
        value.keyError(
          "on an unwrapped type, a rule can only give requests a constant for another member, with no when",
        );
      else put(constants, key, constant);
    }
  }
  return constants;
}

/** Reports a `move` that would take a member out of reach of its own type's `omit`. */
export function checkMovedOmissions(
  addressed: readonly Addressed[],
  { carried }: Shapes,
  rules: ReadonlyMap<Type, readonly Rule<RequestContext>[]>,
): void {
  for (const each of addressed) {
    for (const [path, target] of each.setting.get("move")?.entries() ?? []) {
      const found =
        carried && path.includes(".") ? findMoved(each, carried.shapes, target.value, () => undefined) : undefined;
      const own = found ? lineageOf(found.holder).flatMap((type) => rules.get(type) ?? []) : [];
      if (own.some(({ action }) => action.kind === "omit" && action.origins.includes(found?.member.origin ?? "")))
        target.keyError(`a hook of its own type omits "${path}"; put that hook on this type, for "${target.value}"`);
    }
  }
}

function readMove([path, target]: [string, Setting<string>]): Move[] {
  const [from, to] = [path.split("."), target.value.split(".")];
  if (to.some((key) => /^($|\$|_links$|__proto__$)/.test(key))) {
    target.error("write a dotted path; names that start with $, and _links, are rinse's own");
    return [];
  }
  // Each derived type makes the same move again.
  const reported = new Set<string>();
  const refuse: Move["refuse"] = (message, side) => {
    if (reported.has(side)) return;
    reported.add(side);
    if (side === "from") target.keyError(message);
    else target.error(message);
  };
  return [{ from, to, refuse }];
}
