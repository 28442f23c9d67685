import { isKind } from "../../errors.js";
import type { Work } from "../../turns.js";
import { isBlank } from "../../xml/escape.js";
import { type QName, type Tag, attributeOf, splitName } from "../../xml/names.js";
import { XML } from "../../xml/namespaces.js";
import { type XmlElement, elementsOf, textOf } from "../../xml/tree.js";
import type { Frame } from "../frames.js";
import { Inlining } from "../inlining.js";
import type { Value } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { Recording } from "../recording.js";
import type { Slot } from "../shapes/slot.js";
import type { FaultFrame } from "./fault-frame.js";

export interface Fault {
  /** The code, then any subcodes. A local name may be dotted, as in `Client.Authentication`. */
  readonly codes: readonly QName[];
  readonly text: string;
  /** The local names of the detail's elements, and of their types. */
  readonly detailNames: readonly string[];
  /** The detail, when the operation declares it. */
  readonly declared?: { readonly slot: Slot; readonly value: Value };
  /** The rest of the detail as plain XML, not yet fit for callers. */
  readonly undeclared?: readonly UndeclaredDetail[];
}

export interface UndeclaredDetail<Content = Value> {
  /** None for text that stands in the detail itself. */
  readonly name?: QName;
  /** Those of `detailNames` that are this element's. */
  readonly names: readonly string[];
  readonly value: Content;
}

/** Services mix the two versions' spellings and namespaces, so only local names count. */
function part(parent: XmlElement | undefined, ...names: string[]): XmlElement | undefined {
  return elementsOf(parent).find(({ local }) => names.includes(local.toLowerCase()));
}

/** The fault without its detail. */
export function readFault({ element: fault, detailNames }: FaultFrame): Fault {
  const reasons = elementsOf(part(fault, "reason"));
  const english = reasons.find((reason) => /^en\b/i.test(attributeOf(reason, "lang", XML) ?? ""));
  return {
    codes: codesOf(part(fault, "faultcode", "code")),
    text: textOf(english ?? reasons[0] ?? part(fault, "faultstring", "reason")),
    detailNames,
  };
}

function codesOf(code: XmlElement | undefined): QName[] {
  if (!code) return [];
  const holder = part(code, "value") ?? code;
  const written = textOf(holder).trim();
  return [
    holder.scope.resolve(written) ?? { namespace: "", local: splitName(written)[1] },
    ...codesOf(part(code, "subcode")),
  ];
}

/** The first declared detail that can be read, measured and ready to be copied. */
export function* readDetail(
  { details }: FaultFrame,
  reading: Reading,
): Work<{ slot: Slot; value: Inlining } | undefined> {
  // A detail in the contract's namespace goes before one in another.
  const ranked = details.toSorted((a, b) => Number(Boolean(a.foreignName)) - Number(Boolean(b.foreignName)));
  for (const { slot, recording, foreignName } of ranked) {
    const value = yield* measured(recording, (tag) => slot.open(tag, reading), reading);
    if (!value) continue;
    if (foreignName) reading.departures.note("other-namespace", `detail/${foreignName}`);
    return { slot, value };
  }
  return undefined;
}

/** Reads and measures the details that the operation does not declare. */
export function* readUndeclared(fault: FaultFrame, reading: Reading): Work<UndeclaredDetail<Inlining>[]> {
  const details: UndeclaredDetail<Inlining>[] = [];
  for (const { tag, names, recording } of fault.undeclared) {
    if (reading.undeclared.options.hides?.(tag.local)) continue;
    const value = yield* measured(recording, (root) => reading.undeclared.open(root), reading);
    if (value) details.push({ name: { namespace: tag.namespace, local: tag.local }, names, value });
  }
  const text = fault.detailText.toString();
  return isBlank(text) ? details : [...details, { names: [], value: new Inlining(reading, text) }];
}

function* measured(recording: Recording, open: (tag: Tag) => Frame, reading: Reading): Work<Inlining | undefined> {
  try {
    const value = new Inlining(reading, yield* reading.replay(recording, open));
    yield* value.measure();
    return value;
  } catch (error) {
    // The fault still has its code and text, which matter more than a detail that breaks the contract.
    if (!isKind(error, "bad-reply", "malformed")) throw error;
    return undefined;
  }
}

/** The word that starts a stack frame, in each language that .NET is translated into. */
const AT = "(?:at|bei|à|en|em|in|vid|ved|в|在|場所)";
const STACK_TRACE = new RegExp(
  [
    // A frame names a method, which tells it from a sentence that happens to start with the same word.
    `(?:[\\r\\n][ \\t]{0,16}|[ \\t]{2,3})${AT} (?:\\(wrapper |[\\p{L}\\w$<>\`/+]{1,100}\\.[^\\s(]{1,300} ?\\()`,
    "[\\r\\n][ \\t]{1,16}at [^\\r\\n]{1,300}:\\d+:\\d+",
    "\\n[ \\t]{0,16}(?:(?:Server )?stack ?trace:|#0 |Traceback \\()",
  ].join("|"),
  "iu",
);

export const hasStackTrace = (text: string): boolean => STACK_TRACE.test(`\n${text.slice(0, 10_000)}`);

/** The text without the stack trace and exception class that .NET, Java, PHP and Python put around it. */
export function withoutStackTrace(text: string): string {
  // Python puts the trace first, and the message on the last line.
  const own = /^\s*Traceback \(/.test(text) ? (text.trimEnd().split("\n").at(-1) ?? "").replace(/^[\w.]+: /, "") : text;
  const [message = ""] = own.slice(0, 10_000).split(STACK_TRACE, 1);
  return message
    .replace(/^(?:[\w.$]+\.\w*(?:Exception|Error)(?:`\d\S*)?: |Server was unable to process request\. ---> )+/, "")
    .replace(/ in \S+\.php:\d+\s*$/, "")
    .trim();
}
