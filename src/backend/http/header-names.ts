import { cached } from "../../collections.js";
import type { Spellings } from "../../mapping/outgoing-headers.js";
import { USER_AGENT } from "../../version.js";

/** It grows only by names that the gateway or a mapping has, never by a caller's. */
const usual = new Map([
  ["soapaction", "SOAPAction"],
  ["mime-version", "MIME-Version"],
  ["traceparent", "traceparent"],
  ["tracestate", "tracestate"],
]);

const capitalized = (name: string): string => name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

const usualSpelling = (name: string): string => usual.get(name) ?? cached(usual, name, () => capitalized(name));

/** Within the gateway a header goes by its lower-case name. Some servers know it only as it is usually written. */
export function wireHeaders(headers: Readonly<Record<string, string>>, spellings?: Spellings): Record<string, string> {
  const spelled: Record<string, string> = headers["user-agent"] === undefined ? { "User-Agent": USER_AGENT } : {};
  for (const name in headers) {
    // undici's proxy agent would not know `HOST`, and add another.
    const isOwn = spellings !== undefined && Object.hasOwn(spellings, name) && name !== "host";
    spelled[isOwn ? (spellings[name] as string) : usualSpelling(name)] = headers[name] as string;
  }
  return spelled;
}

const UNDICI_NAMES = /\n(?:host|connection|content-length|transfer-encoding|proxy-authorization|proxy-connection):/g;

/** A request's head, with the headers that undici writes itself in their usual spelling too. */
export function respelledHead(head: string): string {
  return head.replace(UNDICI_NAMES, usualSpelling);
}
