import type { WholeReply } from "../buffer-sink.js";
import { type Headers, headerOf } from "../transport.js";

/** What concerns one connection, or is the gateway's own to say. */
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

/** Those of a request's headers that are named. */
export function pickedHeaders(headers: Headers, names: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    names.flatMap((name) =>
      Object.hasOwn(headers, name) && headers[name] !== undefined ? [[name, String(headers[name])]] : [],
    ),
  );
}

/** A relayed reply is not read, so a fault is known by what SOAP's HTTP bindings give it: XML with 400 or 500. */
export function endingOfRelayed({ status, headers }: WholeReply): "ok" | "fault" | "bad-reply" {
  if (status < 300) return "ok";
  const isXml = /^[^;]*xml|^multipart\//i.test(headerOf(headers, "content-type") ?? "");
  return isXml && (status === 400 || status === 500) ? "fault" : "bad-reply";
}
