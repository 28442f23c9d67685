import { once } from "node:events";
import { type RequestListener, type Server, type ServerResponse, createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo, Socket } from "node:net";
import type { Duplex } from "node:stream";
import Koa from "koa";
import { waitAtMost } from "../backend/cancellation.js";
import { RinseError, codeOf, messageOf } from "../errors.js";
import type { Address, Config } from "../mapping/config.js";
import type { Log } from "../telemetry/log.js";
import { endOfTurn, isSmall } from "./batching.js";
import { refuseConnection, refuseExpectation, refuseIfMalformed } from "./refusals.js";

const LISTEN_ERRORS: Record<string, string> = {
  EADDRINUSE: "the port is in use; choose another with --port or listen",
  EACCES: "permission is denied; choose a port above 1023",
  EADDRNOTAVAIL: "this machine does not have that address",
  ENOTFOUND: "that host name is unknown",
};

const SERVER_OPTIONS = {
  // `refuseIfMalformed` checks this instead, and answers with problem details.
  requireHostHeader: false,
  headersTimeout: 10_000,
  requestTimeout: 300_000,
  connectionsCheckingInterval: 1000,
  // Longer than load balancers keep an idle connection, so that it is they who close it.
  keepAliveTimeout: 75_000,
};

/** How long the last responses get to reach slow callers. */
const FLUSH_MS = 5000;

/** Starts a server, and gives its URL. */
export async function listenOn(server: Server, { host, port }: Address, scheme = "http"): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    throw new RinseError(
      "configuration",
      `cannot listen on ${host}:${port}: ${LISTEN_ERRORS[codeOf(error) ?? ""] ?? messageOf(error)}`,
    );
  }
  return `${scheme}://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

/** One of the gateway's HTTP servers. */
export class Listener {
  private readonly server: Server;
  /** Each connection, from before its TLS handshake. */
  private readonly sockets = new Set<Socket>();
  /** The number of responses that are not yet fully written to their sockets. */
  private responses = 0;
  private onFlushed?: () => void;
  private starting?: Promise<string>;

  constructor(
    middleware: Koa.Middleware,
    stopping: AbortSignal,
    log: Log,
    private readonly tls?: Config["tls"],
  ) {
    const app = new Koa().use(async (ctx, next) => {
      await middleware(ctx, next);
      if (isSmall(ctx)) await endOfTurn();
      if (stopping.aborted) ctx.set("Connection", "close");
    });
    app.on("error", (error) => log.debug({ error: messageOf(error) }, "A connection failed"));
    const callback = app.callback();
    const latest = new WeakMap<Duplex, ServerResponse>();
    const flushed = (): void => {
      if (--this.responses === 0) this.onFlushed?.();
    };
    const handle: RequestListener = (request, response) => {
      if (refuseIfMalformed(request, response)) return;
      latest.set(request.socket, response);
      this.responses++;
      void callback(request, response.on("close", flushed));
    };
    this.server = tls
      ? createTlsServer({ ...SERVER_OPTIONS, ...tls, handshakeTimeout: SERVER_OPTIONS.headersTimeout }, handle)
      : createServer(SERVER_OPTIONS, handle);
    this.server.on("clientError", (error, socket) => refuseConnection(error, socket, latest.get(socket)));
    this.server.on("checkExpectation", refuseExpectation);
    this.server.on("connection", (socket: Socket) =>
      this.sockets.add(socket.on("close", () => this.sockets.delete(socket))),
    );
    // A caller who asks before sending a body is told to go on only when the body is wanted.
    this.server.on("checkContinue", (request, response) => {
      request.once("resume", () => {
        if (!response.headersSent) response.writeContinue();
      });
      handle(request, response);
    });
  }

  listen(address: Address): Promise<string> {
    return (this.starting = listenOn(this.server, address, this.tls ? "https" : "http"));
  }

  /** Node's own `close` cuts a response that is ended but not yet sent, and waits for connections that say nothing. */
  async close(): Promise<void> {
    await this.starting?.catch(() => {});
    if (this.responses > 0) await waitAtMost(FLUSH_MS, new Promise<void>((resolve) => (this.onFlushed = resolve)));
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }
}
