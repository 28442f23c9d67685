import type { WholeReply } from "../buffer-sink.js";
import { type Headers, headerOf } from "../transport.js";

/** Hop-by-hop headers, and those that the gateway sets itself. */
const NOT_RELAYED =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|content-length|date|server|x-powered-by|x-aspnet.*|alt-svc|strict-transport-security|access-control-.*|x-request-id)$/;

/** Another server's response headers, as they may go on to a caller. */
export function relayedHeaders(headers: Headers): Record<string, string | string[]> {
  const named = String(headers.connection ?? "")
    .toLowerCase()
    .split(/\s*,\s*/);
  const entries = Object.entries(headers).filter(
    (entry): entry is [string, string | string[]] => entry[1] !== undefined,
  );
  return Object.fromEntries(entries.filter(([name]) => !NOT_RELAYED.test(name) && !named.includes(name)));
}

export function pickedHeaders(headers: Headers, names: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    names.flatMap((name) =>
      Object.hasOwn(headers, name) && headers[name] !== undefined ? [[name, String(headers[name])]] : [],
    ),
  );
}

/** A relayed reply is not parsed, so an XML reply with status 400 or 500 is taken for a SOAP fault. */
export function endingOfRelayed({ status, headers }: WholeReply): "ok" | "fault" | "bad-reply" {
  if (status < 300) return "ok";
  const isXml = /^[^;]*xml|^multipart\//i.test(headerOf(headers, "content-type") ?? "");
  return isXml && (status === 400 || status === 500) ? "fault" : "bad-reply";
}
