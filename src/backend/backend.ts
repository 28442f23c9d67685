import { RinseError, isKind } from "../errors.js";
import { type BackendSettings, isTcpUrl } from "../mapping/backend.js";
import { Breaker, type Verdict } from "./breaker.js";
import { BufferSink, type WholeReply } from "./buffer-sink.js";
import { type Cancellation, withDeadline } from "./cancellation.js";
import { Decompression } from "./decompression.js";
import { type EnvelopeReader, EnvelopeSink, type Reply } from "./envelope-sink.js";
import { ErrorPage } from "./failures.js";
import { HttpTransport } from "./http/http-transport.js";
import { Limiter } from "./limiter.js";
import { MeteredSink, type Reserve } from "./metered-sink.js";
import { OfflineTransport, type Responder } from "./offline-transport.js";
import { type Outcome, explained, notSent } from "./outcome.js";
import { type Outgoing, sentOverHttp } from "./http/outgoing.js";
import { endingOfRelayed } from "./http/relay.js";
import type { NoteSecret } from "./http/schemes/scheme.js";
import { ConversationTransport } from "./security/conversation-transport.js";
import { TcpTransport } from "./tcp/tcp-transport.js";
import type { Declaration, ReplySink, SoapRequest, Transport, Witness } from "./transport.js";
import { witnessed } from "./witness.js";

export interface BackendParts {
  readonly responseBytes: number;
  readonly noteSecret: NoteSecret;
  /** Answers in place of the service, which is then never called. */
  readonly responder?: Responder;
}

interface CallOptions {
  /** The deadline for the whole call in milliseconds, including queueing and retries. */
  readonly timeout: number;
  /** Whether the call is safe to repeat. */
  readonly isRead: boolean;
  /** Overrides `backend.retries`. */
  readonly retries?: number;
  readonly cancellation: Cancellation;
  readonly reserve: Reserve;
  /** Returns the observer that records an attempt, when the request is traced. */
  readonly witnessAt?: (url: string) => Witness | undefined;
}

type Attempt<T> = () => Promise<Outcome<T>>;

const FIRST_BACKOFF_MS = 50;
const LONGEST_BACKOFF_MS = 2000;

/** Calls one SOAP service, through its circuit breaker, concurrency limit and retries. */
export class Backend {
  private readonly transport: Transport;
  private withoutCredentials?: HttpTransport;
  private readonly responseBytes: number;
  private answers = 0;

  constructor(
    readonly settings: BackendSettings,
    { responseBytes, noteSecret, responder }: BackendParts,
    readonly breaker = new Breaker(settings.breaker),
    readonly limiter = new Limiter(settings.maxConcurrent),
  ) {
    this.responseBytes = responseBytes;
    const connect = (): Transport =>
      isTcpUrl(settings.url)
        ? new TcpTransport(settings, responseBytes)
        : new HttpTransport(settings, noteSecret, responseBytes);
    const trust = settings.security?.conversation;
    if (responder) this.transport = new OfflineTransport(settings, responder);
    else this.transport = trust ? new ConversationTransport(connect, settings, trust) : connect();
  }

  call<T extends { fault?: unknown }>(
    request: SoapRequest,
    declaration: Declaration,
    newReader: () => EnvelopeReader<T>,
    options: CallOptions,
  ): Promise<Outcome<Reply<T>>> {
    // A job may have been queued before the mapping asked for its caller's login.
    if (this.settings.loginSources?.some(({ part }) => request.login?.[part] === undefined))
      return Promise.resolve(notSent(new RinseError("forbidden", "This call needs the caller's login, and has none.")));
    return this.guarded(options, () => {
      const sink = new Decompression(this.metered(new EnvelopeSink(newReader()), options), this.responseBytes);
      const witness = options.witnessAt?.(this.settings.url);
      const attempt = witness ? { ...request, witness } : request;
      return witnessed(witness, this.transport.send(attempt, sink, options.cancellation, declaration));
    });
  }

