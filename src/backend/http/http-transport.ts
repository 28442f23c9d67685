import { DEFAULT_LIMITS } from "../../codec/limits.js";
import { RinseError } from "../../errors.js";
import type { BackendSettings } from "../../mapping/backend.js";
import { inTurns } from "../../turns.js";
import { BufferSink } from "../buffer-sink.js";
import { BinaryReplySink, toBinaryOutgoing } from "./binary.js";
import { typedNamesOf } from "../binary/typed-names.js";
import { type Cancellation, unlessCancelled } from "../cancellation.js";
import { httpClientFor } from "./http-client.js";
import type { HttpClient, HttpRequest } from "./http-exchange.js";
import { type Outcome, valueOf } from "../outcome.js";
import { type Outgoing, sentOverHttp, toOutgoing } from "./outgoing.js";
import { paced } from "../payload.js";
import type { NoteSecret } from "./schemes/scheme.js";
import { StatusCheck } from "./status-check.js";
import type { Declaration, ReplySink, SoapRequest, Transport } from "../transport.js";

/** Some services answer a GET with their whole contract. */
const MAX_PAGE_BYTES = 32 * 1024 * 1024;

function contentOf({ body, headers }: Outgoing): Pick<HttpRequest, "body" | "headers"> {
  if (Buffer.isBuffer(body)) return { body, headers };
  // The body can be iterated again, because a 401 makes it be resent. undici accepts this, though its types do not.
  const pieces: AsyncIterable<Buffer> = { [Symbol.asyncIterator]: () => paced(body)[Symbol.asyncIterator]() };
  return { body: pieces as HttpRequest["body"], headers: { ...headers, "content-length": String(body.length) } };
}

/** SOAP over HTTP. */
export class HttpTransport implements Transport {
  private readonly origin: string;
  private readonly path: string;
  private readonly client: HttpClient;

  constructor(
    private readonly settings: BackendSettings,
    noteSecret?: NoteSecret,
    private readonly responseBytes = DEFAULT_LIMITS.responseBytes,
  ) {
    const { origin, pathname, search } = new URL(settings.url);
    this.origin = origin;
    this.path = pathname + search;
    this.client = httpClientFor(settings, origin, noteSecret);
  }

  async send<T>(
    request: SoapRequest,
    sink: ReplySink<T>,
    cancellation: Cancellation,
    declaration?: Declaration,
  ): Promise<Outcome<T>> {
    const { settings, responseBytes } = this;
    const names = settings.isBinary && declaration && typedNamesOf(declaration);
    const writing = names ? toBinaryOutgoing(request, settings, names.bytes) : toOutgoing(request, settings);
    const outgoing = await inTurns(unlessCancelled(writing, cancellation));
    const checked = new StatusCheck(sink, settings, request.headers);
    const plain = request.witness?.watch(sentOverHttp(outgoing, settings), checked) ?? checked;
    const decoding = names
      ? new BinaryReplySink(plain, { doubles: names.doubles, responseBytes, cancellation })
      : plain;
    return this.post(outgoing, decoding, cancellation);
  }

  post<T>(outgoing: Outgoing, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>> {
    return this.client.send(
      {
        origin: this.origin,
        path: this.path,
        method: "POST",
        spellings: this.settings.spellings,
        login: outgoing.login,
        ...contentOf(outgoing),
      },
      sink,
      cancellation,
    );
  }

  /** SOAP stacks answer a GET with anything from 200 to 500, so only 502 to 504 mean that the service is down. */
  async probe(cancellation: Cancellation): Promise<void> {
    const { headers, spellings } = this.settings;
    const request = { origin: this.origin, path: this.path, method: "GET", headers, spellings, isProbe: true };
    const { status } = valueOf(await this.client.send(request, new BufferSink(MAX_PAGE_BYTES), cancellation));
    if (status >= 502 && status <= 504) throw new RinseError("unreachable", `The service answered HTTP ${status}.`);
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
