import { cached } from "../../collections.js";
import type { Spellings } from "../../mapping/outgoing-headers.js";
import { USER_AGENT } from "../../version.js";

/** This cache is bounded: it gets names from the gateway and from mappings, never from callers. */
const usual = new Map([
  ["soapaction", "SOAPAction"],
  ["mime-version", "MIME-Version"],
  ["traceparent", "traceparent"],
  ["tracestate", "tracestate"],
]);

const capitalized = (name: string): string => name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

const usualSpelling = (name: string): string => usual.get(name) ?? cached(usual, name, () => capitalized(name));

/** Restores the usual capitals of header names, because some servers treat them as case-sensitive. */
export function wireHeaders(headers: Readonly<Record<string, string>>, spellings?: Spellings): Record<string, string> {
  const spelled: Record<string, string> = headers["user-agent"] === undefined ? { "User-Agent": USER_AGENT } : {};
  for (const name in headers) {
    // undici's proxy agent would not recognize `HOST`, and would add a second Host header.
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
