import type { Socket } from "node:net";
import { type Dispatcher, Pool, ProxyAgent, buildConnector } from "undici";
import { basicAuthorization, loginIn } from "../../basic-login.js";
import type { Connection } from "../../mapping/backend.js";
import { forOldProxies, forOldServers } from "./sockets.js";
import { tlsForOthers, tlsForService } from "../tls-options.js";

const connectorIn = (options: object): buildConnector.connector =>
  (options as { connect: buildConnector.connector }).connect;

/** Connections to one origin. `single` holds them to one that stays open, as NTLM needs. */
export function dispatcherFor(
  { tls, proxy, keepAlive = true }: Partial<Connection>,
  origin: string,
  single = false,
  onConnected?: (socket: Socket) => void,
): Dispatcher {
  // undici's time-outs are off, because `withDeadline` limits the whole call.
  const timeouts = { headersTimeout: 0, bodyTimeout: 0 };
  const options = { ...timeouts, connections: single ? 1 : null, pipelining: single || keepAlive ? 1 : 0 };
  const watched =
    (connect: buildConnector.connector): buildConnector.connector =>
    (target, callback) =>
      connect(target, (...result) => {
        if (result[1]) onConnected?.(result[1]);
        callback(...result);
      });
  const pool = (target: string | URL, connect: buildConnector.connector): Pool =>
    new Pool(target, { ...options, connect: forOldServers(watched(connect)) });
  const serviceTls = tlsForService(tls) as buildConnector.BuildOptions;
  if (!proxy) return pool(origin, buildConnector(serviceTls));
  const url = new URL(proxy);
  const login = loginIn(url);
  return new ProxyAgent({
    uri: url.origin,
    token: login && basicAuthorization(login),
    requestTls: serviceTls,
    proxyTls: tlsForOthers(tls),
    proxyTunnel: single,
    factory: (target, own) => pool(target, connectorIn(own)),
    clientFactory: (target, own) => new Pool(target, { connect: forOldProxies(connectorIn(own)) }),
  });
}
