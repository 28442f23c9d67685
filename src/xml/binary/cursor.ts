import { isUtf8 } from "node:buffer";
import { malformed } from "../../errors.js";

/** Thrown when a record goes on in bytes that have not come yet. It is control flow, and never leaves the reader. */
export const INCOMPLETE = Symbol("incomplete");

export function utf8Of(bytes: Buffer): string {
  const text = bytes.toString();
  return text.includes("\uFFFD") && !isUtf8(bytes) ? malformed("a text is not valid UTF-8") : text;
}

/** A length or an id: seven bits a byte, the lowest first. */
export function int31Bytes(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...int31Bytes(value >>> 7)];
}

/** Reads the bytes of a message that have arrived. `toCome` is the number still to arrive. */
export class Cursor {
  at = 0;

  constructor(
    readonly bytes: Buffer,
    private readonly toCome = 0,
  ) {}

  get available(): number {
    return this.bytes.length - this.at;
  }

  /** Refuses a length that the message cannot hold, before anything waits for it. */
  expect(length: number): number {
    if (length > this.available + this.toCome) malformed("a record is longer than the rest of the message");
    return length;
  }

  /** Passes over so many bytes, and gives where they start. */
  skip(length: number): number {
    if (this.expect(length) > this.available) throw INCOMPLETE;
    this.at += length;
    return this.at - length;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  peek(): number {
    const byte = this.byte();
    this.at--;
    return byte;
  }

  unsigned(width: number): number {
    return this.bytes.readUIntLE(this.skip(width), width);
  }

  signed(width: number): number {
    return this.bytes.readIntLE(this.skip(width), width);
  }

  int31(): number {
    for (let value = 0, shift = 0; ; shift += 7) {
      const byte = this.byte();
      if (shift === 28 && byte > 7) malformed("a length or an id has more than 31 bits");
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  string(): string {
    return utf8Of(this.take(this.int31()));
  }
}
