import { memoized } from "../../collections.js";
import { type Type, sequenceType } from "../../contract/xsd/model.js";
import { suggestion } from "../../text.js";
import type { Shapes } from "../shapes/compiler.js";
import { type LayoutNode, type Leaf, type Member, membersIn } from "../shapes/layout.js";
import type { Members } from "../shapes/members.js";
import { ObjectShape } from "../shapes/object.js";
import { Slot } from "../shapes/slot.js";
import { type Keys, type Move, type View, shownKeysOf, unwrappedKeyOf } from "./view.js";

type Edit = (members: Members) => Members;
const NO_MEMBERS: Members = { all: [], leaves: [] };

/** A type's members as callers see them. */
export function viewedMembers(declared: Members, views: readonly View[], shapes: Shapes): Members {
  const unwrapped = unwrappedKeyOf(views);
  if (unwrapped !== undefined) return changed(declared, (member) => (member.key === unwrapped ? member : undefined));
  const moved = views.reduce((members, { moves }) => withMoves(members, moves, shapes), declared);
  const shown = shownKeysOf(views);
  if (!shown) return moved;
  const members = changed(moved, (member) => (shown.includes(member.key) ? member : { ...member, isHidden: true }));
  return { ...members, isClosed: true };
}

function withMoves(members: Members, moves: readonly Move[], shapes: Shapes): Members {
  const found = moves.flatMap((move) => {
    const member = follow(members.all, move.from);
    if (typeof member !== "string") return [{ move, member }];
    move.refuse(member, "from");
    return [];
  });
  const isLeaving = (key: string): boolean => found.some(({ move }) => move.from.length === 1 && move.from[0] === key);
  // A member that only gets a new key keeps its place in a choice.
  const renames = found.filter(({ move: { from, to } }, index) => {
    const isTaken = members.all.some(({ key }) => key === to[0] && !isLeaving(key));
    const isFirst = found.findIndex(({ move }) => move.to[0] === to[0]) === index;
    return from.length === 1 && to.length === 1 && !isTaken && isFirst;
  });
  const others = found.filter((each) => !renames.includes(each));
  const rest = changed(
    others.reduce((left, { move }) => without(move.from)(left), members),
    (member) => ({ ...member, key: renames.find(({ move }) => move.from[0] === member.key)?.move.to[0] ?? member.key }),
  );
  return others.reduce((all, { move, member }) => withMember(move.to, member, move, shapes)(all), rest);
}

/** The member at the end of a path, as it is seen from its start. */
function follow(members: readonly Member[], [key = "", ...rest]: Keys): Member | string {
  const member = members.find((each) => each.key === key);
  if (!member)
    return `unknown member "${key}"${suggestion(
      key,
      members.map((each) => each.key),
    )}`;
  if (member.isHidden) return `"${key}" is hidden by only on its own type; add it to that list`;
  if (rest.length === 0) return member;
  const shape = objectIn(member);
  if (typeof shape === "string") return shape;
  const inner = follow(shape.members, rest);
  if (typeof inner === "string") return inner;
  return { ...inner, origin: `${member.origin}/${inner.origin}`, required: member.required && inner.required };
}

function objectIn({ key, repeated, slot }: Member): ObjectShape | string {
  if ([slot.type, ...slot.subtypes()].some((type) => slot.shapes.isCompiling(type)))
    return `a path cannot go through "${key}", which leads back to this type`;
  const { shape } = slot;
  if (repeated || shape.item) {
    const items = typeNameOf(repeated ? slot : (shape.item ?? slot)) ?? "its items' type";
    return `"${key}" is a list, and a path cannot go through one; reshape ${items}, or take one item with a route's result`;
  }
  return shape instanceof ObjectShape ? shape : `"${key}" has no members`;
}

function without([key = "", ...rest]: Keys): Edit {
  return (members) =>
    changed(members, (member) => {
      if (member.key !== key) return member;
      if (rest.length === 0) return undefined;
      const left = edited(member, without(rest));
      const within = left.slot.possibleShapes().flatMap((shape) => (shape instanceof ObjectShape ? shape.members : []));
      if (within.length === 0) return undefined;
      const required = member.required && (left.slot.shape as ObjectShape).members.some((each) => each.required);
      return { ...left, required, isHidden: within.every(({ isHidden }) => isHidden) };
    });
}

