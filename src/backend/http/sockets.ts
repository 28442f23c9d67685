import type { Socket } from "node:net";
import type { buildConnector } from "undici";
import { respelledHead } from "./header-names.js";
import { readableStart } from "./reply-heads.js";

type Connector = buildConnector.connector;

const lostOnReuse = new WeakSet<object>();

/** Whether this error closed a reused connection before any byte of the reply arrived. */
export const isLostOnReuse = (error: Error): boolean => lostOnReuse.has(error);

/** Patches each socket to respell request headers and repair reply heads, which undici has no options for. */
export const forOldServers = (connect: Connector): Connector => adapting(connect, filterHeads);

/** Respells only the CONNECT request. What is read from the socket afterwards belongs to the tunnel. */
export const forOldProxies = (connect: Connector): Connector => adapting(connect, respellHeads);

function adapting(connect: Connector, adapt: (socket: Socket) => void): Connector {
  return (options, callback) =>
    connect(options, (...outcome) => {
      if (outcome[1]) adapt(outcome[1]);
      callback(...outcome);
    });
}

/** Bodies are written as bytes, so a string is either a request's head or chunk framing, which starts with CR. */
function respellHeads(socket: Socket, onRequest?: () => void): void {
  const write = socket.write.bind(socket) as (data: Uint8Array | string, encoding?: unknown, done?: unknown) => boolean;
  socket.write = (data: Uint8Array | string, encoding?: unknown, done?: unknown): boolean => {
    if (typeof data !== "string" || data.startsWith("\r")) return write(data, encoding, done);
    onRequest?.();
    return write(respelledHead(data), encoding, done);
  };
}

/** A connection has one request at a time, so a reply starts with the first bytes that come after a request's head. */
function filterHeads(socket: Socket): void {
  const read = socket.read.bind(socket);
  let [requests, answers] = [0, 0];
  let held: Buffer | undefined;
  respellHeads(socket, () => requests++);
  socket.read = (size): Buffer | null => {
    for (;;) {
      const chunk = read(size) as Buffer | null;
      if (chunk === null || answers === requests) return chunk;
      const { rest, isFinal } = readableStart(held ? Buffer.concat([held, chunk]) : chunk);
      held = isFinal ? undefined : rest;
      if (!isFinal) continue;
      answers = requests;
      return rest;
    }
  };
  socket.on("error", (error) => {
    if (answers > 0 && answers < requests && !held) lostOnReuse.add(error);
  });
}
