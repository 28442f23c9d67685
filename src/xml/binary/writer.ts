import { flattened } from "../../pace.js";
import type { Work } from "../../turns.js";
import { Scope, type Tag } from "../names.js";
import { parseInTurns } from "../parse-in-turns.js";
import { StreamParser, type XmlHandler } from "../stream-parser.js";
import { int31Bytes } from "./cursor.js";
import { BY_ID, ENDS_ELEMENT, LETTERS, PREFIXED, RECORD } from "./records.js";
import { STATIC_STRINGS } from "./static-strings.js";

/** Mono spells the last five strings with a capital, so they are written out. */
const IDS = new Map(STATIC_STRINGS.slice(0, -5).map((text, index) => [text, 2 * index]));
const EMPTY_TABLE = 0;
/** The largest sizes that fit a length field of one, two and four bytes. */
const LARGEST_SIZES = [0xff, 0xffff, Infinity];
const [FIRST_SIZE, PIECE_SIZE] = [2048, 64 * 1024];

/** Whole groups of Base64, and few enough for the 64 KB that a streaming service holds at once. */
const BASE64_PIECE = 32 * 1024;

export interface WriteOptions {
  /** A session's message starts with a table of its new strings (MC-NBFSE). One by itself has none. */
  readonly inSession?: boolean;
  /** The local names of the elements whose Base64 goes as bytes. */
  readonly bytes?: ReadonlySet<string>;
  /** Whether long binary values are split into several records. */
  readonly inPieces?: boolean;
}

/** One message of binary XML. Other values than bytes stay text, so none can change; it adds no strings to a session. */
export function* writeBinary(
  xml: Iterable<string>,
  take: (piece: Buffer) => void,
  options: WriteOptions = { inSession: true },
): Work<void> {
  const writer = new BinaryWriter(take, options);
  yield* parseInTurns(new StreamParser(writer, Infinity), xml);
  writer.flush();
}

class BinaryWriter implements XmlHandler {
  private buffer = Buffer.allocUnsafe(FIRST_SIZE);
  private length = 0;
  private pendingText = "";
  private readonly scopes = [Scope.root];
  private holdsBytes = false;

  constructor(
    private readonly take: (piece: Buffer) => void,
    private readonly options: WriteOptions,
  ) {
    if (options.inSession) this.bytes([EMPTY_TABLE]);
  }

  flush(): void {
    for (let at = 0; at < this.length; at += PIECE_SIZE)
      this.take(this.buffer.subarray(at, Math.min(at + PIECE_SIZE, this.length)));
  }

  open({ prefix, local, scope, attributes }: Tag): void {
    if (this.pendingText) this.value(this.pendingText, 0);
    this.pendingText = "";
    this.name(prefix, local, RECORD.element, RECORD.letteredElement);
    if (scope !== this.scopes.at(-1)) {
      for (const [declared, namespace] of scope.declared) this.name(declared, namespace, RECORD.xmlns);
    }
    this.scopes.push(scope);
    for (const attribute of attributes) {
      this.name(attribute.prefix, attribute.local, RECORD.attribute, RECORD.letteredAttribute);
      this.value(attribute.value, 0);
    }
    this.holdsBytes = this.options.bytes?.has(local) ?? false;
  }

  text(text: string): void {
    this.pendingText += flattened(text);
    while (this.holdsBytes && this.options.inPieces && this.pendingText.length > BASE64_PIECE) {
      const piece = this.pendingText.slice(0, BASE64_PIECE);
      if (!(this.holdsBytes = isBase64(piece))) return;
      this.value(piece, 0, "base64");
      this.pendingText = this.pendingText.slice(BASE64_PIECE);
    }
  }

  close(): void {
    if (this.pendingText)
      this.value(this.pendingText, ENDS_ELEMENT, this.holdsBytes && isBase64(this.pendingText) ? "base64" : "utf8");
    else this.bytes([RECORD.endElement]);
    this.pendingText = "";
    this.holdsBytes = false;
    this.scopes.pop();
  }

  private name(prefix: string, name: string, plain: number, lettered?: number): void {
    const id = name ? IDS.get(name) : undefined;
    const letter = prefix.length === 1 ? LETTERS.indexOf(prefix) : -1;
    if (lettered !== undefined && letter >= 0) {
      this.bytes([lettered + letter + (id === undefined ? LETTERS.length : 0)]);
    } else {
      this.bytes([plain + (prefix ? PREFIXED : 0) + (id === undefined ? 0 : BY_ID)]);
      if (prefix) this.string(prefix);
    }
    if (id === undefined) this.string(name);
    else this.bytes(int31Bytes(id));
  }

  private value(text: string, ending: number, encoding: "utf8" | "base64" = "utf8"): void {
    const size = Buffer.byteLength(text, encoding);
    if (size === 0) return this.bytes([RECORD.emptyText + ending]);
    const rank = LARGEST_SIZES.findIndex((largest) => size <= largest);
    this.bytes([(encoding === "utf8" ? RECORD.chars : RECORD.bytes) + 2 * rank + ending]);
    this.reserve(4 + size);
    this.length = this.buffer.writeUIntLE(size, this.length, 2 ** rank);
    this.length += this.buffer.write(text, this.length, encoding);
  }

  private string(text: string): void {
    const size = Buffer.byteLength(text);
    this.bytes(int31Bytes(size));
    this.reserve(size);
    this.length += this.buffer.write(text, this.length);
  }

  private bytes(bytes: readonly number[]): void {
    this.reserve(bytes.length);
    for (const byte of bytes) this.buffer[this.length++] = byte;
  }

  private reserve(size: number): void {
    if (this.length + size <= this.buffer.length) return;
    this.flush();
    this.buffer = Buffer.allocUnsafe(Math.max(size, Math.min(4 * this.buffer.length, PIECE_SIZE)));
    this.length = 0;
  }
}

/** Only canonical Base64 is sent as bytes, because an element of the same name may hold ordinary text. */
function isBase64(text: string): boolean {
  return Buffer.from(text, "base64").toString("base64") === text;
}