  /** Passes an old client's request on as it is, without the gateway's credentials. */
  relay(request: Outgoing, options: CallOptions): Promise<Outcome<WholeReply>> {
    const transport = (this.withoutCredentials ??= new HttpTransport({ ...this.settings, auth: undefined }));
    const attempt = (): Promise<Outcome<WholeReply>> => {
      const sink = this.metered(new BufferSink(this.responseBytes), options);
      const witness = options.witnessAt?.(this.settings.url);
      const watched = witness?.watch(sentOverHttp(request, {}), sink) ?? sink;
      return witnessed(witness, transport.post(request, watched, options.cancellation));
    };
    return this.guarded(options, attempt, (reply) => reply.status >= 500 && endingOfRelayed(reply) !== "fault");
  }

  /** Resolves when the service answers at all. It calls no operation, and does not wait behind calls. */
  async probe(cancellation: Cancellation): Promise<void> {
    try {
      await this.transport.probe(cancellation);
    } catch (error) {
      // A pooled connection that has died says nothing about the service.
      if (!isKind(error, "connection-lost")) throw error;
      await this.transport.probe(cancellation);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.transport.close(), this.withoutCredentials?.close()]);
  }

  private metered<T>(sink: ReplySink<T>, { reserve }: CallOptions): ReplySink<T> {
    return new MeteredSink(sink, reserve, this.responseBytes);
  }

  private async guarded<T>(
    options: CallOptions,
    attempt: Attempt<T>,
    isErrorPage?: (reply: T) => boolean,
  ): Promise<Outcome<T>> {
    const { timeout, isRead, cancellation } = options;
    const inTurn = (): Promise<Outcome<T>> => this.inTurn(options, attempt, isErrorPage);
    const outcome = await withDeadline(timeout, inTurn, cancellation).catch(notSent);
    return isRead ? outcome : explained(outcome);
  }

  private async inTurn<T>(
    options: CallOptions,
    attempt: Attempt<T>,
    isErrorPage?: (reply: T) => boolean,
  ): Promise<Outcome<T>> {
    this.breaker.check();
    const turn = this.limiter.enter(options.cancellation);
    const answersBefore = this.answers;
    if (turn) await turn;
    try {
      const report = this.breaker.admit();
      const outcome = await this.withRetries(options, attempt).catch(notSent);
      if ("value" in outcome) {
        this.answers++;
        report(isErrorPage?.(outcome.value) ? "failed" : "answered");
      } else {
        // A call that spent its time in the queue of a service that kept answering is no sign of an outage.
        const wasCrowdedOut = turn && this.answers > answersBefore && isKind(outcome.error, "timeout");
        report(wasCrowdedOut ? undefined : verdictOn(outcome.error));
      }
      return outcome;
    } finally {
      this.limiter.leave();
    }
  }

  private async withRetries<T>(
    { isRead, cancellation, retries }: CallOptions,
    attempt: Attempt<T>,
  ): Promise<Outcome<T>> {
    for (let retry = 0; ; retry++) {
      const outcome = await attempt().catch(notSent);
      const mayRetry = "error" in outcome && isOutage(outcome.error) && (isRead || outcome.kind === "not-sent");
      if (!mayRetry || retry >= (retries ?? this.settings.retries)) return outcome;
      await pause(Math.min(FIRST_BACKOFF_MS * 2 ** retry, LONGEST_BACKOFF_MS) * (0.5 + Math.random()), cancellation);
    }
  }
}

/** Whether the error means that the service is down. A SOAP fault does not. */
function isOutage(error: unknown): boolean {
  return isKind(error, "unreachable", "connection-lost") || error instanceof ErrorPage;
}

function verdictOn(error: unknown): Verdict {
  if (isOutage(error) || isKind(error, "timeout")) return "failed";
  return isKind(error, "bad-reply") ? "answered" : undefined;
}

function pause(ms: number, cancellation: Cancellation): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms);
    cancellation.onCancel((reason) => {
      clearTimeout(timer);
      reject(reason);
    });
  });
}
