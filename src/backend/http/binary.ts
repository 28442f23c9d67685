import { unreadable } from "../../codec/soap/message-reader.js";
import { isKind } from "../../errors.js";
import type { BackendSettings } from "../../mapping/backend.js";
import type { Work } from "../../turns.js";
import { attemptText } from "../attempt-text.js";
import { Decompression } from "../decompression.js";
import type { Outgoing } from "./outgoing.js";
import { type Headers, type ReplySink, type SoapRequest, headerOf } from "../transport.js";
import { BinaryDecoder, type BinaryOptions, TEXT_TYPE } from "../binary/decoder.js";
import { binaryMessage } from "../binary/message.js";

const BINARY_TYPE = "application/soap+msbin1";

/** An endpoint that compresses takes plain requests too. */
export function* toBinaryOutgoing(
  request: SoapRequest,
  settings: BackendSettings,
  bytes: ReadonlySet<string>,
): Work<Outgoing> {
  const text = yield* attemptText(request, settings);
  const body = yield* binaryMessage(text, { bytes, inPieces: true });
  const own = { "accept-encoding": "gzip, deflate", ...request.trace, ...request.headers };
  return { body, headers: { ...own, "content-type": BINARY_TYPE }, login: request.login, text };
}

/** Gives another sink the text of a binary reply. Any other reply, such as a proxy's page, passes as it is. */
export class BinaryReplySink<T> implements ReplySink<T> {
  private binary?: ReplySink<void>;

  constructor(
    private readonly inner: ReplySink<T>,
    private readonly options: BinaryOptions,
  ) {}

  start(status: number, headers: Headers): void {
    const { inner, options } = this;
    if (!headerOf(headers, "content-type")?.toLowerCase().startsWith(BINARY_TYPE)) return inner.start(status, headers);
    const ofText = { ...headers, "content-type": TEXT_TYPE, "content-encoding": undefined };
    const decoder = new BinaryDecoder(options, (text) => inner.write(Buffer.from(text)));
    this.binary = new Decompression(
      { start: () => inner.start(status, ofText), write: (bytes) => decoder.write(bytes), end: () => decoder.end() },
      options.responseBytes,
    );
    this.binary.start(status, headers);
  }

  async write(bytes: Buffer): Promise<void> {
    await explaining(() => (this.binary ?? this.inner).write(bytes));
  }

  async end(): Promise<T> {
    await explaining(() => this.binary?.end());
    return this.inner.end();
  }
}

async function explaining(work: () => void | Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw isKind(error, "malformed") ? unreadable(error, "The service's reply") : error;
  }
}
