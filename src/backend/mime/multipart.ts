import type { Attachment } from "../../codec/attachments.js";
import { RinseError } from "../../errors.js";
import { type Work, atOnce } from "../../turns.js";
import { type MediaType, parseMediaType } from "../../xml/media-type.js";

interface Part {
  readonly headers: ReadonlyMap<string, string>;
  readonly bytes: Buffer;
}

interface Package {
  readonly envelope: Buffer;
  readonly charset?: string;
  readonly attachments: readonly Attachment[];
}

const [CR, LF, LESS] = [13, 10, 60];
const PACKAGE_START = /^\s*--\S+\s*\ncontent-/i;
/** MIME allows 70 characters, and some toolkits take more. */
const LONGEST_BOUNDARY = 256;
const LONGEST_LINE = 1000;
const BYTES_PER_STEP = 64 * 1024;
export const withoutBrackets = (id = ""): string => id.trim().replace(/^<|>$/g, "");

/** Whether a body that starts so is a MIME package. Services mislabel both packages and plain envelopes. */
export function isPackage(head: Buffer, { type, parameters }: MediaType): boolean {
  if (type !== "multipart/related") return head[0] !== LESS && PACKAGE_START.test(head.toString("latin1", 0, 512));
  const start = head.toString("latin1", 0, 512);
  return !/^(\xEF\xBB\xBF)?\s*</.test(start) || start.includes(`--${parameters.get("boundary") ?? ""}`);
}

/** Takes a `multipart/related` body apart: MTOM, or SOAP with attachments. */
export function readPackage(body: Buffer, type: MediaType): Package {
  return atOnce(unpack(body, type));
}

export function* unpack(body: Buffer, { parameters }: MediaType): Work<Package> {
  const boundary = parameters.get("boundary") ?? /^\s*--(\S+)/.exec(body.toString("latin1", 0, 200))?.[1] ?? "";
  if (boundary.length > LONGEST_BOUNDARY) throw new RinseError("bad-reply", "its MIME boundary is too long");
  const start = withoutBrackets(parameters.get("start"));
  const isStart = ({ headers }: Part): boolean => withoutBrackets(headers.get("content-id")) === start;
  const attachments: Attachment[] = [];
  const attach = ({ headers, bytes }: Part): void => {
    const location = headers.get("content-location");
    const id = withoutBrackets(headers.get("content-id")) || location || `part ${attachments.length}`;
    attachments.push({ id, location, type: headers.get("content-type") ?? "application/octet-stream", bytes });
  };
  // The first part is the root unless `start` names a later one, so parts are held until the root is known.
  const waiting: Part[] = [];
  let root: Part | undefined;
  for (const bytes of splitParts(body, `--${boundary}`)) {
    yield;
    if (!bytes) continue;
    const part = yield* readPart(bytes);
    if (!root && (!start || isStart(part))) {
      root = part;
      waiting.splice(0).forEach(attach);
    } else if (root) attach(part);
    else waiting.push(part);
  }
  root ??= waiting.shift();
  if (!root) throw new RinseError("bad-reply", "it is a MIME package with no parts");
  waiting.forEach(attach);
  const charset =
    parseMediaType(root.headers.get("content-type")).parameters.get("charset") ?? parameters.get("charset");
  return { envelope: root.bytes, charset, attachments };
}

/** Yields each part, and undefined at the points where the search may be paused. */
function* splitParts(body: Buffer, delimiter: string): Iterable<Buffer | undefined> {
  let [start, newline] = [-1, 2];
  for (let from = 0; from < body.length;) {
    const found = body.subarray(from, from + BYTES_PER_STEP + delimiter.length).indexOf(delimiter);
    const at = from + found;
    from = found < 0 ? from + BYTES_PER_STEP : at + 1;
    yield undefined;
    if (found < 0 || (at > 0 && body[at - 1] !== LF)) continue;
    const after = at + delimiter.length;
    const ending = /^(?:--|[ \t]*\r?\n)/.exec(body.toString("latin1", after, after + 80))?.[0];
    if (!ending) continue;
    // The line end before a delimiter is not content. The first delimiter shows whether it is CRLF or LF.
    if (start >= 0) yield body.subarray(start, Math.max(start, at - (newline === 2 && body[at - 2] === CR ? 2 : 1)));
    else newline = ending.endsWith("\r\n") ? 2 : 1;
    if (ending === "--") return;
    start = after + ending.length;
  }
  throw new RinseError("bad-reply", "its MIME package is cut short");
}

function* readPart(part: Buffer): Work<Part> {
  const head = part.toString("latin1", 0, 16_384);
  const end = /(?:^|\r?\n)\r?\n|\r?\n$/.exec(head);
  if (!end) throw new RinseError("bad-reply", "one of its MIME parts has no end to its headers");
  const lines = head
    .slice(0, end.index)
    .replace(/\r?\n[ \t]+/g, " ")
    .split(/\r?\n/);
  const headers = new Map(
    lines.map((line) => [line.slice(0, line.indexOf(":")).toLowerCase(), line.slice(line.indexOf(":") + 1).trim()]),
  );
  return {
    headers,
    bytes: yield* decodeTransfer(part.subarray(end.index + end[0].length), headers.get("content-transfer-encoding")),
  };
}

/** Decodes as much of a text as it can, and gives back the end that needs what follows. */
type Decode = (text: string, isLast: boolean) => [bytes: Buffer, rest: string];

const fromBase64: Decode = (text, isLast) => {
  const digits = text.replace(/[^\w+/=-]+/g, "");
  const end = digits.length - (isLast ? 0 : digits.length % 4);
  return [Buffer.from(digits.slice(0, end), "base64"), digits.slice(end)];
};

const fromQuotedPrintable: Decode = (text, isLast) => {
  const unfinished = isLast ? "" : (/=(?:[0-9a-f]|[ \t]*\r?)$/i.exec(text.slice(-LONGEST_LINE))?.[0] ?? "");
  const byteOf = (_: string, hex?: string): string => (hex ? String.fromCharCode(parseInt(hex, 16)) : "");
  const decoded = text.slice(0, text.length - unfinished.length).replace(/=(?:([0-9a-f]{2})|[ \t]*\r?\n)/gi, byteOf);
  return [Buffer.from(decoded, "latin1"), unfinished];
};

const DECODERS = new Map([
  ["base64", fromBase64],
  ["quoted-printable", fromQuotedPrintable],
]);

function* decodeTransfer(bytes: Buffer, encoding = ""): Work<Buffer> {
  const decode = DECODERS.get(encoding.toLowerCase());
  if (!decode) return bytes;
  const whole = Buffer.allocUnsafe(bytes.length);
  let [length, held] = [0, ""];
  for (let start = 0; start < bytes.length; start += BYTES_PER_STEP) {
    const end = start + BYTES_PER_STEP;
    const [decoded, rest] = decode(held + bytes.toString("latin1", start, end), end >= bytes.length);
    length += decoded.copy(whole, length);
    held = rest;
    yield;
  }
  return whole.subarray(0, length);
}
