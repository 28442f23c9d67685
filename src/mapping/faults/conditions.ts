import { type ItemPath, findItemPath } from "../../codec/item-paths.js";
import type { Value } from "../../codec/json/value.js";
import type { Field } from "../../codec/paths.js";
import type { Slot } from "../../codec/shapes/slot.js";
import type { OperationShapes } from "../../codec/soap/message.js";
import type { Test } from "../../codec/value-tests.js";
import type { Port } from "../../contract/model.js";
import { hasNearName } from "../../text.js";
import type { Setting } from "../files/setting.js";
import type { WrittenCondition } from "../format.js";
import { wholeResult } from "../whole-result.js";
import { type Misfit, readOperandConstant, readTest, reportMisfits } from "../value-tests.js";

/** One key of a `when`. */
export interface Clause extends ItemPath {
  readonly test: Test<Value>;
}

/** Which messages of one operation a fault rule is about. */
export interface Condition extends Omit<WrittenCondition, "when"> {
  readonly when: readonly Clause[];
  /** For a condition on normal replies: the keys of the result in the body. Any other is about SOAP faults. */
  readonly resultKeys?: readonly string[];
}

/** A rule resolved against one operation. `value` is undefined when the rule does not apply to it. */
export interface Fit<T> {
  readonly value?: T;
  readonly misfits: readonly Misfit[];
}

export function testsReply({ when, detail, code, message }: WrittenCondition): boolean {
  return when !== undefined && (detail ?? code ?? message) === undefined;
}

/** A declared detail goes by its element's name or its type's. */
export const isDetailNamed = ({ name, type }: Slot, detail: string | undefined): boolean =>
  [name.local, type.name?.local].includes(detail);

/** The result or the detail that a rule's paths start from. Undefined when no contract describes it. */
export function subjectOf(written: WrittenCondition, operation: OperationShapes, port: Port): Field | undefined {
  if (testsReply(written)) return wholeResult(operation.response);
  if (written.detail === undefined) return undefined;
  const isNamed = (slot: Slot): boolean => isDetailNamed(slot, written.detail);
  const ofPort = (): Slot[] =>
    [...port.operations.values()].flatMap(({ faults }) => faults.map((fault) => operation.shapes.slot(fault)));
  const slot = operation.faults.find(isNamed) ?? ofPort().find(isNamed);
  return slot && { slot, repeated: false };
}

/** Resolves a condition against an operation. It reports nothing: `checkFits` does. */
export function readCondition(
  setting: Setting<WrittenCondition>,
  operation: OperationShapes,
  port: Port,
): Fit<Condition> {
  const { detail, code, message } = setting.value;
  const written = setting.get("when");
  if (!written) return { value: { detail, code, message, when: [] }, misfits: [] };
  const isReply = testsReply(setting.value);
  const result = isReply ? wholeResult(operation.response) : undefined;
  if (isReply && !result)
    return { misfits: [{ setting: written, message: "the operation gives no result", cause: "operation" }] };
  const subject = subjectOf(setting.value, operation, port);
  const misfits: Misfit[] = [];
  const when = written.entries().map(([name, value]): Clause | undefined => {
    const [whole, dotted] = (isReply ? /^\$result(?:\.(.+))?$/ : /^\$(?:result|fault)(?:\.(.+))?$/).exec(name) ?? [];
    const path = whole && !dotted ? { keys: [], field: subject } : findItemPath(subject, dotted ?? name);
    if (typeof path === "string")
      return void misfits.push({ setting: value, message: path, isInKey: true, cause: "member" });
    const tested = { name, field: path.field, misfits };
    const test = readTest(value, tested, (operand) => readOperandConstant(operand, tested));
    return test && { ...path, test };
  });
  if (!when.every((clause) => clause !== undefined)) return { misfits };
  return { value: { detail, code, message, when, resultKeys: result?.keys }, misfits };
}

/** Takes one rule's results for all its operations, and reports the mistakes that they have in common. */
export function checkFits(fits: readonly Fit<unknown>[]): void {
  const applying = fits.filter(({ value }) => value !== undefined);
  const placeOf = ({ setting }: Misfit): string => setting.path.join("/");
  const isCommon = (misfit: Misfit): boolean =>
    applying.every(({ misfits }) => misfits.some((other) => placeOf(other) === placeOf(misfit)));
  const [nearest] = (applying.length > 0 ? applying : fits).toSorted((a, b) => distanceOf(a) - distanceOf(b));
  reportMisfits(nearest?.misfits.filter(isCommon) ?? []);
}

/** Ranks the operations so that the error is about the likeliest: a wrong constant first, then a misspelt name. */
function distanceOf({ misfits }: Fit<unknown>): number {
  const weightOf = ({ message, cause }: Misfit): number => {
    if (cause === "operation") return 1000;
    if (hasNearName(message)) return 2;
    return cause === "member" ? 4 : 1;
  };
  return misfits.reduce((sum, misfit) => sum + weightOf(misfit), 0);
}
