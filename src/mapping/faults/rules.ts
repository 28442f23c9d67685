import { type ItemPath, findItemPath } from "../../codec/item-paths.js";
import type { Field } from "../../codec/paths.js";
import type { OperationShapes } from "../../codec/soap/message.js";
import { mapDefined } from "../../collections.js";
import type { Port } from "../../contract/model.js";
import { expand } from "../files/environment.js";
import type { Setting } from "../files/setting.js";
import type { WrittenFaultRule } from "../format.js";
import { warnOfEmbeddedSource } from "../embedded-sources.js";
import { looksLikeSource } from "../sources.js";
import { isSimple } from "../value-tests.js";
import { type Condition, type Fit, checkFits, readCondition, subjectOf, testsReply } from "./conditions.js";

/** A fault rule, resolved against one operation. */
export interface FaultRule extends Condition {
  readonly status: number;
  /** The rule on one line, for a trace. */
  readonly written?: string;
  /** A constant, or where the result or the detail has the text. */
  readonly text?: string | ItemPath;
}

export type WrittenRules = Setting<WrittenFaultRule[]> | undefined;

/** Those of the rules that apply to the operation, in their order. */
export function rulesFor(rules: WrittenRules, operation: OperationShapes, port: Port): FaultRule[] {
  return mapDefined(rules?.items(), (rule) => readRule(rule, operation, port).value);
}

/** Reports the mistakes in rules that are meant for any of these operations. */
export function checkRules(rules: WrittenRules, operations: readonly OperationShapes[], port: Port): void {
  for (const rule of rules?.items() ?? []) {
    if (rule.value.status >= 300 && rule.value.status < 400) rule.get("status")?.error("a fault cannot be a redirect");
    warnOfEmbeddedSource(rule.get("text"));
    checkFits(operations.map((operation) => readRule(rule, operation, port)));
  }
}

/**
 * The fault rules for the read that a PATCH merges over. `ofGetRoute` are the rules of the matching GET route. No rule
 * may turn a failed read into a success, because there would be nothing to merge over.
 */
export function rulesForMerge(
  [own, ofFile]: readonly WrittenRules[],
  ofGetRoute: readonly FaultRule[],
  read: OperationShapes,
  port: Port,
): FaultRule[] {
  const shared = rulesFor(ofFile, read, port);
  const rules = [
    ...rulesFor(own, read, port),
    ...shared.filter(({ resultKeys }) => !resultKeys),
    ...ofGetRoute,
    ...shared,
  ];
  return mapDefined(rules, (rule) => (rule.status >= 400 ? rule : rule.resultKeys && { ...rule, status: 502 }));
}

/** Only the condition decides whether a rule applies. It still does when the reply lacks the member for `text`. */
function readRule(setting: Setting<WrittenFaultRule>, operation: OperationShapes, port: Port): Fit<FaultRule> {
  const { value: condition, misfits } = readCondition(setting, operation, port);
  if (!condition) return { misfits };
  const written = setting.get("text");
  const source = testsReply(setting.value) ? "result" : "fault";
  const text = written && readText(written, source, subjectOf(setting.value, operation, port));
  return {
    value: { ...condition, status: setting.value.status, text: text?.value, written: JSON.stringify(setting.value) },
    misfits: [...misfits, ...(text?.misfits ?? [])],
  };
}

function readText(setting: Setting<string>, source: string, subject: Field | undefined): Fit<string | ItemPath> {
  const misfit = (message: string, cause?: "member"): Fit<never> => ({ misfits: [{ setting, message, cause }] });
  const written = setting.origin?.written;
  if (!looksLikeSource(written)) return { value: expand(written ?? setting.value, true).text, misfits: [] };
  const [, named, dotted] = /^\$(\w+)(?:\.(.+))?$/.exec(written) ?? [];
  if (named !== source)
    return misfit(
      `this rule matches ${source === "result" ? "a normal reply" : "a fault"}, so its text is a constant or $${source}.x`,
    );
  const path = dotted ? findItemPath(subject, dotted) : { keys: [], field: subject };
  if (typeof path === "string") return misfit(path, "member");
  return isSimple(path)
    ? { value: path, misfits: [] }
    : misfit(`${written} is an object; name one of its members`, "member");
}
