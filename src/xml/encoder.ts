import { cached } from "../collections.js";
import { RinseError } from "../errors.js";
import { iconv } from "./charset.js";

const MARKUP = '<?xml a="1"?>&#+/_:\r\n';

export const isUtf8Label = (charset: string): boolean => /^utf-?8$/i.test(charset);

const isUtf16 = (charset: string): boolean => /^utf-16([lb]e)?$/i.test(charset);

/** Whether XML can be written in it: UTF-16, or a charset that leaves ASCII as it is. */
export function isWritableCharset(charset: string): boolean {
  if (isUtf8Label(charset) || isUtf16(charset)) return true;
  if (!/^[a-z][\w.-]*$/i.test(charset) || /^(base64|hex|binary|cesu)|utf-?7/i.test(charset)) return false;
  return iconv().encodingExists(charset) && iconv().encode(MARKUP, charset).equals(Buffer.from(MARKUP));
}

/**
 * Turns one document into bytes, piece by piece. A character that the charset lacks goes as a reference.
 * The document has no comments or CDATA, and `<`, `>` and an attribute's `"` are escaped in its values.
 */
export class XmlEncoder {
  private place: "text" | "tag" | "attribute" = "text";
  private isFirst = true;
  private readonly encodable = new Map<string, boolean>();

  constructor(private readonly charset: string) {}

  /** A piece ends with a whole character. */
  encode(piece: string): Buffer {
    const { charset, isFirst } = this;
    this.isFirst = false;
    if (!isUtf16(charset)) {
      const text = piece.replace(/[<>"\u0080-\u{10FFFF}]/gu, (char) => this.written(char));
      return iconv().encode(text, charset);
    }
    // Plain UTF-16 requires a byte-order mark, and UTF-16LE and UTF-16BE forbid one.
    const bytes = Buffer.from(isFirst && charset.endsWith("16") ? `\uFEFF${piece}` : piece, "utf16le");
    return /be$/i.test(charset) ? bytes.swap16() : bytes;
  }

  private written(char: string): string {
    if (char === "<") this.place = "tag";
    else if (char === ">") this.place = this.place === "tag" ? "text" : this.place;
    else if (char !== '"') return this.has(char) ? char : this.referenceTo(char);
    else if (this.place !== "text") this.place = this.place === "tag" ? "attribute" : "tag";
    return char;
  }

  private has(char: string): boolean {
    // Invalid bytes decode as U+FFFD, so that character would pass the round trip falsely.
    const survives = (): boolean => iconv().decode(iconv().encode(char, this.charset), this.charset) === char;
    return char !== "\uFFFD" && char.length === 1 && cached(this.encodable, char, survives);
  }

  private referenceTo(char: string): string {
    if (this.place !== "tag") return `&#${char.codePointAt(0)};`;
    throw new RinseError(
      "configuration",
      `The request was not sent: the name of an element or attribute has "${char}", which ${this.charset} lacks, and a name cannot hold a reference. Change backend.xml.charset.`,
    );
  }
}
