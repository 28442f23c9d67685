import { Readable } from "node:stream";
import { RinseError } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import { compressed, isWorthCompressing } from "../formats/compression.js";
import { type Content, jsonContent, lengthOf } from "../formats/content.js";
import { entityTag, isListed, namesState, stateTagOf } from "../formats/entity-tags.js";
import { JSON_TYPE, encodingFor } from "../formats/negotiation.js";
import { toPlainXml } from "../formats/xml-writer.js";
import type { HttpRequest } from "./endpoint.js";

/** A long body leaves in pieces of this size, so that a caller who takes them slowly is told from one who takes none. */
const PIECE_BYTES = 64 * 1024;

interface Representation {
  readonly type: string;
  readonly content: Content;
  /** What its ETag is made of. */
  readonly state: Content;
  readonly isXml?: boolean;
}

/** Gives an answer its format, its ETag and its compression, and hands it to Koa. */
export async function respond(request: HttpRequest, answer: Answer): Promise<void> {
  const { ctx, client, record } = request;
  const { response } = ctx;
  const { status, headers, location, isVerbatim } = answer;
  // A WebSocket has taken the connection over. The status is for the log.
  if (ctx.respond === false) {
    ctx.res.statusCode = status;
    return;
  }
  record.answer = answer;
  const body = await representationOf(answer, request);
  const isLarge = body !== undefined && !isVerbatim && isWorthCompressing(body.type, body.content);
  const encoding = isLarge ? encodingFor(ctx.req.headers) : undefined;
  const isTagged = body && status === 200 && !isVerbatim && request.match?.endpoint.method === "GET";
  const tag = isTagged ? entityTag(await stateTagOf(body.state), body.isXml && "xml", encoding) : undefined;
  const isUnchanged = tag !== undefined && isNotModified(request, tag);

  if (!isVerbatim) response.set("Cache-Control", "no-cache");
  // The app that the gateway is mounted in may have its own reasons to vary.
  for (const [name, value] of Object.entries(headers ?? {})) {
    if (name.toLowerCase() === "vary" && !isVerbatim) response.vary(String(value));
    else response.set(name, value);
  }
  if (location) response.set("Location", client.locationBase + location);
  if (request.responseType && !isVerbatim) response.vary("Accept");
  if (isLarge) response.vary("Accept-Encoding");
  if (tag) response.set("ETag", tag);
  if (!body || isUnchanged) {
    // Koa would write "null" under a JSON type.
    response.remove("Content-Type");
    response.body = null;
  } else {
    response.set("Content-Type", body.type);
    // Text in a value is never to be taken for a page.
    response.set("X-Content-Type-Options", "nosniff");
    if (encoding) response.set("Content-Encoding", encoding);
    const content = encoding ? await compressed(body.content, encoding) : body.content;
    const isLong = Array.isArray(content) || content.length > PIECE_BYTES;
    const pieces = isLong
      ? [content].flat().map((piece) => (typeof piece === "string" ? Buffer.from(piece) : piece))
      : undefined;
    response.body = pieces ? Readable.from(slicesOf(pieces), { highWaterMark: 1 }) : content;
    if (pieces) response.length = lengthOf(pieces);
  }
  response.status = isUnchanged ? 304 : status;
}

function* slicesOf(pieces: readonly Buffer[]): Iterable<Buffer> {
  for (const piece of pieces)
    for (let at = 0; at < piece.length; at += PIECE_BYTES) yield piece.subarray(at, at + PIECE_BYTES);
}

async function representationOf(
  { value, bytes, type, isFinal }: Answer,
  { responseType, match }: HttpRequest,
): Promise<Representation | undefined> {
  if (bytes) return { type: type ?? "application/octet-stream", content: bytes, state: bytes };
  if (value === undefined) return undefined;
  const json = await jsonContent(value);
  // A value that XML cannot carry goes as JSON: the call has been made, and its answer must not be lost or changed.
  const xml =
    !type &&
    responseType &&
    responseType !== JSON_TYPE &&
    (await toPlainXml(value, isFinal ? undefined : match?.endpoint.route?.result));
  if (xml) return { type: `${responseType}; charset=utf-8`, content: xml, state: json, isXml: true };
  return { type: type ?? `${JSON_TYPE}; charset=utf-8`, content: json, state: json };
}

/** Evaluates a GET's `If-None-Match`, and throws when its `If-Match` fails. */
function isNotModified({ ctx }: HttpRequest, tag: string): boolean {
  const { "if-match": ifMatch, "if-none-match": ifNoneMatch } = ctx.req.headers;
  if (ifMatch && !namesState(ifMatch, tag.replace(/\..*"/, '"')))
    throw new RinseError("stale", "The resource has changed since that ETag.");
  return ifNoneMatch !== undefined && isListed(ifNoneMatch, tag);
}
