import type { Socket } from "node:net";
import type { Dispatcher } from "undici";
import { isKind, messageOf } from "../../../errors.js";
import type { NtlmAccount } from "../../../mapping/format.js";
import { BufferSink, type WholeReply } from "../../buffer-sink.js";
import type { Cancellation } from "../../cancellation.js";
import { credentialsRefused, unreachable } from "../../failures.js";
import { type HttpClient, type HttpRequest, exchange } from "../http-exchange.js";
import { authenticate, negotiateMessage } from "../../windows/ntlm/messages.js";
import { type Outcome, answered, valueOf } from "../../outcome.js";
import { type ReplySink, headerOf } from "../../transport.js";
import { endPointBindingOf } from "../../windows/end-point-binding.js";
import { MAX_CHALLENGE_PAGE, challengesIn } from "./challenges.js";
import { PasswordTrials } from "../../password-trials.js";
import { authorized, unlessChallenged } from "./scheme.js";

const NEGOTIATION = negotiateMessage("none").toString("base64");

/** NTLM signs a connection in, not a request. So each call has a connection to itself from handshake to reply. */
export class NtlmClient implements HttpClient {
  private readonly all = new Set<Dispatcher>();
  private readonly idle: Dispatcher[] = [];
  private readonly signedIn = new Set<Dispatcher>();
  private readonly channelBindings = new WeakMap<Dispatcher, Buffer | undefined>();
  private readonly trials = new PasswordTrials();
  private scheme = "NTLM";

  constructor(
    private readonly account: NtlmAccount,
    private readonly connect: (onConnected: (socket: Socket) => void) => Dispatcher,
    private readonly keepAlive = true,
  ) {}

  async send<T>(request: HttpRequest, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>> {
    const connection = this.idle.pop() ?? this.open();
    try {
      if (this.signedIn.has(connection)) {
        const outcome = await exchange(connection, request, unlessChallenged(sink), cancellation);
        if ("error" in outcome) return outcome;
        if (outcome.value) return answered(outcome.value.reply);
      }
      // A probe never tries the password, so it cannot lock the account or prolong the pause.
      if (request.isProbe) return await exchange(connection, request, sink, cancellation);
      await this.trials.enter(cancellation);
      const authorization = await this.handshake(connection, request, cancellation);
      this.signedIn.add(connection);
      const willRepeat = (): boolean => {
        if (authorization) this.trials.refused(cancellation);
        return false;
      };
      const outcome = await exchange(
        connection,
        { ...authorized(request, authorization), reset: this.keepAlive ? undefined : true },
        unlessChallenged(sink, willRepeat, () => this.trials.accepted()),
        cancellation,
      );
      return "error" in outcome ? outcome : answered(outcome.value?.reply as T);
    } finally {
      this.trials.leave(cancellation);
      if (this.keepAlive) this.idle.push(connection);
      else await this.drop(connection);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((connection) => this.drop(connection)));
  }

  private drop(connection: Dispatcher): Promise<void> {
    this.all.delete(connection);
    this.signedIn.delete(connection);
    return connection.destroy();
  }

  private open(): Dispatcher {
    const connection: Dispatcher = this.connect((socket) =>
      this.channelBindings.set(connection, endPointBindingOf(socket)),
    );
    this.all.add(connection);
    return connection.on("disconnect", () => this.signedIn.delete(connection));
  }

  /** Returns the Authorization header for the real request. The handshake has no body, so it has no effect. */
  private async handshake(
    connection: Dispatcher,
    request: HttpRequest,
    cancellation: Cancellation,
  ): Promise<string | undefined> {
    const opening = (scheme: string): Promise<WholeReply> => {
      const headers: Record<string, string> = { ...request.headers, authorization: `${scheme} ${NEGOTIATION}` };
      delete headers["content-length"];
      return exchange(
        connection,
        { ...request, body: undefined, headers },
        new BufferSink(MAX_CHALLENGE_PAGE),
        cancellation,
      ).then(valueOf);
    };
    try {
      // A concurrent call may change `this.scheme`, so this one works on a copy.
      let scheme = this.scheme;
      let reply = await opening(scheme);
      const other = scheme === "NTLM" ? "Negotiate" : "NTLM";
      if (!offersIn(reply).get(scheme.toLowerCase()) && offersIn(reply).has(other.toLowerCase())) {
        scheme = other;
        reply = await opening(scheme);
      }
      // A challenge dies with its connection, and servers close one after so many requests.
      if (/close/i.test(headerOf(reply.headers, "connection") ?? "")) reply = await opening(scheme);
      const challenge = offersIn(reply).get(scheme.toLowerCase());
      if (!challenge) return undefined;
      this.scheme = scheme;
      return `${scheme} ${answerTo(challenge, this.account, this.channelBindings.get(connection))}`;
    } catch (error) {
      throw isKind(error, "connection-lost") ? unreachable(error.details.internal) : error;
    }
  }
}

function answerTo(challenge: string, account: NtlmAccount, channelBinding: Buffer | undefined): string {
  try {
    // The SPN is left empty, because a proxy or a DNS alias may hide the service's real name.
    const { message } = authenticate(Buffer.from(challenge, "base64"), account, {
      protection: "none",
      spn: "",
      channelBinding,
    });
    return message.toString("base64");
  } catch (error) {
    throw credentialsRefused(`its challenge is not NTLMv2: ${messageOf(error)}`);
  }
}

/** Each offered scheme, in lower case, with its token if it has one. */
function offersIn({ status, headers }: WholeReply): Map<string, string | undefined> {
  return new Map(
    (status === 401 ? challengesIn(headers) : []).map(({ scheme, token }) => [scheme.toLowerCase(), token]),
  );
}
