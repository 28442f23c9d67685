import { setTimeout as delay } from "node:timers/promises";
import type Koa from "koa";
import type { WebSocket, WebSocketServer } from "ws";
import { RinseError } from "../errors.js";

const POLL_MS = 200;
const PING_MS = 30_000;
const MAX_SOCKETS = 2000;
const GOING_AWAY = 1001;

/** WebSockets that each wait for one message. */
export class WebSockets {
  private server?: WebSocketServer;
  private isClosed = false;

  /**
   * Takes the request's connection over. The request has passed the usual middleware; listening for
   * the server's `upgrade` event would bypass that, and break requests that offer h2c.
   */
  async pushWhenReady(ctx: Koa.Context, poll: () => Promise<string | undefined>): Promise<void> {
    const { WebSocketServer } = await import("ws");
    const server = (this.server ??= new WebSocketServer({ noServer: true, maxPayload: 1024 }).on(
      "wsClientError",
      refuse,
    ));
    if (this.isClosed || server.clients.size >= MAX_SOCKETS)
      throw new RinseError("unavailable", "No more WebSockets can be opened now; poll the job.", {
        headers: { "Retry-After": "5" },
      });
    const { req, socket } = ctx;
    const parsers = socket.listeners("data") as ((bytes: Buffer) => void)[];
    server.handleUpgrade(req, socket, Buffer.alloc(0), (webSocket) => {
      // The HTTP parser would take frames for requests.
      for (const parser of parsers) socket.off("data", parser);
      watch(webSocket, poll);
    });
    ctx.respond = false;
  }

  /** Those whose job has just ended still get their message. */
  async close(): Promise<void> {
    this.isClosed = true;
    const clients = this.server?.clients ?? new Set<WebSocket>();
    if (clients.size > 0) await delay(2 * POLL_MS);
    for (const client of clients) {
      client.close(GOING_AWAY);
      client.terminate();
    }
  }
}

/** Throws out of `handleUpgrade`, so that a bad handshake gets a problem like any other bad request. */
function refuse({ message }: Error): never {
  throw new RinseError("malformed", `This is no WebSocket handshake: ${message}.`, {
    headers: { "Sec-WebSocket-Version": "13" },
  });
}

function watch(webSocket: WebSocket, poll: () => Promise<string | undefined>): void {
  let timer: NodeJS.Timeout | undefined;
  const pings = setInterval(() => webSocket.ping(), PING_MS);
  const look = async (): Promise<void> => {
    // While the store is away, the job is simply not ready yet.
    const message = await poll().catch(() => undefined);
    if (webSocket.readyState !== webSocket.OPEN) return;
    if (message === undefined) timer = setTimeout(() => void look(), POLL_MS);
    else webSocket.send(message, () => webSocket.close(1000));
  };
  webSocket.on("error", () => webSocket.terminate());
  webSocket.on("close", () => {
    clearTimeout(timer);
    clearInterval(pings);
  });
  void look();
}
