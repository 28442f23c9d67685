import { unescape } from "node:querystring";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type SecureContext, createSecureContext } from "node:tls";
import type { BackendSettings } from "../../mapping/backend.js";
import { inTurns } from "../../turns.js";
import { attemptText } from "../attempt-text.js";
import { binaryMessage } from "../binary/message.js";
import { UNTYPED, typedNamesOf } from "../binary/typed-names.js";
import { type Cancellation, unlessCancelled } from "../cancellation.js";
import { type Outcome, answered, failedAfterSending } from "../outcome.js";
import { PasswordTrials } from "../password-trials.js";
import { tlsForService } from "../tls-options.js";
import type { Declaration, ReplySink, SoapRequest, Transport } from "../transport.js";
import { windowsAccountFor } from "../windows/account.js";
import type { WindowsAccount } from "../windows/context.js";
import { AddressingScan } from "./addressing.js";
import { SignInRefused, negotiateStream } from "../windows/negotiate-stream.js";
import { Pool } from "./pool.js";
import { exchangePreamble } from "./preamble.js";
import { Session } from "./session.js";
import { TcpConnection } from "./connection.js";

const DEFAULT_PORT = 808;

/** SOAP over WCF's net.tcp. Envelopes are text on this side of it, and binary XML on the other. */
export class TcpTransport implements Transport {
  private readonly pool = new Pool();
  /** The connections that a call or a probe is using. */
  private readonly busy = new Set<TcpConnection>();
  /** The largest message that the service has accepted. It starts at WCF's default maxReceivedMessageSize. */
  private largestAccepted = 65_536;
  private secureContext?: SecureContext;
  private readonly account?: WindowsAccount;
  private readonly trials: PasswordTrials;

  constructor(
    private readonly settings: BackendSettings,
    private readonly responseBytes: number,
  ) {
    this.account = settings.wantsWindowsSecurity ? windowsAccountFor(settings) : undefined;
    // Only the sign-in is on trial here, so other calls wait for it up to the full time-out.
    this.trials = new PasswordTrials(settings.timeout);
  }

  async send<T>(
    request: SoapRequest,
    reader: ReplySink<T>,
    cancellation: Cancellation,
    declaration?: Declaration,
  ): Promise<Outcome<T>> {
    const { doubles, bytes } = declaration ? typedNamesOf(declaration) : UNTYPED;
    const { isStreamed } = this.settings;
    const text = await inTurns(unlessCancelled(attemptText(request, this.settings), cancellation));
    const sink = request.witness?.watch({ headers: {}, body: text }, reader) ?? reader;
    const writing = binaryMessage(text, { bytes, inSession: !isStreamed, inPieces: isStreamed });
    const message = await inTurns(unlessCancelled(writing, cancellation));
    const messageId = new AddressingScan()
      .write(text.packed ? text.start : text.start + text.end)
      .headers.get("MessageID");
    // Yield first, so that a pending close event can remove its connection from the pool.
    if (!this.pool.isEmpty) await nextTurn();
    if (cancellation.reason) throw cancellation.reason;
    const session = this.pool.take() ?? (await this.open(cancellation));
    if (cancellation.reason) {
      session.end();
      throw cancellation.reason;
    }
    const outcome = await this.holding(session.connection, cancellation, async () => {
      const { oneWay, context } = request;
      await session.call({
        message,
        messageId,
        oneWay,
        isInConversation: context !== undefined,
        mayBeTooLarge: message.length > this.largestAccepted,
        doubles,
        sink,
        cancellation,
      });
      return sink.end();
    }).then(answered, failedAfterSending);
    if ("error" in outcome) return outcome;
    if (session.hasTakenAll) this.largestAccepted = Math.max(this.largestAccepted, message.length);
    if (this.settings.keepAlive) this.pool.put(session);
    else session.end();
    return outcome;
  }

  /** Opens a new connection, because an idle one does not show that the service still accepts them. */
  async probe(cancellation: Cancellation): Promise<void> {
    (await this.open(cancellation)).end();
  }

  async close(): Promise<void> {
    this.pool.close();
    for (const connection of this.busy) connection.destroy();
    this.account?.close();
  }

  private connect(): Session {
    const { hostname, port } = new URL(this.settings.url);
    const host = unescape(hostname).replace(/^\[|\]$/g, "");
    return new Session(
      new TcpConnection(host, port ? Number(port) : DEFAULT_PORT),
      this.responseBytes,
      this.settings.isStreamed,
    );
  }

  private async open(cancellation: Cancellation): Promise<Session> {
    if (this.account) await this.trials.enter(cancellation);
    try {
      if (cancellation.reason) throw cancellation.reason;
      const session = this.connect();
      await this.holding(session.connection, cancellation, () => this.start(session.connection, cancellation));
      this.trials.accepted();
      return session;
    } catch (error) {
      if (error instanceof SignInRefused) this.trials.refused(cancellation);
      throw error;
    } finally {
      this.trials.leave(cancellation);
    }
  }

  private async start(connection: TcpConnection, cancellation: Cancellation): Promise<void> {
    const { tls } = this.settings;
    const { account } = this;
    const secureContext = tls && (this.secureContext ??= createSecureContext(tlsForService(tls)));
    await exchangePreamble(
      connection,
      this.settings,
      secureContext,
      account && (() => this.signIn(account, connection, cancellation)),
    );
  }

  /** Always asks for encryption, because a binding's protection level is only a minimum. */
  private async signIn(account: WindowsAccount, connection: TcpConnection, cancellation: Cancellation): Promise<void> {
    const spn = `host/${new URL(this.settings.url).hostname}`;
    const context = await account.begin({ protection: "seal", spn }, cancellation);
    connection.onClosed(() => context.close());
    await negotiateStream(connection, context, "seal", cancellation);
  }

  /** Drops the connection when the work fails or is cancelled, so that a late reply has nowhere to go. */
  private async holding<T>(connection: TcpConnection, cancellation: Cancellation, work: () => Promise<T>): Promise<T> {
    this.busy.add(connection);
    cancellation.onCancel((reason) => connection.destroy(reason));
    try {
      return await work();
    } catch (error) {
      connection.destroy();
      throw error;
    } finally {
      this.busy.delete(connection);
      cancellation.onCancel(() => {});
    }
  }
}
