import type { Dispatcher } from "undici";
import { type Cause, causeOf } from "../../connection-causes.js";
import type { CallerLogin } from "../../mapping/caller-login.js";
import type { Spellings } from "../../mapping/outgoing-headers.js";
import { nextTurn } from "../../turns.js";
import type { Cancellation } from "../cancellation.js";
import { connectionError, credentialsRefused } from "../failures.js";
import { wireHeaders } from "./header-names.js";
import { type Outcome, answered, failedAfterSending, notSent } from "../outcome.js";
import { isLostOnReuse } from "./sockets.js";
import type { Headers, ReplySink } from "../transport.js";

export interface HttpRequest extends Pick<Dispatcher.DispatchOptions, "origin" | "path" | "method" | "body" | "reset"> {
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  readonly spellings?: Spellings;
  readonly login?: CallerLogin;
  /** Any answer will do, so no token is fetched and no password is tried for it. */
  readonly isProbe?: boolean;
  /** Errors then suggest no `backend` settings, since those do not apply to a successor. */
  readonly isForSuccessor?: boolean;
}

/** HTTP to one origin, over pooled keep-alive connections. Redirects are not followed. */
export interface HttpClient {
  send<T>(request: HttpRequest, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>>;
  close(): Promise<void>;
}

/** A reply is paused after this many bytes, or Node would read megabytes of it while other requests wait. */
const BYTES_PER_TURN = 96 * 1024;

const LOST_ON_REUSE: Cause = {
  what: "it was closed when it was used again",
  remedy: "if that recurs, set backend.keepAlive: false",
};

/** Sends one request and passes its reply to the sink, without the cost of Node streams. */
export function exchange<T>(
  dispatcher: Dispatcher,
  { origin, path, method, body, reset, headers, spellings, isForSuccessor = false }: HttpRequest,
  sink: ReplySink<T>,
  cancellation: Cancellation,
): Promise<Outcome<T>> {
  return new Promise((resolve) => {
    const handler = new ReplyHandler(sink, resolve, isForSuccessor);
    cancellation.onCancel((reason) => handler.fail(reason));
    if (!cancellation.reason)
      dispatcher.dispatch({ origin, path, method, body, reset, headers: wireHeaders(headers, spellings) }, handler);
  });
}

/** Hands undici's events to a sink, until either of them fails. */
class ReplyHandler<T> implements Dispatcher.DispatchHandler {
  /** Set from when the request has a connection. */
  private controller?: Dispatcher.DispatchController;
  private hasHead = false;
  private hasEnded = false;
  private failure?: Error;
  /** The sink's unfinished asynchronous work. */
  private pending?: Promise<void>;
  private bytesSinceYield = 0;
  /** NaN when the reply has no Content-Length. */
  private bytesLeft = NaN;

  constructor(
    private readonly sink: ReplySink<T>,
    private readonly end: (outcome: Outcome<T>) => void,
    private readonly isForSuccessor: boolean,
  ) {}

  fail(error: unknown): void {
    this.failure ??= error as Error;
    this.end(this.controller ? failedAfterSending(this.failure) : notSent(this.failure));
    if (!this.hasEnded) this.controller?.abort(this.failure);
  }

  /** undici calls this with a connection in hand, just before it writes the first byte. */
  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    if (this.failure) controller.abort(this.failure);
  }

  onResponseStart(_: Dispatcher.DispatchController, status: number, headers: Headers): void {
    if (status < 200) return;
    this.hasHead = true;
    this.bytesLeft = Number(headers["content-length"]);
    this.inOrder(() => this.sink.start(status, headers));
  }

  onResponseData(controller: Dispatcher.DispatchController, bytes: Buffer): void {
    this.inOrder(() => this.sink.write(bytes));
    this.bytesSinceYield += bytes.length;
    this.bytesLeft -= bytes.length;
    // Never pause on the last byte: if the service then closes the connection, undici reports a truncated reply.
    if ((this.bytesSinceYield < BYTES_PER_TURN && !this.pending) || this.bytesLeft === 0 || this.failure) return;
    const rest = this.bytesSinceYield < BYTES_PER_TURN ? undefined : nextTurn();
    if (rest) this.bytesSinceYield = 0;
    controller.pause();
    void Promise.all([this.pending, rest]).then(() => {
      if (!this.failure && !this.hasEnded) controller.resume();
    });
  }

  onResponseEnd(): void {
    this.hasEnded = true;
    this.inOrder(async () => this.end(answered(await this.sink.end())));
  }

  onResponseError(_: Dispatcher.DispatchController, error: Error): void {
    // undici makes an error of a proxy's 407, and then goes on with its body.
    const isProxyRefusal = error.message.startsWith("Proxy Authentication Required");
    if (isProxyRefusal) return this.fail(credentialsRefused("HTTP 407; check the user and password in backend.proxy"));
    this.hasEnded = true;
    const found = this.hasHead ? undefined : (causeOf(error) ?? (isLostOnReuse(error) ? LOST_ON_REUSE : undefined));
    const cause = found && this.isForSuccessor ? { ...found, remedy: undefined } : found;
    this.fail(connectionError(error, this.controller !== undefined, cause));
  }

  /**
   * Queues a step behind the sink's pending work. undici emits events even while paused, once the connection closes.
   */
  private inOrder(step: () => void | Promise<void>): void {
    if (this.failure) return;
    try {
      const work = this.pending ? this.pending.then(() => (this.failure ? undefined : step())) : step();
      if (!work) return;
      const pending: Promise<void> = work
        .catch((error: unknown) => this.fail(error))
        .then(() => {
          if (this.pending === pending) this.pending = undefined;
        });
      this.pending = pending;
    } catch (error) {
      this.fail(error);
    }
  }
}
