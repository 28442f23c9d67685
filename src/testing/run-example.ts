import { effectOn } from "../codec/hook-effects.js";
import { sameValue } from "../codec/json/equal.js";
import { prettyJson, stringifyJson } from "../codec/json/stringify.js";
import { type Value, fromPointer, isObject, mapValues, own, valueAt } from "../codec/json/value.js";
import { isMistake } from "../codec/mistake-texts.js";
import type { Field } from "../codec/paths.js";
import { ObjectShape } from "../codec/shapes/object.js";
import { mistakesInField } from "../codec/texts.js";
import { Validator } from "../codec/validator.js";
import type { Config } from "../mapping/config.js";
import type { Route } from "../mapping/plan.js";
import type { Example } from "../mapping/routes/examples.js";
import { fillPattern } from "../mapping/routes/pattern.js";
import { Scrubber } from "../telemetry/scrubber.js";
import { listed } from "../text.js";
import { failureWithDiff } from "./failure.js";
import type { RestAnswer, RestRequest } from "./local-gateway.js";
import { membersBeyond, membersIn, mismatchesIn } from "./pointers.js";
import { projection } from "./subset.js";

/** For a failure's message. */
export function scrubberFor(config: Config, { service }: Route, example: Example): Scrubber {
  return new Scrubber([...config.secrets, ...service.secrets, ...example.secrets]);
}

export function requestOf({ method, pattern, inputs }: Route, example: Example): RestRequest {
  const path = fillPattern(
    pattern,
    pattern.placeholders.map((name) => example.path[name] ?? ""),
  );
  const query = String(new URLSearchParams([...example.query]));
  const headers = new Headers(example.headers);
  if (example.body !== undefined && !headers.has("content-type"))
    headers.set("content-type", inputs.rawBody ?? "application/json");
  const body = payloadOf(example, headers.get("content-type") ?? "", inputs.rawBody !== undefined);
  return { method, target: path + (query && `?${query}`), headers: Object.fromEntries(headers), body };
}

/** A text that is not sent as JSON goes as it is, or for a binary body as the bytes of its Base64. */
function payloadOf({ body }: Example, type: string, isBinary: boolean): Buffer | string | undefined {
  if (body === undefined) return undefined;
  if (typeof body !== "string" || type.includes("json")) return stringifyJson(body);
  return Buffer.from(body, isBinary ? "base64" : "utf8");
}

/** Mocha shows a diff of `actual` and `expected`. The message has both too, for reporters that do not. */
function fail(scrubber: Scrubber, message: string, ...values: [actual?: Value, expected?: Value]): never {
  const [actual, expected] = values.map((value) => value && scrubber.value(value));
  const full = `${scrubber.text(message)}: expected ${stringifyJson(expected)}, got ${stringifyJson(actual).slice(0, 2000)}`;
  throw failureWithDiff(full, prettyJson(actual), prettyJson(expected));
}

export function checkStatus({ status, body }: RestAnswer, example: Example, scrubber: Scrubber): void {
  const detail = isObject(body) && typeof body.detail === "string" ? ` (${body.detail})` : "";
  const unset = example.unset.length > 0 ? `, and the environment lacks ${listed(example.unset)}` : "";
  if (status !== example.status) fail(scrubber, `the status differs${detail}${unset}`, status, example.status);
}

export function checkValues(answer: RestAnswer, example: Example, scrubber: Scrubber): void {
  checkStatus(answer, example, scrubber);
  const [{ body }, { expected }] = [answer, example];
  if (expected === undefined) return;
  const seen = projection(body, expected);
  if (!sameValue(seen, expected))
    fail(scrubber, `the body differs at ${listed(mismatchesIn(seen, expected), 5)}`, seen, expected);
}

/** An example is a subset, so only its recording can tell that an edit has brought a hidden member back. */
export function checkMembers({ body }: RestAnswer, recorded: readonly string[], scrubber: Scrubber): void {
  const added = membersBeyond(membersIn(body), recorded);
  if (added.length === 0) return;
  const advice = "if that is meant, run rinse call --save again";
  fail(scrubber, `the answer has gained ${listed(added, 5)}; ${advice}`, added, []);
}

/** A mock's values mean nothing, so the example is held against the contract: could the route ever answer this? */
export function checkShape(route: Route, { body }: RestAnswer, { expected }: Example, scrubber: Scrubber): void {
  const { result, operation } = route;
  if (expected === undefined) return;
  if (!result) return fail(scrubber, "the route gives no body", undefined, expected);
  const value = withoutLinks(expected);
  const mistakes =
    value === null ? [] : mistakesInField(result, value, new Validator(() => () => true), operation.request.encoded);
  const reasons = [
    ...mistakes
      .filter(({ detail }) => !isMistake(detail, "noType", "tooFew"))
      .filter(({ pointer = "", detail }) => !(isMistake(detail, "unknown") && hasKey(body, pointer)))
      .map(({ pointer, detail }) => `${pointer || "the body"} ${detail}`),
    ...omittedIn(route, result, value).map((key) => `"${key}" is omitted by a hook`),
  ];
  if (reasons.length > 0) fail(scrubber, "the body's shape differs", reasons, []);
}

/** A `run` hook may add a member that the contract lacks. The first item of a mock's list stands for them all. */
function hasKey(body: Value | undefined, pointer: string): boolean {
  const step = (holder: Value | undefined, key: string): Value | undefined =>
    Array.isArray(holder) ? holder[0] : valueAt(holder, [key]);
  return fromPointer(pointer).reduce(step, body) !== undefined;
}

function withoutLinks(value: Value): Value {
  if (Array.isArray(value)) return value.map(withoutLinks);
  return isObject(value) ? mapValues(value, (member, key) => (key === "_links" ? undefined : member)) : value;
}

function omittedIn(route: Route, { slot, repeated }: Field, value: Value): string[] {
  if (repeated)
    return Array.isArray(value) ? value.flatMap((item) => omittedIn(route, { slot, repeated: false }, item)) : [];
  const { shape, content } = slot.resolveLeniently(value, route.operation.request.encoded);
  const given =
    shape instanceof ObjectShape && isObject(content)
      ? shape.members.filter(({ key }) => own(content, key) !== undefined)
      : [];
  return [
    ...given
      .filter((member) => effectOn(route.service.hooks, shape, member, "response").isOmitted)
      .map(({ key }) => key),
    ...[...(shape.childrenOf?.(content) ?? [])].flatMap(([inner, child]) =>
      omittedIn(route, { slot: inner, repeated: false }, child),
    ),
  ];
}
