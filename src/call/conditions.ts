import { innermost, isOpen } from "../codec/item-paths.js";
import { itemsOf } from "../codec/json/packed.js";
import { type Value, keysOf, own, valueAt } from "../codec/json/value.js";
import type { Fault } from "../codec/soap/fault.js";
import type { Received } from "../codec/soap/message-reader.js";
import { undeclaredDetail } from "../codec/soap/undeclared-detail.js";
import { type Lookup, anyPasses, sameAsText, sameIn, textIn, valuesAt } from "../codec/value-tests.js";
import type { Clause, Condition } from "../mapping/faults/conditions.js";
import type { FaultRule } from "../mapping/faults/rules.js";

/** The fault that is given to a normal reply when a rule matches it. */
export interface ReplyFault extends Fault {
  readonly rule: FaultRule;
}

export const isReplyFault = (fault: Fault): fault is ReplyFault => "rule" in fault;

type Message = Pick<Received, "fault" | "body">;

/** The result or the detail that a condition looks at. */
interface Subject {
  readonly value: Value | undefined;
  readonly isPlainXml: boolean;
}

/** Whether a message, as it was received and before any hook, meets the condition. */
export function meets(message: Message, condition: Condition): boolean {
  const fault = message.fault && !isReplyFault(message.fault) ? message.fault : undefined;
  if (condition.resultKeys ? fault : !(fault && isSuchFault(fault, condition))) return false;
  if (condition.when.length === 0) return true;
  const subject = subjectIn(message, condition);
  return condition.when.every((clause) => holds(clause, subject));
}

function isSuchFault(fault: Fault, { detail, message, code }: Condition): boolean {
  return (
    (detail === undefined || fault.detailNames.includes(detail)) &&
    (message === undefined || fault.text.toLowerCase().includes(message.toLowerCase())) &&
    (code === undefined || plainCode(fault.codes.map(({ local }) => local).join(".")).includes(plainCode(code)))
  );
}

/** A code in a form that compares: no prefix, any letter case, and SOAP 1.1's names for 1.2's. */
export function plainCode(code: string): string {
  return `.${code.replace(/^.*[:}]/, "").toLowerCase()}.`
    .replace(".sender.", ".client.")
    .replace(".receiver.", ".server.");
}

function subjectIn({ fault, body }: Message, { resultKeys, detail }: Condition): Subject {
  if (resultKeys || !fault) return { value: valueAt(body, resultKeys ?? []), isPlainXml: false };
  const plain = detail === undefined && fault.declared ? undefined : undeclaredDetail(fault, detail);
  return { value: plain ?? fault.declared?.value, isPlainXml: plain !== undefined };
}

/** A detail that only other operations declare comes with its names as written, and the rule has them as in JSON. */
const inAnyCase: Lookup = (object, key) => {
  const isSame = (other: string): boolean => other.replace(/^@/, "").toLowerCase() === key.toLowerCase();
  return own(object, key) ?? own(object, keysOf(object).find(isSame) ?? key);
};

function found({ value, isPlainXml }: Subject, { keys, field }: Omit<Clause, "test">): Iterable<Value> {
  return valuesAt(value, keys, isPlainXml && field ? inAnyCase : own);
}

function holds(clause: Clause, subject: Subject): boolean {
  const { field, test } = clause;
  if (!field || subject.isPlainXml || isOpen(field)) return anyPasses(found(subject, clause), test, sameAsText);
  const { slot } = innermost(field);
  return anyPasses(found(subject, clause), test, (actual, wanted) => sameIn(slot, actual, wanted));
}

/** A reply may list far more errors than a person could read. */
const MOST_TEXTS = 100;

/** The values that a rule's `text` names in the message. */
export function textsIn(message: Message, rule: FaultRule): string[] {
  if (typeof rule.text !== "object") return [];
  const texts: string[] = [];
  for (const value of found(subjectIn(message, rule), rule.text)) {
    for (const item of Array.isArray(value) ? itemsOf(value) : [value]) {
      const text = textIn(item);
      if (text?.trim() && texts.push(text) === MOST_TEXTS) return texts;
    }
  }
  return texts;
}
