import type { Headers } from "../backend/transport.js";
import type { NoteSecret } from "../telemetry/scrubber.js";

/** A shorter value under another name is a setting such as `lang=en`, and would match ordinary words. */
const SHORTEST_SECRET = 8;
const SESSION_NAME = /sess|sid|auth|token/i;

const nameOf = (cookie: string): string => cookie.split("=", 1)[0]?.trim() ?? "";

const setIn = (headers: Headers): string[] => [headers["set-cookie"] ?? []].flat();

function isRemoval(cookie: string): boolean {
  const maxAge = /;\s*max-age\s*=\s*(-?\d+)/i.exec(cookie)?.[1];
  if (maxAge !== undefined) return Number(maxAge) <= 0;
  return Date.parse(/;\s*expires\s*=([^;]*)/i.exec(cookie)?.[1] ?? "") <= Date.now();
}

/** The cookies that a login has set. They go with later calls, and never to callers. */
export class SessionCookies {
  /** Each `name=value` by name. One that the service has removed has none, and is still the session's. */
  private readonly pairs = new Map<string, string | undefined>();

  constructor(
    headers: Headers,
    private readonly noteSecret: NoteSecret,
  ) {
    for (const cookie of setIn(headers)) this.keep(cookie);
  }

  /** A call's `Cookie` header with these in it. They replace those of the same name. */
  addedTo(header: string | undefined): string | undefined {
    if (this.pairs.size === 0) return header;
    const others = header?.split(/;\s*/).filter((cookie) => !this.pairs.has(nameOf(cookie))) ?? [];
    return [...others, ...this.pairs.values()].filter(Boolean).join("; ") || undefined;
  }

  /** Takes new values of these cookies out of a reply's headers. */
  takeFrom(headers: Headers): Headers {
    if (!headers["set-cookie"]) return headers;
    const others: string[] = [];
    for (const cookie of setIn(headers)) {
      if (this.pairs.has(nameOf(cookie))) this.keep(cookie);
      else others.push(cookie);
    }
    return { ...headers, "set-cookie": others.length > 0 ? others : undefined };
  }

  private keep(cookie: string): void {
    const pair = cookie.split(";", 1)[0]?.trim() ?? "";
    const name = nameOf(pair);
    if (isRemoval(cookie)) return void this.pairs.set(name, undefined);
    this.pairs.set(name, pair);
    const value = pair.slice(pair.indexOf("=") + 1).replace(/^"(.*)"$/, "$1");
    // By position, because some servers give the cookie a new name at each login.
    if (value.length >= SHORTEST_SECRET || (value && SESSION_NAME.test(name)))
      this.noteSecret(value, `cookie ${[...this.pairs.keys()].indexOf(name)}`);
  }
}
