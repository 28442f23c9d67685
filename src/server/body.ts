import type { IncomingMessage } from "node:http";
import type Koa from "koa";
import type { Lease } from "../backend/budget.js";
import { RinseError } from "../errors.js";
import { concatenated } from "../pace.js";
import { inTurns } from "../turns.js";

/** What a body parser earlier in the host's app leaves behind. */
interface ParsedRequest {
  rawBody?: string | Buffer;
  body?: unknown;
}

/** For each request whose body will never be whole: why. Its reader, if it has one by then, is told at once. */
const aborted = new WeakMap<IncomingMessage, RinseError>();
const ABORTED = Symbol("aborted");

export function abortBody(request: IncomingMessage, reason: RinseError): void {
  if (request.complete) return;
  aborted.set(request, reason);
  request.emit(ABORTED, reason);
}

/** The request's body. It is refused as soon as it is known to pass the limit. */
export async function readBody(ctx: Koa.Context, limit: number, lease?: Lease): Promise<Buffer> {
  const { req } = ctx;
  const tooLarge = (): RinseError =>
    new RinseError("too-large", `The body is larger than the limit of ${limit} bytes.`);
  if (Number(req.headers["content-length"]) > limit) throw tooLarge();
  if (!/^(identity)?$/i.test(req.headers["content-encoding"] ?? "")) {
    throw new RinseError("unsupported-type", "A compressed body is not accepted.", {
      headers: { "Accept-Encoding": "identity" },
    });
  }
  if (req.headers["content-range"] !== undefined)
    throw new RinseError("malformed", "A part of a body (Content-Range) is not accepted; send all of it.");
  if (req.readableEnded) return alreadyRead(ctx.request as ParsedRequest);
  const left = (): RinseError => new RinseError("cancelled", "The caller left before its body had arrived.");
  if (req.destroyed || aborted.has(req)) throw aborted.get(req) ?? left();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      try {
        if ((size += chunk.length) > limit) throw tooLarge();
        lease?.receive(size);
        chunks.push(chunk);
      } catch (error) {
        // The rest is still read and dropped, so that the caller gets to hear the refusal.
        req.off("data", take);
        chunks.length = 0;
        reject(error);
      }
    };
    req.on("data", take);
    req.on("end", () => resolve(chunks.length === 1 ? (chunks.pop() as Buffer) : inTurns(concatenated(chunks))));
    req.on("error", () => reject(left())).on(ABORTED, reject);
  });
}

function alreadyRead({ rawBody, body }: ParsedRequest): Buffer {
  if (rawBody !== undefined || body === undefined) return Buffer.from(rawBody ?? "");
  // Its parsed form has lost the digits of large numbers.
  throw new RinseError("internal", "The body was read by another middleware.", {
    internal: "put gateway.middleware before the body parser",
  });
}
