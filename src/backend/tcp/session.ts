import { setTimeout as delay } from "node:timers/promises";
import { unreadable } from "../../codec/soap/message-reader.js";
import { isKind, malformed } from "../../errors.js";
import { Dictionary } from "../../xml/binary/dictionary.js";
import { hex } from "../../xml/binary/records.js";
import { ADDRESSING } from "../../xml/namespaces.js";
import { BinaryDecoder, TEXT_TYPE } from "../binary/decoder.js";
import type { Cancellation } from "../cancellation.js";
import { checkReplySize, connectionError } from "../failures.js";
import { Refusal } from "../outcome.js";
import type { Payload } from "../payload.js";
import type { ReplySink } from "../transport.js";
import { AddressingScan } from "./addressing.js";
import { END, FRAME, envelopeRecord, readChunkSize, readFault, readSize, sized } from "./framing.js";
import { framingFault, hungUpEarly, streamCutOff } from "./refusals.js";
import type { TcpConnection } from "./connection.js";

export interface Call<T> {
  /** Binary XML. */
  readonly message: Payload;
  readonly messageId?: string;
  readonly oneWay: boolean;
  /** A secure conversation has to be cancelled before its session ends. */
  readonly isInConversation: boolean;
  /** Whether the message is larger than any that the service is known to take. */
  readonly mayBeTooLarge: boolean;
  readonly doubles: ReadonlySet<string>;
  readonly sink: ReplySink<T>;
  readonly cancellation: Cancellation;
}

const HEADERS = { "content-type": TEXT_TYPE };
/** How long a one-way call waits to hear that it was refused, when the service does not end the session sooner. */
const ONE_WAY_GRACE_MS = 100;
/** A fault can be lost if the service closes with bytes unread, so it gets this long to refuse a size first. */
const SIZE_GRACE_MS = 200;
/** A session's strings are never forgotten, so one that has gathered this many bytes of them is ended. */
const LARGEST_DICTIONARY = 1024 * 1024;
/** WCF can give a session up after a fault that the operation did not declare. */
const UNDECLARED_FAULT = /\/(dispatcher|addressing|addressing\/soap)\/fault$/;
/** WCF ends the action of a declared fault in this word too. */
const ANY_FAULT = /fault$/i;
const NO_KNOWN_MESSAGE = `${ADDRESSING}/unspecified`;

/** One connection after its preamble. It carries one call at a time. */
export class Session {
  private readonly dictionary = new Dictionary();
  private isSpent = false;
  private hasEnded = false;
  private isSending = false;
  private hasFault = false;

  constructor(
    readonly connection: TcpConnection,
    private readonly responseBytes: number,
    /** A streamed session carries only one call. */
    private readonly isStreamed = false,
  ) {}

  get isReusable(): boolean {
    return (
      !this.isSpent &&
      !this.isSending &&
      !this.hasEnded &&
      this.connection.isQuiet &&
      this.dictionary.size < LARGEST_DICTIONARY
    );
  }

  /** Whether the reply shows that the request's size is allowed. A stream can be answered before it has been read. */
  get hasTakenAll(): boolean {
    return !this.isStreamed || !(this.isSending || this.hasFault);
  }

  /** Resolves when the sink has had the whole reply. */
  async call<T>(call: Call<T>): Promise<void> {
    call.sink.start(200, HEADERS);
    try {
      this.hasEnded = this.isStreamed;
      if (call.oneWay && !this.isStreamed) return await this.notify(call);
      void this.send(call);
      await this.readRecord(await this.fromConnection(this.connection.byte()), call);
    } catch (error) {
      if (this.isStreamed && (error instanceof Refusal || (call.mayBeTooLarge && isKind(error, "connection-lost"))))
        throw streamCutOff(error);
      // A service reads all of a sized message before it does anything.
      if (this.isSending && !this.isStreamed && isKind(error, "connection-lost")) throw hungUpEarly(error);
      throw isKind(error, "malformed") ? unreadable(error, "The service's reply") : error;
    }
  }

