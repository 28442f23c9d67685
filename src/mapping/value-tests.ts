import { type ItemPath, innermost, isOpen, isTextList } from "../codec/item-paths.js";
import type { Value } from "../codec/json/value.js";
import { mistakesInField, takesText } from "../codec/texts.js";
import { Validator } from "../codec/validator.js";
import type { Test } from "../codec/value-tests.js";
import { suggestion } from "../text.js";
import type { Setting } from "./files/setting.js";
import { looksLikeSource } from "./sources.js";
import { scalarOf } from "./values.js";

export const OPERATORS: readonly string[] = ["not", "contains", "empty"];

/** A mistake that is not reported yet, since a rule at the top of a file need not fit every route. */
export interface Misfit {
  readonly setting: Setting<unknown>;
  readonly message: string;
  readonly isInKey?: boolean;
  /** What does not fit. Without it, the member is right and only a value is wrong. */
  readonly cause?: "member" | "operation";
}

export function reportMisfits(misfits: readonly Misfit[]): void {
  for (const { setting, message, isInKey } of misfits) {
    if (isInKey) setting.keyError(message);
    else setting.error(message);
  }
}

/** What a test is about, and where its mistakes go. */
export interface Tested extends Pick<ItemPath, "field"> {
  readonly name: string;
  readonly misfits: Misfit[];
}

function refuse(
  { misfits }: Tested,
  setting: Setting<unknown>,
  message: string,
  more?: Pick<Misfit, "isInKey" | "cause">,
): undefined {
  misfits.push({ setting, message, ...more });
}

/** Undefined when the test cannot be put to the field. Of a list, the constants that fit are kept. */
export function readTest<Operand>(
  setting: Setting<unknown>,
  tested: Tested,
  readOperand: (setting: Setting<unknown>) => Operand | undefined,
): Test<Operand> | undefined {
  const { value } = setting;
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    const written = Array.isArray(value) ? setting.with(value).items() : [setting];
    if (written.length === 0) return refuse(tested, setting, "an empty list matches nothing; write { empty: true }");
    const operands = written.map((each) => readOperand(each)).filter((operand) => operand !== undefined);
    return operands.length > 0 ? { kind: "oneOf", operands } : undefined;
  }
  const [first, second] = setting.with(value as Record<string, unknown>).entries();
  if (!first || second) return refuse(tested, setting, "a test has exactly one of not, contains and empty");
  const [operator, inner] = first;
  if (operator === "contains") return readContains(inner, tested);
  if (operator === "empty") {
    const written = String(inner.value);
    if (written !== "true" && written !== "false") return refuse(tested, inner, "empty must be true or false");
    return { kind: "empty", isEmpty: written === "true" };
  }
  if (operator !== "not") {
    const advice = `${suggestion(operator, OPERATORS)} (for a member, write "${tested.name}.${operator}")`;
    return refuse(tested, inner, `unknown test "${operator}"${advice}`, { isInKey: true, cause: "member" });
  }
  const test = readTest(inner, tested, readOperand);
  return test && { kind: "not", test };
}

function readContains(setting: Setting<unknown>, tested: Tested): Test<never> | undefined {
  const { value, origin } = setting;
  if (typeof value === "object" || value === "") return refuse(tested, setting, "contains takes a text");
  if (!isSimple(tested)) return refuseObject(tested, setting);
  const text =
    typeof value === "string" ? readOperandConstant(setting, { ...tested, field: undefined }) : origin?.written;
  return { kind: "contains", lowerCase: String(text ?? value).toLowerCase() };
}

export function isSimple({ field }: Pick<ItemPath, "field">): boolean {
  return !field || isOpen(field) || takesText(innermost(field).slot);
}

function refuseObject(tested: Tested, setting: Setting<unknown>): undefined {
  return refuse(tested, setting, `"${tested.name}" is an object; test one of its members, or use empty`, {
    cause: "member",
  });
}

const VALIDATOR = new Validator();

/** A constant that the field, or an item of it, can equal. */
export function readOperandConstant(setting: Setting<unknown>, tested: Tested): Value | undefined {
  const { field, name } = tested;
  const written = setting.origin?.written;
  if (setting.value === null) return null;
  if (typeof setting.value === "object") return refuse(tested, setting, "a list of constants has only simple values");
  if (looksLikeSource(written))
    return refuse(tested, setting, `this test takes constants, not ${written}; write $$ for a literal $`);
  if (!isSimple(tested)) return refuseObject(tested, setting);
  if (!field || isOpen(field)) return scalarOf(setting, undefined, true);
  const item = innermost(field);
  const constant = scalarOf(setting, item, true);
  const [mistake] = mistakesInField(item, constant, VALIDATOR, false);
  if (mistake) return refuse(tested, setting, `"${name}" ${mistake.detail}`);
  return isTextList(item) && Array.isArray(constant) && constant.length === 1 ? constant[0] : constant;
}
