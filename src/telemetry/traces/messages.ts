import { brotliDecompressSync, constants, inflateRawSync, unzipSync } from "node:zlib";
import { isPackage, readPackage } from "../../backend/mime/multipart.js";
import type { Headers } from "../../backend/transport.js";
import { prettyJson } from "../../codec/json/stringify.js";
import type { Value } from "../../codec/json/value.js";
import { TextStream, rivalCharset } from "../../xml/charset.js";
import { parseMediaType } from "../../xml/media-type.js";
import { type CapturedMessage, MARGIN } from "./capture.js";
import type { Mask } from "./mask.js";
import type { ShownAttachment, ShownMessage } from "./trace.js";

const MOST_ATTACHMENTS = 20;

/** `name` is in lower case, and the headers may be in any. */
export const headerNamed = (headers: Headers, name: string): string | undefined =>
  Object.entries(headers)
    .find(([each]) => each.toLowerCase() === name)?.[1]
    ?.toString();

/** A SOAP message, or whatever came in its place, as text with no secret in it. */
export function shownXml(message: CapturedMessage, mask: Mask, bodyLength: number): ShownMessage {
  const { text, attachments = [] } = contentOf(message);
  const isCut = message.isCut || text.length > bodyLength + MARGIN;
  const masked = mask.xml(text.slice(0, bodyLength + MARGIN));
  const isWhole = bodyLength === Infinity;
  const shown = (isWhole ? attachments : attachments.slice(0, MOST_ATTACHMENTS)).map(
    ({ id, type, bytes }): ShownAttachment => ({
      id: mask.scrubber.text(id),
      type,
      bytes: bytes.length,
      base64: isWhole ? mask.scrubber.bytes(bytes, false).toString("base64") : undefined,
    }),
  );
  return {
    headers: mask.headers(message.headers),
    // The end of what was captured may be the start of a secret.
    ...bounded(isCut ? masked.slice(0, -MARGIN) : masked, bodyLength, isCut),
    attachments: shown.length > 0 ? shown : undefined,
  };
}

/** `name` is what the value itself is called. */
export function shownJson(
  value: Value,
  name: string | undefined,
  mask: Mask,
  bodyLength: number,
): Partial<ShownMessage> {
  const room = { values: Math.ceil(bodyLength / 8), characters: bodyLength + MARGIN };
  const excerpt = mask.scrubber.value(mask.redaction.excerpt(value, name, room));
  const text = prettyJson(excerpt);
  const isCut = room.values <= 0 || room.characters <= 0;
  return bounded(room.characters <= 0 ? text.slice(0, -MARGIN) : text, bodyLength, isCut);
}

/** A copy, since a slice would keep all of the text alive. */
function bounded(text: string, length: number, isCut: boolean): Pick<ShownMessage, "body" | "isCut"> {
  const body = Buffer.from(text.slice(0, length)).toString();
  return { body: body || undefined, isCut: isCut || text.length > length || undefined };
}

interface Content {
  readonly text: string;
  readonly attachments?: readonly { id: string; type?: string; bytes: Buffer }[];
}

function contentOf({ headers, chunks, isText, attachments }: CapturedMessage): Content {
  const raw = Buffer.concat(chunks);
  if (isText) {
    const parts = attachments?.map(({ id, type, base64 }) => ({ id, type, bytes: Buffer.from(base64, "base64") }));
    return { text: raw.toString(), attachments: parts };
  }
  const bytes = firstThatWorks(raw, decompressors(headerNamed(headers, "content-encoding")));
  const type = parseMediaType(headerNamed(headers, "content-type"));
  const plain = (): Content => ({ text: decoded(bytes, type.parameters.get("charset")) });
  try {
    if (!isPackage(bytes, type)) return plain();
    const { envelope, charset, attachments: parts } = readPackage(bytes, type);
    return { text: decoded(envelope, charset), attachments: parts };
  } catch {
    // The package is cut short, or damaged.
    return plain();
  }
}

function decompressors(encoding = ""): ((bytes: Buffer) => Buffer)[] {
  const maxOutputLength = 256 * 1024 * 1024;
  if (/^\s*br/i.test(encoding))
    return [(bytes) => brotliDecompressSync(bytes, { finishFlush: constants.BROTLI_OPERATION_FLUSH, maxOutputLength })];
  const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength };
  return /gzip|deflate/i.test(encoding)
    ? [unzipSync, inflateRawSync].map((each) => (bytes) => each(bytes, options))
    : [];
}

function decoded(bytes: Buffer, label: string | undefined): string {
  const inCharset = (charset: () => string | undefined) => (): string => {
    const stream = new TextStream(charset());
    // Without `end`, a character that is cut in two is left out. A short text gives nothing until then.
    return stream.write(bytes) || stream.end();
  };
  return firstThatWorks(bytes.toString(), [
    inCharset(() => label),
    inCharset(() => rivalCharset(bytes, label) ?? label),
  ]);
}

function firstThatWorks<T>(fallback: T, ways: readonly ((given: T) => T)[]): T {
  for (const way of ways) {
    try {
      return way(fallback);
    } catch {
      continue;
    }
  }
  return fallback;
}
