import { type Value, type ValueObject, isHolder, isObject, keysOf, own, put } from "../codec/json/value.js";
import { withoutField } from "../codec/naming.js";
import { isCredentialName } from "../mapping/secrets.js";
import type { RequestContext } from "../mapping/sources.js";
import { isDue } from "../pace.js";
import { type Work, atOnce } from "../turns.js";
import { errorFields } from "./log.js";
import { HIDDEN, type Scrubber } from "./scrubber.js";

/** How many characters of a body the log shows. */
export const MAX_LOGGED = 10_000;
/** Looking for more secrets than this in an error's text would hold other requests up. */
const [MOST_SECRETS, MOST_CHARACTERS] = [1000, 256 * 1024];
/** Added to the found secrets when there are too many to keep. No real secret is empty. */
const AND_MORE = "";

/** JSON may show `pinField` or a .NET backing field as `pin`, and the XML must hide what the JSON does. */
const spellingsOf = (name: string): string[] => (name.includes("Field") ? [name, withoutField(name)] : [name]);

/** Finds a caller's own secrets by the names of their members, to keep them out of one request's log line. */
export class Redaction {
  /** The values that it has hidden. A fault's text may repeat them. */
  readonly found = new Set<string>();
  private characters = 0;

  /** `names` are those of `log.redact`, in lower case. */
  constructor(private readonly names: readonly string[]) {}

  hides(name: string): boolean {
    return spellingsOf(name).some(isCredentialName) || this.lists(name);
  }

  /** Whether the settings name this member. In a dotted path, any step counts. */
  lists(name: string): boolean {
    const steps = [name, ...name.split(".")].flatMap(spellingsOf);
    return steps.some((step) => this.names.includes(step.toLowerCase()));
  }

  /** Takes note of the secrets in a request's path, query and headers. */
  search({ path, query, headers }: Pick<RequestContext, "path" | "query" | "headers">): void {
    for (const part of [path, query, headers]) atOnce(this.note(part as ValueObject));
  }

  /** Takes note of the secrets in a value. `name` is what the value itself is called. */
  *note(value: Value, name = "", isHidden = false): Work<void> {
    const hides = isHidden || (name !== "" && this.hides(name));
    if (Array.isArray(value)) {
      for (const item of value) {
        if (hides || isHolder(item)) yield* this.note(item, "", hides);
        if (isDue()) yield;
      }
    } else if (isObject(value)) {
      for (const key of keysOf(value)) {
        yield* this.note(own(value, key) ?? null, key, hides);
        if (isDue()) yield;
      }
    } else if (hides && (value ?? "") !== "") this.keep(String(value));
  }

  private keep(secret: string): void {
    if (this.found.has(secret)) return;
    this.characters += secret.length;
    this.found.add(this.found.size < MOST_SECRETS && this.characters <= MOST_CHARACTERS ? secret : AND_MORE);
  }

  /** A copy without the secrets, truncated when `room` is used up. The default is more than the log shows. */
  excerpt(value: Value, name = "", room = { values: MAX_LOGGED, characters: Infinity }): Value {
    room.values--;
    if (name !== "" && this.hides(name)) return HIDDEN;
    if (typeof value === "string") {
      const start = value.slice(0, room.characters);
      if ((room.characters -= start.length) <= 0) room.values = 0;
      return start;
    }
    if (Array.isArray(value)) {
      const items: Value[] = [];
      while (items.length < value.length && room.values > 0)
        items.push(this.excerpt(value[items.length] ?? null, "", room));
      return items;
    }
    if (!isObject(value)) return value;
    const copy: ValueObject = {};
    for (const key of keysOf(value)) {
      if (room.values <= 0) break;
      const member = own(value, key);
      if (member !== undefined) put(copy, key, this.excerpt(member, key, room));
    }
    return copy;
  }
}

/** What `log.bodies` and a trace need of a body as the caller sent it. */
export interface LoggedBody {
  readonly excerpt: Value;
  readonly secrets: ReadonlySet<string>;
}

export function* loggedBody(
  body: Value,
  name: string | undefined,
  names: readonly string[],
  length = 0,
): Work<LoggedBody> {
  const redaction = new Redaction(names);
  yield* redaction.note(body, name);
  const room = { values: Math.max(length, MAX_LOGGED), characters: Infinity };
  return { excerpt: redaction.excerpt(body, name, room), secrets: redaction.found };
}

/** The secrets that can be searched for by value. A shorter one, such as 1 or "no", would match ordinary data. */
export const searchable = (secrets: Iterable<string>): string[] => [...secrets].filter(({ length }) => length >= 4);

/** Whether a `Redaction` found more secrets than it keeps. */
export const areTooMany = (secrets: readonly string[]): boolean => secrets.includes(AND_MORE);

/** An error's fields for the log, without a caller's secrets. When not all of those are known, no text is shown. */
export function redactedError(error: unknown, scrubber: Scrubber, secrets: readonly string[]): object {
  return areTooMany(secrets) ? { error: HIDDEN } : scrubber.with(secrets).value(errorFields(error));
}
