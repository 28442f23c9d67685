import { nextTurn } from "../../turns.js";
import { Dictionary } from "../../xml/binary/dictionary.js";
import { BinaryReader } from "../../xml/binary/reader.js";
import type { Cancellation } from "../cancellation.js";
import { Decompression } from "../decompression.js";
import { checkReplySize } from "../failures.js";
import type { ReplySink } from "../transport.js";

/** The Content-Type under which the decoded text is passed on. */
export const TEXT_TYPE = "application/soap+xml; charset=utf-8";
/** Other requests get a turn after this much of a reply's text. */
const CHARACTERS_PER_TURN = 64 * 1024;
/** Enough to hold the name of the root element. */
const HEAD_BYTES = 32;
const [FIRST_ELEMENT, PREFIXED_BY_ID, LAST_ELEMENT] = [0x40, 0x43, 0x77];
const ENVELOPE_ID = 2;

export interface BinaryOptions {
  /** The session's, when the message belongs to one. */
  readonly dictionary?: Dictionary;
  readonly size?: number;
  readonly doubles: ReadonlySet<string>;
  readonly responseBytes: number;
  readonly cancellation: Cancellation;
}

type TakeText = (text: string) => void | Promise<void>;

/** Decodes one binary XML message to text. The WSDL does not say whether it is compressed, so that is detected. */
export class BinaryDecoder {
  private head: Buffer = Buffer.alloc(0);
  private sink?: ReplySink<void>;
  private received = 0;

  constructor(
    private readonly options: BinaryOptions,
    private readonly take: TakeText,
  ) {}

  write(bytes: Buffer): void | Promise<void> {
    checkReplySize((this.received += bytes.length), this.options.responseBytes);
    if (this.sink) return this.sink.write(bytes);
    this.head = this.head.length > 0 ? Buffer.concat([this.head, bytes]) : bytes;
    return this.head.length < HEAD_BYTES ? undefined : this.open().write(this.head);
  }

  async end(): Promise<void> {
    if (!this.sink) await this.open().write(this.head);
    await this.sink?.end();
  }

  private open(): ReplySink<void> {
    const { options, head } = this;
    const compression = compressionOf(head, options.dictionary !== undefined);
    const plain = this.textSink(compression ? undefined : options.size);
    this.sink = compression ? new Decompression(plain, options.responseBytes) : plain;
    this.sink.start(200, { "content-encoding": compression });
    return this.sink;
  }

  private textSink(size = Infinity): ReplySink<void> {
    const { dictionary, doubles, responseBytes, cancellation } = this.options;
    const checkSize = (length: number): void => checkReplySize(length, responseBytes);
    const options = { dictionary: dictionary ?? new Dictionary(), doubles, checkSize };
    const reader = new BinaryReader(size, options, dictionary !== undefined);
    let sinceTurn = 0;
    const give = async (pieces: Iterable<string>): Promise<void> => {
      for (const piece of pieces) {
        const room = this.take(piece);
        if (room) await room;
        if ((sinceTurn += piece.length) < CHARACTERS_PER_TURN) continue;
        sinceTurn = 0;
        await nextTurn();
        if (cancellation.reason) throw cancellation.reason;
      }
    };
    return { start() {}, write: (bytes) => give(reader.write(bytes)), end: () => give(reader.end()) };
  }
}

/** Gzip is known by its magic number. Deflate has none, so it is assumed when the bytes do not start an Envelope. */
function compressionOf(head: Buffer, inSession: boolean): string | undefined {
  const [first = 0, second = 0] = head;
  if (first === 0x1f && second === 0x8b) return "gzip";
  // A session compresses only when its preamble asks for that.
  if (inSession || head.length === 0) return undefined;
  const isElement = first >= FIRST_ELEMENT && first <= LAST_ELEMENT;
  const hasLongPrefix = first === PREFIXED_BY_ID && head[second + 2] === ENVELOPE_ID;
  const isEnvelope = second === ENVELOPE_ID || hasLongPrefix || head.subarray(0, HEAD_BYTES).includes("Envelope");
  return isElement && isEnvelope ? undefined : "deflate";
}
