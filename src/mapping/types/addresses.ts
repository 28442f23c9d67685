import type { Shapes } from "../../codec/shapes/compiler.js";
import type { Member } from "../../codec/shapes/layout.js";
import type { ObjectShape } from "../../codec/shapes/object.js";
import { typeOfParts } from "../../codec/soap/message.js";
import type { Port } from "../../contract/model.js";
import type { ComplexType } from "../../contract/xsd/model.js";
import { listed, suggestion } from "../../text.js";
import { clark } from "../../xml/names.js";
import { nearMiss } from "../files/near-miss.js";
import type { Setting } from "../files/setting.js";
import type { WrittenType } from "../format.js";

/** One entry of `types`, with one of the types that it addresses. */
export interface Addressed {
  readonly type: ComplexType;
  readonly setting: Setting<WrittenType>;
}

export function addressTypes(
  types: Setting<Record<string, WrittenType>> | undefined,
  shapes: Shapes,
  port: Port,
): Addressed[] {
  const messages = messageTypes(port);
  return (types?.entries() ?? []).flatMap(([address, setting]) => {
    const found = shapes.names.find(address);
    const parts = found.some(({ kind }) => kind === "complex") ? undefined : messages.get(address);
    if (parts) return [{ type: parts, setting }];
    if (found.length === 0) return reportUnknownType(address, setting, shapes, messages.keys());
    const names = found.map((type) => (type.name ? clark(type.name) : address));
    const simple = found.find((type) => type.kind !== "complex");
    if (found.length > 1 && !address.includes("<"))
      setting.keyError(`"${address}" is ambiguous; write one of ${listed(names)}, in quotes`);
    else if (simple?.kind === "missing") setting.keyError(simple.reason);
    else if (simple)
      setting.keyError(`"${address}" is a simple type, with no members; put the rule on a type that holds it`);
    else return found.filter((type) => type.kind === "complex").map((type) => ({ type, setting }));
    return [];
  });
}

/** A message with no wrapper in the schema, as in rpc style, goes by its operation's name, or that and `Response`. */
function messageTypes({ operations }: Port): Map<string, ComplexType> {
  const types = new Map<string, ComplexType>();
  for (const [name, { input, output }] of operations) {
    for (const [address, message] of [
      [name, input],
      [`${name}Response`, output],
    ] as const) {
      if (!message) continue;
      const { rpcWrapper, parts } = message;
      if (rpcWrapper || parts.length > 1 || parts[0]?.type().kind === "simple") types.set(address, typeOfParts(parts));
    }
  }
  return types;
}

function reportUnknownType(
  address: string,
  setting: Setting<WrittenType>,
  { names }: Shapes,
  messages: Iterable<string>,
): Addressed[] {
  const known = new Set([...names.all(), ...messages]);
  setting.keyError(`unknown type "${address}"${suggestion(address, known)}`);
  const meant = nearMiss(address, known);
  return (meant ? names.find(meant) : []).flatMap((type) => (type.kind === "complex" ? [{ type, setting }] : []));
}

/** For a name that is plainly misspelt, it reports that and gives the member that was meant. */
export function findMember(
  shape: ObjectShape,
  key: string,
  report: (message: string) => undefined,
): Member | undefined {
  const keys = shape.members.map((member) => member.key);
  if (keys.includes(key)) return shape.member(key);
  const renamed = shape.members.find(({ slot }) => slot.name.local.toLowerCase() === key.toLowerCase());
  report(`unknown member "${key}"${renamed ? `; did you mean "${renamed.key}"?` : suggestion(key, keys)}`);
  return renamed ?? shape.member(nearMiss(key, keys) ?? key);
}

/** Finds a member by its name after the type's moves, and the type that declares it. `shapes` are without views. */
export function findMoved(
  { type, setting }: Addressed,
  shapes: Shapes,
  key: string,
  report: (message: string) => undefined,
): { holder: ComplexType; member: Member } | undefined {
  const path = Object.entries(setting.value.move ?? {})
    .find(([, to]) => to === key)?.[0]
    .split(".") ?? [key];
  let holder = type;
  for (const [index, step] of path.entries()) {
    const member = findMember(shapes.object(holder), step, report);
    if (!member || index === path.length - 1) return member && { holder, member };
    if (member.slot.type.kind !== "complex") break;
    holder = member.slot.type;
  }
  return undefined;
}
