import { Attachments } from "../codec/attachments.js";
import type { Departures } from "../codec/departures.js";
import { unreadable } from "../codec/soap/message-reader.js";
import { RinseError, isKind } from "../errors.js";
import { concatenated } from "../pace.js";
import { type Work, inTurns } from "../turns.js";
import { SNIFF_BYTES, TextStream, rivalCharset } from "../xml/charset.js";
import { type MediaType, parseMediaType } from "../xml/media-type.js";
import { ErrorPage } from "./failures.js";
import { isPackage, unpack } from "./mime/multipart.js";
import { type Headers, type ReplySink, headerOf } from "./transport.js";

const BYTES_PER_STEP = 8 * 1024;
/** This many bytes are parsed without yielding to the event loop. The rest is parsed in steps. */
const READ_AT_ONCE = 128 * 1024;

/** Takes an envelope's text as it arrives. */
export interface EnvelopeReader<T> {
  readonly departures: Departures;
  attach(attachments: Attachments): void;
  write(text: string): void;
  end(): T | Promise<T>;
}

export interface Reply<T> {
  readonly message: T;
  readonly headers: Headers;
}

/** Turns a reply's bytes into an envelope's text and attachments. */
export class EnvelopeSink<T extends { fault?: unknown }> implements ReplySink<Reply<T>> {
  private status = 0;
  private headers: Headers = {};
  private type: MediaType = parseMediaType();
  private text?: TextStream;
  private received = 0;
  /** Bytes are buffered until their format can be detected, or to the end if the reply cannot be streamed. */
  private readonly parts: Buffer[] = [];

  constructor(private readonly reader: EnvelopeReader<T>) {}

  start(status: number, headers: Headers): void {
    [this.status, this.headers] = [status, headers];
    this.type = parseMediaType(headerOf(headers, "content-type"));
  }

  write(piece: Buffer): void | Promise<void> {
    const isSniffed = this.received >= SNIFF_BYTES;
    this.received += piece.length;
    const bytes = isSniffed || this.parts.length === 0 ? piece : Buffer.concat([...this.parts.splice(0), piece]);
    if (!isSniffed && this.received >= SNIFF_BYTES) this.text = this.streamFor(bytes);
    if (!this.text) return void this.parts.push(bytes);
    try {
      if (this.received <= READ_AT_ONCE) return this.reader.write(this.text.write(bytes));
      const rest = inTurns(this.readText(this.text, bytes));
      return rest instanceof Promise
        ? rest.catch((error: unknown) => Promise.reject(this.explained(error)))
        : undefined;
    } catch (error) {
      throw this.explained(error);
    }
  }

  async end(): Promise<Reply<T>> {
    try {
      if (this.text) this.reader.write(this.text.end());
      else if (this.received > 0) await inTurns(this.readWhole());
      const message = await this.reader.end();
      if (this.status >= 400 && !message.fault) throw new RinseError("bad-reply", "it is an error with no SOAP fault");
      return { message, headers: this.headers };
    } catch (error) {
      throw this.explained(error);
    }
  }

  /** Returns undefined when the reply cannot be streamed: it is multipart, or its two charset labels disagree. */
  private streamFor(head: Buffer): TextStream | undefined {
    const label = this.type.parameters.get("charset");
    return isPackage(head, this.type) || rivalCharset(head, label) ? undefined : new TextStream(label);
  }

  private *readWhole(): Work<void> {
    const bytes = yield* concatenated(this.parts);
    const { envelope, charset, attachments } = isPackage(bytes, this.type)
      ? yield* unpack(bytes, this.type)
      : { envelope: bytes, charset: this.type.parameters.get("charset"), attachments: [] };
    const rival = rivalCharset(envelope, charset);
    const isMislabelled = rival !== undefined && !(yield* isValidIn(charset, envelope));
    if (isMislabelled) this.reader.departures.note("wrong-charset", `${charset}, declared as ${rival}`);
    const text = new TextStream(isMislabelled ? rival : charset);
    this.reader.attach(new Attachments(attachments));
    yield* this.readText(text, envelope);
    this.reader.write(text.end());
  }

  private *readText(text: TextStream, bytes: Buffer): Work<void> {
    for (let start = 0; start < bytes.length; start += BYTES_PER_STEP) {
      this.reader.write(text.write(bytes.subarray(start, start + BYTES_PER_STEP)));
      yield;
    }
  }

  private explained(error: unknown): unknown {
    const isPage = this.type.type === "text/html" && this.received > 0 && isKind(error, "malformed");
    const cause = isPage
      ? new RinseError("bad-reply", "it is an HTML page, not SOAP", { internal: error.message })
      : error;
    const explained = unreadable(
      cause,
      this.status === 200 ? "The service's reply" : `The service's reply (HTTP ${this.status})`,
    );
    return explained instanceof RinseError && this.status >= 500
      ? new ErrorPage(explained.kind, explained.message, explained.details)
      : explained;
  }
}

function* isValidIn(charset: string | undefined, bytes: Buffer): Work<boolean> {
  const text = new TextStream(charset);
  try {
    for (let start = 0; start < bytes.length; start += BYTES_PER_STEP) {
      text.write(bytes.subarray(start, start + BYTES_PER_STEP));
      yield;
    }
    text.end();
    return true;
  } catch (error) {
    if (isKind(error, "malformed", "unsupported-type")) return false;
    throw error;
  }
}
