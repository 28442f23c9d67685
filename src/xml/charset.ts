import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import type Iconv from "iconv-lite";
import { once } from "../collections.js";
import { RinseError, codeOf, isKind } from "../errors.js";
import { quote } from "../text.js";
import { unfinishedUtf8 } from "./utf8.js";

// Node 20 reads windows-1252 as Latin-1, so other charsets than Unicode's go to iconv-lite, loaded when one is met.
export const iconv = once(() => createRequire(import.meta.url)("iconv-lite") as typeof Iconv);

const MARKS: readonly [start: Buffer, charset: string][] = [
  [Buffer.from([0xef, 0xbb, 0xbf]), "utf-8"],
  [Buffer.from([0xff, 0xfe, 0, 0]), "utf-32le"],
  [Buffer.from([0, 0, 0xfe, 0xff]), "utf-32be"],
  [Buffer.from([0xff, 0xfe]), "utf-16le"],
  [Buffer.from([0xfe, 0xff]), "utf-16be"],
];

const QUESTION_MARK = 63;
/** How many bytes it takes to see a byte-order mark and an XML declaration. */
export const SNIFF_BYTES = 256;
/** How much a service may have printed before its declaration. */
const STRAY_BYTES = 16 * 1024;

/** The charset of a text that starts with these bytes: by its mark, else its label, else its declaration. */
function detectCharset(head: Buffer, label: string | undefined): string {
  const marked = MARKS.find(([start]) => head[0] === start[0] && head.subarray(0, start.length).equals(start));
  if (marked) return marked[1];
  if (head[0] && head[1] === 0) return "utf-16le";
  if (head[0] === 0 && head[1]) return "utf-16be";
  return canonical(label || declaredCharset(head) || "utf-8");
}

function declaredCharset(head: Buffer): string | undefined {
  const start = head[1] === QUESTION_MARK ? 0 : head.subarray(0, STRAY_BYTES).indexOf("<?xml");
  // A declaration that comes after the root's start tag is part of a value.
  if (start < 0 || (start > 0 && /<(\S+:)?(Envelope|\w+ xmlns)|CDATA/.test(head.toString("latin1", 0, start))))
    return undefined;
  return /^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/.exec(head.toString("latin1", start, start + SNIFF_BYTES))?.[1];
}

/** The charset that a text's declaration names, when its label names another. */
export function rivalCharset(head: Buffer, label: string | undefined): string | undefined {
  const declared = label ? declaredCharset(head) : undefined;
  return declared && detectCharset(head, declared) !== detectCharset(head, label) ? declared : undefined;
}

function canonical(charset: string): string {
  const named = charset.toLowerCase();
  // Text that was UTF-16 in a .NET string keeps saying so after it is saved as UTF-8.
  return /^(utf-?(8|16.*)|unicode|(us-)?ascii)$/.test(named) ? "utf-8" : named;
}

type Decode = (bytes: Buffer | undefined) => string;

function decoderFor(charset: string): Decode {
  if (charset === "utf-8") return utf8Decoder();
  if (/^utf-16[lb]e$/.test(charset)) {
    const decoder = new TextDecoder(charset, { fatal: true });
    return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
  }
  if (!iconv().encodingExists(charset) || /^(base64|hex|binary)$/.test(charset)) {
    throw new RinseError("unsupported-type", `the charset ${quote(charset)} is unknown`);
  }
  const decoder = iconv().getDecoder(charset);
  return (bytes) => {
    const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? "";
    if (text.includes("\uFFFD")) throw notValid(charset);
    return text;
  };
}

/** Several times faster than TextDecoder, and its strings take one byte a character where they can. */
function utf8Decoder(): Decode {
  let held: Buffer | undefined;
  let isFirst = true;
  return (piece) => {
    if (!piece && !held) return "";
    const bytes = held && piece ? Buffer.concat([held, piece]) : ((held ?? piece) as Buffer);
    const end = bytes.length - (piece ? unfinishedUtf8(bytes) : 0);
    held = end < bytes.length ? bytes.subarray(end) : undefined;
    if (!isUtf8(held ? bytes.subarray(0, end) : bytes)) throw notValid("utf-8");
    const start = isFirst && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
    isFirst &&= end === 0;
    return bytes.toString("utf8", start, end);
  };
}

function notValid(charset: string): RinseError {
  return new RinseError("malformed", `it has bytes that are not valid ${charset.toUpperCase()}`);
}

/** Decodes a text piece by piece. Bytes that are not valid in its charset are refused, never replaced. */
export class TextStream {
  private head: Buffer = Buffer.alloc(0);
  private charset = "";
  private decode?: Decode;

  constructor(private readonly label?: string) {}

  write(bytes: Buffer): string {
    if (this.decode) return this.strictly(this.decode, bytes);
    this.head = this.head.length > 0 ? Buffer.concat([this.head, bytes]) : bytes;
    return this.head.length < SNIFF_BYTES ? "" : this.strictly(this.start(), this.head);
  }

  end(): string {
    if (this.decode) return this.strictly(this.decode, undefined);
    const decode = this.start();
    return this.strictly(decode, this.head) + this.strictly(decode, undefined);
  }

  private start(): Decode {
    this.charset = detectCharset(this.head, this.label);
    return (this.decode = decoderFor(this.charset));
  }

  private strictly(decode: Decode, bytes: Buffer | undefined): string {
    try {
      return decode(bytes);
    } catch (error) {
      if (codeOf(error) !== "ERR_ENCODING_INVALID_ENCODED_DATA" && !isKind(error, "malformed")) throw error;
      throw bytes ? notValid(this.charset) : new RinseError("malformed", "it is cut short inside a character");
    }
  }
}

export function decodeText(bytes: Buffer, label?: string): string {
  const stream = new TextStream(label);
  return stream.write(bytes) + stream.end();
}

/** Decodes a file that a person saved. One in an unmarked code page is refused with the line that shows it. */
export function decodeFile(bytes: Buffer, label?: string): string {
  try {
    return decodeText(bytes, label);
  } catch (error) {
    if (!(error instanceof RinseError) || !error.message.endsWith("UTF-8")) throw error;
    const line = bytes.toString().split("\uFFFD")[0]?.split("\n").length;
    throw new RinseError("malformed", `it is in a legacy code page, not UTF-8 (line ${line}); save it as UTF-8`);
  }
}
