import type { Dispatcher } from "undici";
import { RinseError, isKind, messageOf } from "../../../errors.js";
import { BufferSink } from "../../buffer-sink.js";
import type { Cancellation } from "../../cancellation.js";
import { dispatcherFor } from "../dispatcher.js";
import { unreachable } from "../../failures.js";
import { type HttpClient, type HttpRequest, exchange } from "../http-exchange.js";
import { type Outcome, answered, valueOf } from "../../outcome.js";
import type { ReplySink } from "../../transport.js";
import type { SecurityContext, WindowsAccount } from "../../windows/context.js";
import { endPointBindingOf } from "../../windows/end-point-binding.js";
import { MAX_CHALLENGE_PAGE, challengesIn } from "./challenges.js";
import { type Target, authorized, unlessChallenged } from "./scheme.js";

/** Kerberos as RFC 4559's Negotiate. Each request has a token of its own, so any connection will do. */
export class NegotiateClient implements HttpClient {
  private readonly dispatcher: Dispatcher;
  private readonly url: URL;
  private channelBinding?: Buffer;

  constructor(
    private readonly account: WindowsAccount,
    { connection, origin }: Target,
  ) {
    this.url = new URL(origin);
    this.dispatcher = dispatcherFor(connection, origin, false, (socket) => {
      this.channelBinding = endPointBindingOf(socket) ?? this.channelBinding;
    });
  }

  async send<T>(request: HttpRequest, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>> {
    if (request.isProbe) return exchange(this.dispatcher, request, sink, cancellation);
    if (request.method === "GET") {
      // A contract is often open to all, on a host that the KDC does not know.
      const open = await exchange(this.dispatcher, request, unlessChallenged(sink), cancellation);
      if ("error" in open) return open;
      if (open.value) return answered(open.value.reply);
    }
    if (this.url.protocol === "https:" && !this.channelBinding) await this.fetchCertificate(request, cancellation);
    const binding = this.channelBinding;
    const hasNewCertificate = (): boolean => !!binding && !this.channelBinding?.equals(binding);
    const outcome = await this.signed(request, unlessChallenged(sink, hasNewCertificate), cancellation);
    if ("error" in outcome) return outcome;
    if (outcome.value) return answered(outcome.value.reply);
    return this.signed(request, sink, cancellation);
  }

  close(): Promise<void> {
    this.account.close();
    return this.dispatcher.destroy();
  }

  private async signed<T>(request: HttpRequest, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>> {
    const { channelBinding, url } = this;
    const context = await this.account.begin(
      { protection: "none", spn: `HTTP/${url.hostname}`, channelBinding },
      cancellation,
    );
    try {
      const token = await context.step(undefined, cancellation);
      const signed = authorized(request, token && `Negotiate ${token.toString("base64")}`);
      return await exchange(this.dispatcher, signed, checkingProof(sink, context, cancellation), cancellation);
    } finally {
      context.close();
    }
  }

  /** Connects to learn the certificate that tokens are bound to. The request has no body, so it has no effect. */
  private async fetchCertificate({ origin, path, headers }: HttpRequest, cancellation: Cancellation): Promise<void> {
    const opening = {
      origin,
      path,
      method: "GET",
      headers: headers.host ? { host: headers.host } : ({} as HttpRequest["headers"]),
    };
    try {
      valueOf(await exchange(this.dispatcher, opening, new BufferSink(MAX_CHALLENGE_PAGE), cancellation));
    } catch (error) {
      throw isKind(error, "connection-lost") ? unreachable(error.details.internal) : error;
    }
  }
}

/** Verifies the server's mutual-authentication token, if it sends one, and rejects the reply if that is wrong. */
function checkingProof<T>(sink: ReplySink<T>, context: SecurityContext, cancellation: Cancellation): ReplySink<T> {
  let proof: string | undefined;
  return {
    start(status, headers) {
      if (status !== 401) proof = challengesIn(headers).find(({ scheme }) => /^negotiate$/i.test(scheme))?.token;
      sink.start(status, headers);
    },
    write: (bytes) => sink.write(bytes),
    async end() {
      if (proof) await context.step(Buffer.from(proof, "base64"), cancellation).catch(notProven);
      return sink.end();
    },
  };
}

/** The error is not a `Refusal`, because the service may have carried out the call. */
function notProven(error: unknown): never {
  const internal = error instanceof RinseError ? error.details.internal : messageOf(error);
  throw new RinseError("bad-reply", "The service's Kerberos token does not prove who it is.", { internal });
}
