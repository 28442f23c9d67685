import { RinseError, isKind, malformed } from "../../errors.js";
import { escapeText } from "../escape.js";
import { Cursor, INCOMPLETE } from "./cursor.js";
import { Markup, type OpenElement, type ReadOptions } from "./markup.js";
import { ENDS_ELEMENT, RECORD, hex } from "./records.js";
import { type TextEncoding, TextRun, sizedText } from "./text-run.js";
import { ITEM_SIZES } from "./values.js";

/** About the most characters in one piece of the text. */
const PIECE = 64 * 1024;
const LONE_SURROGATE = /[\uD800-\uDFFF]/gu;

/** A record that is read bit by bit, with the bytes or the items that it has left. */
type LongRecord =
  | { readonly encoding: TextEncoding; readonly endsElement: boolean; left: number }
  | { readonly element: OpenElement; readonly type: number; left: number };

/** Turns one message of binary XML (MC-NBFX), in chunks of any size, into XML text. */
export class BinaryReader {
  private readonly markup: Markup;
  private readonly run = new TextRun();
  private readonly open: OpenElement[] = [];
  private long?: LongRecord;
  private hasTable: boolean;
  private chunks: Buffer[] = [];
  private received = 0;
  private consumed = 0;
  private retryAt = 0;
  private piece = "";
  private given = 0;

  constructor(
    /** The message's length in bytes, or Infinity when it is not known in advance. */
    private size: number,
    private readonly options: ReadOptions,
    /** A session's message starts with a table of its new strings (MC-NBFSE). */
    inSession = true,
  ) {
    this.hasTable = !inSession;
    this.markup = new Markup(options);
  }

  /** Gives the text in pieces. The last chunk also checks that the message is whole. */
  *write(chunk: Buffer): Generator<string> {
    this.chunks.push(chunk);
    this.received += chunk.length;
    const toCome = this.size - this.received;
    if (toCome > 0 && this.received < this.retryAt) return;
    const cursor = new Cursor(this.chunks.length > 1 ? Buffer.concat(this.chunks) : chunk, toCome);
    while (cursor.available > 0 && this.tryStep(cursor)) {
      if (this.piece.length >= PIECE) yield this.takePiece();
    }
    this.consumed += cursor.at;
    this.chunks = cursor.available > 0 ? [cursor.bytes.subarray(cursor.at)] : [];
    // An unfinished record is tried again only when it has doubled, or a long one would be read for every chunk.
    this.retryAt = this.received + cursor.available;
    if (toCome === 0 && this.open.length > 0) malformed("it is cut short: an element is not closed");
    if (toCome === 0) this.endRun();
    if (this.piece) yield this.takePiece();
  }

  *end(): Generator<string> {
    if (this.size === this.received) return;
    this.size = this.received;
    yield* this.write(Buffer.alloc(0));
  }

  private takePiece(): string {
    const { piece } = this;
    this.piece = "";
    this.given += piece.length;
    this.options.checkSize(this.given);
    // A .NET string can hold a lone surrogate, which UTF-8 cannot.
    return piece.replace(LONE_SURROGATE, (half) => `&#${half.charCodeAt(0)};`);
  }

  /** False when the next record has not all come. A step changes nothing until it has read what it needs. */
  private tryStep(cursor: Cursor): boolean {
    const start = cursor.at;
    try {
      if (this.long) this.goOn(this.long, cursor);
      else if (this.hasTable) this.record(cursor.byte(), cursor);
      else this.options.dictionary.addTable(cursor);
      this.hasTable = true;
      return true;
    } catch (error) {
      cursor.at = start;
      if (error === INCOMPLETE) return false;
      if (!isKind(error, "malformed")) throw error;
      throw new RinseError("malformed", `${error.message} (at byte ${this.consumed + start + 1} of its binary XML)`);
    }
  }

  private record(type: number, cursor: Cursor): void {
    if (type >= RECORD.firstText) return this.text(type, cursor);
    this.endRun();
    if (type === RECORD.endElement) this.close();
    else if (type === RECORD.comment) cursor.skip(cursor.int31());
    else if (type === RECORD.array) this.array(cursor);
    else this.start(this.markup.element(type, cursor));
  }

  private start(element: OpenElement): void {
    this.open.push(element);
    this.piece += element.startTag;
  }

  private text(type: number, cursor: Cursor): void {
    const endsElement = Boolean(type & ENDS_ELEMENT);
    const plainType = type & ~ENDS_ELEMENT;
    if (plainType === RECORD.startList && endsElement) malformed(`the record ${hex(type)} is not a value`);
    const sized = sizedText(plainType, cursor);
    if (sized) return this.goOn((this.long = { encoding: sized.encoding, endsElement, left: sized.length }), cursor);
    this.endRun();
    this.piece += this.markup.value(plainType, cursor, this.open.at(-1)?.isDouble ?? false);
    if (endsElement) this.close();
  }

  private array(cursor: Cursor): void {
    const element = this.markup.element(cursor.byte(), cursor);
    if (cursor.byte() !== RECORD.endElement) malformed("an array's element is not empty");
    const type = cursor.byte();
    const itemSize = ITEM_SIZES[type] ?? malformed(`an array cannot hold the record ${hex(type)}`);
    const left = cursor.int31();
    cursor.expect(left * itemSize);
    this.options.checkSize(left * (element.startTag.length + element.endTag.length));
    if (left > 0) this.long = { element, type: type - ENDS_ELEMENT, left };
  }

  private goOn(long: LongRecord, cursor: Cursor): void {
    if ("element" in long) {
      const { startTag, endTag, isDouble } = long.element;
      this.piece += startTag + this.markup.value(long.type, cursor, isDouble) + endTag;
      long.left--;
    } else {
      const bytes = cursor.take(Math.min(long.left, cursor.available, PIECE));
      this.piece += escapeText(this.run.add(bytes, long.encoding));
      long.left -= bytes.length;
      if (long.left === 0 && long.endsElement) this.close();
    }
    if (long.left === 0) this.long = undefined;
  }

  private endRun(): void {
    this.piece += this.run.end();
  }

  private close(): void {
    this.endRun();
    this.piece += this.open.pop()?.endTag ?? malformed("an element ends that did not start");
  }
}
