import { sameValue } from "../../codec/json/equal.js";
import { parseJson } from "../../codec/json/parse.js";
import { type Value, type ValueObject, isNumber, isObject, mapValues, own } from "../../codec/json/value.js";
import { DEFAULT_LIMITS } from "../../codec/limits.js";
import { RinseError, isKind } from "../../errors.js";
import { parseParameters } from "../../formats/parameters.js";
import { bodyName } from "../../mapping/routes/body.js";
import { type RouteMatch, placeholderValues } from "../../routes/request.js";
import { type Redaction, searchable } from "../../telemetry/redaction.js";
import { HIDDEN, type Scrubber } from "../../telemetry/scrubber.js";
import { UUID } from "../../telemetry/traces/mask.js";
import type { RestRequest } from "../../testing/local-gateway.js";
import { firstFree } from "../../text.js";
import { atOnce } from "../../turns.js";

/** A longer list would bury the mapping. An example's list matches the start of an answer's. */
const MOST_ITEMS = 20;
/** Once an example has this many values, each list gets only its first item. */
const MANY_VALUES = 300;
const NO_UUID = "00000000-0000-0000-0000-000000000000";

/** A mapping would take `${` for a variable. */
export const literal = (text: string): string => text.replaceAll("${", "$$$${");

/** A default of the secret's own form, which the contract is likely to accept. */
function defaultFor(secret: string): string {
  if (/^\d+$/.test(secret)) return "1";
  return UUID.test(secret) ? NO_UUID : "unset";
}

/** Writes a real request and its answer as an example, with no secret in it. */
export class ExampleWriter {
  /** The caller's secrets, by the name of the variable that replaces each. */
  readonly variables = new Map<string, string>();
  private values = 0;

  constructor(
    private readonly redaction: Redaction,
    private scrubber: Scrubber,
  ) {}

  request(match: RouteMatch, { target, headers, body }: RestRequest): ValueObject | undefined {
    const { pattern, inputs } = match.route;
    const values = placeholderValues(match);
    const path = Object.fromEntries(pattern.placeholders.map((name, index) => [name, values[index] ?? ""]));
    const parameters = Object.entries(parseParameters(target.replace(/^[^?]*\??/, "")));
    const query = Object.fromEntries(
      parameters.map(([name, texts]) => [name, texts.length > 1 ? [...texts] : (texts[0] ?? "")]),
    );
    const type = headers["content-type"];
    const isUsualType = type === (inputs.rawBody ?? "application/json");
    const parts = { path, query, headers: { ...headers, ...(isUsualType && { "content-type": undefined }) } };
    const given = Object.entries(parts).filter(([, part]) => Object.values(part).some((each) => each !== undefined));
    const content = body === undefined ? undefined : this.bodyOf(Buffer.from(body), type, inputs.rawBody);
    const name = bodyName(inputs) ?? "";
    // A secret may be repeated under a harmless name, in the request or in its answer.
    this.redaction.search({ path, query: Object.fromEntries(parameters), headers });
    atOnce(this.redaction.note(content ?? null, name));
    this.scrubber = this.scrubber.with(searchable(this.redaction.found));
    const written = Object.fromEntries(given.map(([key, part]) => [key, this.withoutSecrets(part, "")]));
    if (content !== undefined) written.body = this.withoutSecrets(content, name);
    return Object.keys(written).length > 0 ? written : undefined;
  }

  /** The values that the real answer and its replay agree on, which leaves out secrets and generated ids and times. */
  answer(real: Value | undefined, replayed: Value | undefined, name = ""): Value | undefined {
    if (real === undefined || name === "_links" || (name !== "" && this.redaction.hides(name))) return undefined;
    if (isObject(real))
      return isObject(replayed)
        ? mapValues(real, (member, key) => this.answer(member, own(replayed, key), key))
        : undefined;
    if (Array.isArray(real)) {
      if (!Array.isArray(replayed)) return undefined;
      const items = real
        .slice(0, MOST_ITEMS)
        .map((item, index) =>
          index > 0 && this.values >= MANY_VALUES ? undefined : this.answer(item, replayed[index]),
        );
      const kept = items.filter((item) => item !== undefined);
      // An empty list would say that the answer's is empty.
      return kept.length > 0 || real.length === 0 ? kept : undefined;
    }
    if (!sameValue(real, replayed) || this.scrubber.value(real) !== real) return undefined;
    this.values++;
    if (typeof real !== "string") return real;
    return real.includes(HIDDEN) ? undefined : literal(real);
  }

  private bodyOf(bytes: Buffer, type = "", rawType: string | undefined): Value {
    if (!type.includes("json")) {
      if (rawType) return bytes.toString("base64");
      throw new RinseError("configuration", "--save needs the body as JSON, unless the route takes raw bytes");
    }
    try {
      return parseJson(bytes.toString(), DEFAULT_LIMITS.depth);
    } catch (error) {
      if (!isKind(error, "malformed")) throw error;
      throw new RinseError("configuration", "--save takes a body that is valid JSON");
    }
  }

  private withoutSecrets(value: Value | undefined, name: string, isHidden = false): Value {
    const hides = isHidden || (name !== "" && this.redaction.hides(name));
    if (Array.isArray(value)) return value.map((item) => this.withoutSecrets(item, name, hides));
    if (isObject(value))
      return mapValues(value, (member, key) =>
        member === undefined ? member : this.withoutSecrets(member, key, hides),
      );
    if (value === undefined || value === null || typeof value === "boolean") return value ?? null;
    if (hides || this.scrubber.value(value) !== value) return this.variableFor(name, value);
    return typeof value === "string" ? literal(value) : value;
  }

  /** The variable has a default, so that the mapping loads in production too. A secret number becomes 1. */
  private variableFor(name: string, secret: Value): Value {
    if (isNumber(secret)) return 1;
    const stem = `EXAMPLE_${name.toUpperCase().replace(/\W/g, "_") || "BODY"}`;
    const text = String(secret);
    const variable = firstFree(stem, (each) => (this.variables.get(each) ?? text) !== text);
    this.variables.set(variable, text);
    return `\${${variable}:-${defaultFor(text)}}`;
  }
}
