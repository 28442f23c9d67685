import type { Outcome } from "../../backend/outcome.js";
import type { Headers, ReplySink, Sent, Witness } from "../../backend/transport.js";
import { piecesOf } from "../../codec/soap/envelope.js";
import type { Attachment } from "../../codec/writing.js";

/** Extra bytes captured beyond the limit, so that a secret that crosses the limit is still recognised. */
export const MARGIN = 4096;
const MOST_EXCHANGES = 20;
const MOST_NOTES = 50;
/** A reply that has been refused may be one that never ends. */
const MOST_REFUSED_CHUNKS = 64;

/** The start of a message, with its secrets still in it. */
export interface CapturedMessage {
  readonly headers: Headers;
  readonly chunks: Buffer[];
  /** Whether more came than `chunks` has. */
  isCut: boolean;
  /** Whether `chunks` are UTF-8 text, whatever the headers say of the message as it travelled. */
  readonly isText?: boolean;
  readonly attachments?: readonly Attachment[];
}

/** Collects one request's raw exchanges and notes. The `Tracer` makes a `Trace` of them at the end. */
export class Capture {
  readonly exchanges: ExchangeCapture[] = [];
  /** Each with how often it was noted. */
  readonly notes = new Map<string, number>();

  /** A `bodyLength` of Infinity also lifts the limits on exchanges and notes. */
  constructor(readonly bodyLength: number) {}

  witness(operation: string, url: string): Witness | undefined {
    if (!this.hasRoom(this.exchanges.length, MOST_EXCHANGES)) return void this.note("A further call is not shown");
    const exchange = new ExchangeCapture(operation, url, this.bodyLength + MARGIN);
    this.exchanges.push(exchange);
    return exchange;
  }

  note(text: string, times = 1): void {
    const earlier = this.notes.get(text);
    if (earlier || this.hasRoom(this.notes.size, MOST_NOTES)) this.notes.set(text, (earlier ?? 0) + times);
  }

  private hasRoom(count: number, most: number): boolean {
    return count < most || this.bodyLength === Infinity;
  }
}

export class ExchangeCapture implements Witness {
  request?: CapturedMessage;
  reply?: CapturedMessage & { readonly status: number };
  error?: unknown;
  private readonly started = performance.now();
  private ended?: number;

  constructor(
    readonly operation: string,
    readonly url: string,
    private readonly limit: number,
  ) {}

  get ms(): number {
    return (this.ended ?? performance.now()) - this.started;
  }

  watch<T>({ headers, body, attachments }: Sent, sink: ReplySink<T>): ReplySink<T> {
    const request = { headers, chunks: [], isCut: false, isText: !Buffer.isBuffer(body), attachments };
    [this.request, this.reply] = [request, undefined];
    const keep = this.keeperFor(request);
    if (Buffer.isBuffer(body)) keep(body);
    else for (const piece of body ? piecesOf(body) : []) if (!keep(Buffer.from(piece.slice(0, this.limit + 1)))) break;
    return this.tapped(sink);
  }

  end(outcome: Outcome<unknown>): void {
    this.ended = performance.now();
    if ("error" in outcome) this.error = outcome.error;
  }

  /** Returns a function that stores bytes up to the limit, and says whether there is room for more. */
  private keeperFor(message: CapturedMessage): (bytes: Buffer) => boolean {
    let room = this.limit;
    return (bytes) => {
      if (room > 0) message.chunks.push(Buffer.from(bytes.subarray(0, room)));
      room -= bytes.length;
      message.isCut = room < 0;
      return !message.isCut;
    };
  }

  /** Copies the reply on its way to the sink. If the sink rejects it, the error waits until some of the body is captured. */
  private tapped<T>(sink: ReplySink<T>): ReplySink<T> {
    let keep: (bytes: Buffer) => boolean = () => false;
    let refusal: Error | undefined;
    const passOn = (step: () => void | Promise<void>): void | Promise<void> => {
      try {
        return refusal ? undefined : step();
      } catch (error) {
        refusal = error as Error;
      }
    };
    return {
      start: (status, headers) => {
        this.reply = { status, headers, chunks: [], isCut: false };
        keep = this.keeperFor(this.reply);
        void passOn(() => sink.start(status, headers));
      },
      write: (bytes) => {
        keep(bytes);
        const wait = passOn(() => sink.write(bytes));
        if (refusal && (this.limit < Infinity || (this.reply?.chunks.length ?? 0) > MOST_REFUSED_CHUNKS)) throw refusal;
        return wait;
      },
      end: () => {
        if (refusal) throw refusal;
        return sink.end();
      },
    };
  }
}
