import { type Tag, attributeOf } from "../../xml/names.js";
import { ADDRESSING } from "../../xml/namespaces.js";
import { StreamParser, type XmlHandler } from "../../xml/stream-parser.js";

/** Text is taken in small steps, so that little of the Body is parsed for nothing. */
const STEP = 256;
const HEADER_DEPTH = 3;

/** Finds the WS-Addressing headers in the start of an envelope's text. */
export class AddressingScan implements XmlHandler {
  /** By local name. */
  readonly headers = new Map<string, string>();
  private readonly parser = new StreamParser(this, Infinity);
  private depth = 0;
  private current?: string;
  private isAtBody = false;

  write(text: string): this {
    for (let at = 0; at < text.length && !this.isAtBody; at += STEP) this.parser.write(text.slice(at, at + STEP));
    return this;
  }

  /** Flushes the parser once the whole envelope has been written. */
  end(): void {
    if (!this.isAtBody) this.parser.end();
  }

  open(tag: Tag): void {
    this.depth++;
    this.isAtBody ||= this.depth === HEADER_DEPTH - 1 && tag.local === "Body";
    if (this.isAtBody || this.depth !== HEADER_DEPTH || tag.namespace !== ADDRESSING) return;
    // Only a RelatesTo with the reply relationship names the request.
    if (!/(^|[/:])reply$/i.test(attributeOf(tag, "RelationshipType") ?? "reply")) return;
    this.current = tag.local;
    this.headers.set(tag.local, "");
  }

  text(text: string): void {
    if (this.current) this.headers.set(this.current, this.headers.get(this.current) + text);
  }

  close(): void {
    this.depth--;
    this.current = undefined;
  }
}
