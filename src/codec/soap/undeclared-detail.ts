import { mapDefined } from "../../collections.js";
import { type Value, isObject, mapValues } from "../json/value.js";
import { PlainChildren } from "../plain-xml/frame.js";
import { TEXT_KEY, nameOfKey } from "../plain-xml/keys.js";
import { UNKNOWN_KEY } from "../plain-xml/undeclared.js";
import { type Fault, hasStackTrace, withoutStackTrace } from "./fault.js";

/** What toolkits add to a detail about the service's code and machine. */
const DIAGNOSTIC =
  /stack[-_]?trace|^(stack|trace|traceback|backtrace|(host|machine|server|computer)[-_]?name|exceptionName|isRuntimeException)$/i;

/**
 * The detail that the contract does not declare, as plain XML: the content of the element that is `named`, or else of
 * the only one. Several are an object by their names.
 */
export function undeclaredDetail({ undeclared = [] }: Fault, named?: string): Value | undefined {
  const details = undeclared.filter(({ name }) => !DIAGNOSTIC.test(name?.local ?? ""));
  if (named !== undefined) return details.find(({ names }) => names.includes(named))?.value;
  if (details.length < 2) return details[0]?.value;
  const elements = new PlainChildren({ makesRuns: false, makesJson: true });
  for (const { name, value } of details) if (name) elements.add(name, value);
  const text = details.find(({ name }) => !name)?.value;
  return elements.putInto(text === undefined ? {} : { [TEXT_KEY]: text }, text !== undefined);
}

/** Removes stack traces and host names from the unknown members of a declared detail. */
export function withoutUnknownDiagnostics(value: Value): Value {
  if (Array.isArray(value)) return value.map(withoutUnknownDiagnostics);
  if (!isObject(value)) return value;
  return mapValues(value, (inner, key) =>
    (key === UNKNOWN_KEY ? withoutDiagnostics : withoutUnknownDiagnostics)(inner),
  );
}

/** Removes stack traces and host names. Returns undefined when nothing else is left. */
export function withoutDiagnostics(value: Value): Value | undefined {
  if (Array.isArray(value)) return mapDefined(value, withoutDiagnostics);
  if (isObject(value))
    return mapValues(value, (inner, key) =>
      DIAGNOSTIC.test(nameOfKey(key).local) ? undefined : withoutDiagnostics(inner),
    );
  if (typeof value !== "string" || !hasStackTrace(value)) return value;
  const message = withoutStackTrace(value);
  // A text that starts with a frame has no message.
  return hasStackTrace(message) ? undefined : message || undefined;
}
