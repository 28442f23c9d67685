import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { SocketAddress, isIP } from "node:net";
import { TLSSocket } from "node:tls";
import proxyAddr from "proxy-addr";
import type { Networks } from "../mapping/networks.js";
import type { Client } from "../routes/request.js";

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

/** `[address]:port` and `address:port`, as Azure sends them. After IPv6, only five digits are surely a port. */
const WITH_PORT = /^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$|^(.*):\d{5}$/;

/** Normalizes an address, so that one client has one rate limit. */
function addressIn(written = ""): string {
  const text = written.trim();
  const address = isIP(text) ? text : text.replace(WITH_PORT, "$1$2$3");
  const version = isIP(address);
  if (version !== 6) return version === 4 ? address : "unknown";
  const canonical = new SocketAddress({ address: address.replace(/%.*/, ""), family: "ipv6" }).address;
  return canonical.replace(/^::ffff:(?=\d+\.)/, "");
}

type Forwarded = Partial<Record<"host" | "proto" | "path", string>>;

const NOT_FORWARDED: Forwarded = {};

/** Each proxy appends, so only the rightmost entries come from a trusted proxy. */
function forwardedIn(headers: IncomingHttpHeaders): Forwarded {
  const entry = (header: string | string[] | undefined, index: number): string | undefined =>
    header ? String(header).split(",").at(index)?.trim() : undefined;
  return {
    host: entry(headers["x-forwarded-host"], -1),
    proto: entry(headers["x-forwarded-proto"], 0),
    path: entry(headers["x-forwarded-prefix"], -1),
  };
}

export function clientOf(
  request: IncomingMessage,
  { trustedProxies, publicUrl, mountPath = "" }: { trustedProxies?: Networks; publicUrl?: string; mountPath?: string },
): Client {
  const { socket, headers } = request;
  const isTrusted = (address?: string): boolean => trustedProxies?.(addressIn(address)) ?? false;
  const isProxied = isTrusted(socket.remoteAddress);
  const ip = addressIn(isProxied ? proxyAddr(request, isTrusted) : socket.remoteAddress);
  const { host: forwardedHost, proto, path } = isProxied ? forwardedIn(headers) : NOT_FORWARDED;
  const named = forwardedHost ?? headers.host;
  const host = named !== undefined && HOST.test(named) ? named : undefined;
  const isSecure = proto ? /^(https|wss)$/i.test(proto) : socket instanceof TLSSocket;
  const prefix = ((path && /^(\/[\w.~%-]+)+\/?$/.test(path) ? path : "") + mountPath).replace(/\/$/, "");
  const baseUrl = publicUrl ?? `${isSecure ? "https" : "http"}://${host ?? "localhost"}${prefix}`;
  return { ip, host, baseUrl, locationBase: publicUrl || forwardedHost ? baseUrl : prefix };
}