function withMember([key = "", ...rest]: Keys, moved: Member, move: Move, shapes: Shapes): Edit {
  return (members) => {
    const there = members.all.find((each) => each.key === key);
    if (!there && rest.length === 0) return appended(members, { ...moved, key, role: "element" });
    const holder = there ?? emptyGroup(key, shapes);
    const shape = rest.length > 0 ? objectIn(holder) : whyTaken(holder, move);
    if (typeof shape === "string") {
      move.refuse(shape, "to");
      return members;
    }
    const filled = {
      ...edited(holder, withMember(rest, moved, move, shapes)),
      required: holder.required || moved.required,
    };
    // Shapes are made when they are first needed, and a mistake must show at load.
    filled.slot.possibleShapes();
    return there ? changed(members, (member) => (member === there ? filled : member)) : appended(members, filled);
  };
}

function whyTaken({ key, slot }: Member, { from }: Move): string {
  const taken = `there is a member "${key}" already`;
  if (from[0] !== key || from.length !== 2) return `${taken}; choose another name, or move that member too`;
  const unwrap = `${typeNameOf(slot) ?? "its type"}: { unwrap: ${from[1]} }`;
  return `${taken}, which holds more than this; to keep only the value, add ${unwrap} under types`;
}

const typeNameOf = ({ type, shapes }: Slot): string | undefined => type.name && shapes.names.readable(type);

function emptyGroup(key: string, shapes: Shapes): Member {
  const type = sequenceType([]);
  const shapeOf = (): ObjectShape => new ObjectShape(type, shapes, undefined, NO_MEMBERS);
  const slot = new Slot({ name: { namespace: "", local: "" }, nillable: false, type: () => type }, shapes, { shapeOf });
  return { key, origin: `group ${key}`, role: "element", slot, repeated: false, required: false, min: 0, max: 1 };
}

/** The member, with a shape of its own for its type and each derived one. */
function edited(member: Member, edit: Edit): Member {
  const { slot } = member;
  const shapeOf = memoized((type: Type) => {
    const shape = slot.shapeFor(type);
    if (!(shape instanceof ObjectShape)) return shape;
    const { members: all, leaves, layout, isClosed } = shape;
    return new ObjectShape(shape.type, slot.shapes, undefined, edit({ all, leaves, layout, isClosed }));
  });
  return { ...member, slot: new Slot(slot.declaration, slot.shapes, { shapeOf }) };
}

function appended(members: Members, member: Member): Members {
  const { all, leaves, layout } = members;
  const min = member.required ? Math.max(member.min, 1) : 0;
  const leaf: Leaf = {
    kind: "leaf",
    member,
    min,
    max: member.max,
    position: leaves.length,
    after: -1,
    branches: new Map(),
  };
  const nodes = layout ? [layout, leaf] : [leaf];
  const sequence: LayoutNode = { kind: "sequence", optional: false, nodes, members: nodes.flatMap(membersIn) };
  return { ...members, all: [...all, member], leaves: [...leaves, leaf], layout: sequence };
}

/** Replaces or drops members, in the layout too. */
function changed(members: Members, change: (member: Member) => Member | undefined): Members {
  const next = new Map(members.all.map((member) => [member, change(member)]));
  const leaves: Leaf[] = [];
  const rebuilt = (node: LayoutNode): LayoutNode => {
    if (node.kind !== "leaf") {
      const nodes = node.nodes.map(rebuilt);
      return { ...node, nodes, members: [...new Set(nodes.flatMap(membersIn))] };
    }
    const member = next.get(node.member);
    if (!member) return { kind: "sequence", optional: true, nodes: [], members: [] };
    const min = member.required === node.member.required ? node.min : Number(member.required);
    leaves.push({ ...node, member, min, position: leaves.length });
    return leaves.at(-1) as Leaf;
  };
  const layout = members.layout && rebuilt(members.layout);
  return { ...members, all: [...next.values()].filter((member) => member !== undefined), leaves, layout };
}
