import type { Occurrence } from "../../contract/xsd/model.js";
import { type ValueObject, keysOf, own } from "../json/value.js";
import { MISTAKES } from "../mistake-texts.js";
import type { Slot } from "./slot.js";

/** One key of a JSON object. */
export interface Member extends Occurrence {
  readonly key: string;
  /** A stable id for the member, which is the same in subtypes and after renaming. */
  readonly origin: string;
  /** `items` is `$items`, `any` is `$any`, `attributes` is `$attributes`, and `text` is `value`. */
  readonly role: "element" | "items" | "any" | "attribute" | "attributes" | "text";
  readonly slot: Slot;
  /** Whether its value is an array of occurrences. */
  readonly repeated: boolean;
  /** Whether every value has it, whichever branches are taken. */
  readonly required: boolean;
  /** A type's `only` keeps it from callers. The mapping and its hooks still see it. */
  readonly isHidden?: boolean;
}

/** A place in the content for a member. Branches of a choice may each have a place for the same member. */
export interface Leaf extends Occurrence {
  readonly kind: "leaf";
  readonly member: Member;
  /** Its rank among the type's leaves. */
  readonly position: number;
  /** The position that a valid message has reached before this leaf can come; -1 when it can come first. */
  readonly after: number;
  /** The branch that it is in, of each choice around it. */
  readonly branches: ReadonlyMap<object, number>;
}

export interface Group {
  readonly kind: "sequence" | "choice";
  readonly optional: boolean;
  readonly nodes: readonly LayoutNode[];
  /** All the members within. */
  readonly members: readonly Member[];
}

/** The order and the choices of a type's child elements. */
export type LayoutNode = Leaf | Group;

export function membersIn(node: LayoutNode): readonly Member[] {
  return node.kind === "leaf" ? [node.member] : node.members;
}

/** Whether one value can have both. */
export function canCoexist(a: Pick<Leaf, "branches">, b: Pick<Leaf, "branches">): boolean {
  for (const [choice, branch] of a.branches) if ((b.branches.get(choice) ?? branch) !== branch) return false;
  return true;
}

/** Whether the value has anything to write for this member. */
export function isGiven(member: Member, object: ValueObject): boolean {
  const value = own(object, member.key);
  if (value === null) return !member.repeated && member.role === "element" && member.slot.declaration.nillable;
  return value !== undefined && !(member.repeated && Array.isArray(value) && value.length === 0);
}

/** Whether this is a null that SOAP encoding can carry, as it does for any accessor. */
export function isEncodedNull({ key, role, repeated, slot }: Member, object: ValueObject): boolean {
  return role === "element" && !repeated && slot.declaration.fixed === undefined && own(object, key) === null;
}

/** Says whether a member may be left out although the contract requires it. */
export type Excused = (member: Member) => boolean;

export interface LayoutMistake {
  readonly key?: string;
  readonly detail: string;
}

const NONE: readonly LayoutMistake[] = [];

/** The branch that takes all the given members, preferring one that lacks nothing, then one in the keys' order. */
export function branchFor(choice: Group, object: ValueObject): LayoutNode | undefined {
  const given = choice.members.filter((member) => isGiven(member, object));
  const fitting = choice.nodes.filter((node) => given.every((member) => membersIn(node).includes(member)));
  if (fitting.length < 2) return fitting[0];
  const whole = fitting.filter((node) => !mistakesIn(node, object, () => false)[0]);
  const keys = keysOf(object);
  const isInOrder = (node: LayoutNode): boolean =>
    membersIn(node)
      .filter((member) => given.includes(member))
      .map(({ key }) => keys.indexOf(key))
      .every((rank, index, ranks) => rank > (ranks[index - 1] ?? -1));
  // With nothing given, a branch that would write a fixed value is the last resort.
  const isSilent = (node: LayoutNode): boolean =>
    membersIn(node).every(({ slot }) => slot.declaration.fixed === undefined);
  return whole.find(given.length > 0 ? isInOrder : isSilent) ?? whole[0] ?? fitting[0];
}

/** The members that are missing, and the choices that are not made or made twice. */
export function mistakesIn(node: LayoutNode, object: ValueObject, excused: Excused): readonly LayoutMistake[] {
  if (node.kind === "leaf") return leafMistakes(node, object, excused);
  if (node.optional && !node.members.some((member) => isGiven(member, object))) return NONE;
  if (node.kind === "sequence") {
    let found = NONE;
    for (const inner of node.nodes) {
      const more = mistakesIn(inner, object, excused);
      if (more.length > 0) found = [...found, ...more];
    }
    return found;
  }
  const given = node.members.filter((member) => isGiven(member, object));
  if (given.length === 0) {
    if (node.nodes.some((inner) => mistakesIn(inner, object, excused).length === 0)) return [];
    const options = node.nodes.map((inner) =>
      membersIn(inner)
        .map(({ key }) => key)
        .join(" + "),
    );
    return [{ detail: `${MISTAKES.noBranch}: ${options.join(", ")}` }];
  }
  const branch = branchFor(node, object);
  if (branch) return mistakesIn(branch, object, excused);
  return [{ detail: `has alternatives that exclude each other: ${given.map(({ key }) => key).join(", ")}` }];
}

function leafMistakes({ member, min, max }: Leaf, object: ValueObject, excused: Excused): readonly LayoutMistake[] {
  if (min === 0 && !member.repeated) return NONE;
  const { key } = member;
  const value = own(object, key);
  if (!member.repeated && value !== undefined && value !== null) return NONE;
  if (!isGiven(member, object)) {
    const isExcused = min === 0 || excused(member) || member.slot.declaration.fixed !== undefined;
    if (isExcused) return [];
    if (value === undefined) return [{ key, detail: MISTAKES.required }];
    return [{ key, detail: value === null ? "must not be null" : "must not be empty" }];
  }
  if (!member.repeated || !Array.isArray(value) || member.role === "any") return [];
  if (value.length < min) return [{ key, detail: `${MISTAKES.tooFew} ${min} items` }];
  return value.length > max ? [{ key, detail: `must have at most ${max} items` }] : [];
}