  end(): void {
    this.connection.end(this.hasEnded ? Buffer.alloc(0) : END);
    this.hasEnded = true;
  }

  /** Writes with backpressure. If the connection fails, this never settles and the reader gets the error. */
  private async send<T>({ message, mayBeTooLarge }: Call<T>, ...after: Buffer[]): Promise<void> {
    const write = (parts: Buffer[]): Promise<void> => new Promise((resolve) => this.connection.write(parts, resolve));
    let pausesAfterSize = mayBeTooLarge && !this.isStreamed;
    if (Buffer.isBuffer(message) && !this.isStreamed && !pausesAfterSize)
      return write([...sized(FRAME.sizedEnvelope, message), ...after]);
    this.isSending = true;
    for await (const parts of envelopeRecord(message, this.isStreamed)) {
      // A write to a service that has hung up would fail the socket, and lose the fault that is waiting on it.
      if (!this.isStreamed && !this.connection.isQuiet) return;
      await write(parts);
      // The first parts are the record's type and size.
      if (pausesAfterSize) await delay(SIZE_GRACE_MS);
      pausesAfterSize = false;
    }
    if (after.length > 0) await write(after);
    this.isSending = false;
  }

  /** The session ends with a one-way message, so that neither its fault nor its work can reach another caller. */
  private async notify<T>(call: Call<T>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    this.hasEnded = !call.isInConversation;
    const silence = new Promise<boolean>((resolve) => {
      void this.send(call, ...(this.hasEnded ? [END] : [])).then(() => {
        timer = setTimeout(resolve, ONE_WAY_GRACE_MS, false).unref();
      });
    });
    const hasAnswer = await this.fromConnection(Promise.race([this.connection.hasMore(), silence]));
    clearTimeout(timer);
    if (hasAnswer) await this.readRecord(await this.fromConnection(this.connection.byte()), call);
  }

  private async readRecord<T>(type: number, call: Call<T>): Promise<void> {
    if (type === FRAME.fault) throw framingFault(await this.fromConnection(readFault(this.connection)), true);
    if (type === FRAME.end && call.oneWay) return;
    if (type === FRAME.end) throw connectionError(new Error("the service ended the session"), true);
    if (type !== (this.isStreamed ? FRAME.unsizedEnvelope : FRAME.sizedEnvelope))
      malformed(`the net.tcp record ${hex(type)} is out of place`);
    const { headers } = await this.readEnvelope(call);
    const related = headers.get("RelatesTo")?.trim() ?? NO_KNOWN_MESSAGE;
    // Mono's faults name no message at all.
    if (related !== NO_KNOWN_MESSAGE && related.toLowerCase() !== call.messageId)
      malformed("it answers another message (RelatesTo)");
    const action = headers.get("Action")?.trim() ?? "";
    this.isSpent = UNDECLARED_FAULT.test(action);
    this.hasFault = ANY_FAULT.test(action);
  }

  private async readEnvelope<T>({ sink, doubles, cancellation }: Call<T>): Promise<AddressingScan> {
    const { connection, responseBytes, isStreamed } = this;
    const size = isStreamed ? undefined : await this.fromConnection(readSize(connection));
    checkReplySize(size ?? 0, responseBytes);
    const scan = new AddressingScan();
    const dictionary = isStreamed ? undefined : this.dictionary;
    const decoder = new BinaryDecoder({ dictionary, size, doubles, responseBytes, cancellation }, (text) => {
      const room = sink.write(Buffer.from(text));
      scan.write(text);
      return room && Promise.race([room, connection.dropped()]);
    });
    const nextChunk = async (): Promise<number> => (isStreamed ? this.fromConnection(readChunkSize(connection)) : 0);
    for (let left = size ?? (await nextChunk()); left > 0; left ||= await nextChunk()) {
      const bytes = await this.fromConnection(connection.read(left));
      left -= bytes.length;
      await decoder.write(bytes);
    }
    await decoder.end();
    scan.end();
    return scan;
  }

  private fromConnection<T>(reading: Promise<T>): Promise<T> {
    return reading.catch((error: unknown) => Promise.reject(connectionError(error, true)));
  }
}
