import { findItemPath, innermost, isTextList } from "../../codec/item-paths.js";
import { type Field, isList, membersAt } from "../../codec/paths.js";
import type { MemberTest, Operand } from "../../codec/rules.js";
import type { ObjectShape } from "../../codec/shapes/object.js";
import { mistakesInField } from "../../codec/texts.js";
import type { Test } from "../../codec/value-tests.js";
import { mapDefined } from "../../collections.js";
import type { Setting } from "../files/setting.js";
import type { WrittenValues } from "../format.js";
import { type RequestContext, looksLikeSource } from "../sources.js";
import { OPERATORS, type Tested, readOperandConstant, readTest, reportMisfits } from "../value-tests.js";
import { type ValueRules, readConstant } from "../values.js";
import { findMember } from "./addresses.js";

type Wanted = Operand<RequestContext>;
type ReadValue = (setting: Setting<unknown>, field: Field, name: string) => Wanted;

/** Reads the `when` of a type's rule. `readValue` reads a constant or a source for a field. */
export function readWhen(
  when: Setting<WrittenValues> | undefined,
  shape: ObjectShape,
  rules: ValueRules,
  readValue: ReadValue,
): MemberTest<RequestContext>[] {
  return mapDefined(when?.entries(), ([name, setting]) => {
    const isOwn = shape.members.some(({ key }) => key === name);
    const holder = isOwn ? undefined : shape.members.find(({ key }) => name.startsWith(`${key}.`));
    const member = holder ?? findMember(shape, name, (message) => setting.keyError(message));
    if (!member) return undefined;
    const path = holder ? findItemPath(holder, name.slice(holder.key.length + 1)) : { keys: [], field: member };
    if (typeof path === "string") return setting.keyError(path);
    const test: Test<Wanted> | undefined =
      !holder && isWholeValue(setting, member, rules)
        ? { kind: "oneOf", operands: [readValue(setting, member, name)] }
        : readMemberTest(setting, { name, field: path.field, misfits: [] }, readValue);
    return test && { origin: member.origin, keys: path.keys, slot: path.field && innermost(path.field).slot, test };
  });
}

function readMemberTest(setting: Setting<unknown>, tested: Tested, readValue: ReadValue): Test<Wanted> | undefined {
  const test = readTest(setting, tested, (operand): Wanted | undefined => {
    if (tested.field && looksLikeSource(operand.origin?.written))
      return readValue(operand, innermost(tested.field), tested.name);
    const constant = readOperandConstant(operand, tested);
    return constant === undefined ? undefined : { supply: () => constant };
  });
  reportMisfits(tested.misfits);
  return test;
}

/** Whether the setting is a whole value to compare with, rather than a list of choices or an operator like `not`. */
function isWholeValue(setting: Setting<unknown>, field: Field, { validator, encoded }: ValueRules): boolean {
  const { value, origin } = setting;
  if (typeof value !== "object" || value === null)
    return value === null || !isList(field) || isTextList(field) || looksLikeSource(origin?.written);
  const { shape, type } = field.slot;
  if (Array.isArray(value) && isList(field)) return true;
  const isAllowed = (): boolean =>
    mistakesInField(field, readConstant(setting, field), validator, encoded).length === 0;
  if (type.kind === "any") return isAllowed();
  if (Array.isArray(value) || isList(field)) return false;
  const isOperator = (key: string): boolean =>
    OPERATORS.includes(key) && !membersAt(field, true).some((member) => member.key === key);
  return shape.hasFreeKeys === true || (shape.hasMembers === true && !Object.keys(value).some(isOperator));
}
