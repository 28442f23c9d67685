import { randomBytes } from "node:crypto";
import { RinseError, isKind } from "../../errors.js";
import type { BackendSettings } from "../../mapping/backend.js";
import { isCallersLogin } from "../../mapping/caller-login.js";
import type { TrustVersion } from "../../mapping/message-security.js";
import { type Cancellation, waitAtMost, withDeadline } from "../cancellation.js";
import { credentialsRefused, loginRefused, unreachable } from "../failures.js";
import { type Outcome, valueOf } from "../outcome.js";
import type { Grant } from "../sign-in.js";
import type { Declaration, ReplySink, ConversationContext, SoapRequest, Transport } from "../transport.js";
import { ContextCheck, UNKNOWN_CONTEXT, type ShortMessage, shortReplySink } from "./short-replies.js";
import { type TrustRequest, cancelRequest, issueRequest, issuedContext } from "./trust.js";

const CANCEL_MS = 2000;
/** CoreWCF can lose one of two calls that reach it together, mostly just after it has started. So the first goes ahead. */
const HEAD_START_MS = 500;
const REFUSALS = /^(FailedAuthentication|InvalidSecurity(Token)?|FailedCheck)$/;

/** What a conversation's own messages take from the call that began it. */
export interface ConversationOptions extends Pick<SoapRequest, "addressing" | "login"> {
  readonly soap: SoapRequest["envelope"]["version"];
  readonly trust: TrustVersion;
  readonly declaration: Declaration;
}

/** One security context. It has connections of its own, since one that has carried BadContextToken may never answer again. */
export class Conversation {
  /** When it is no longer given new calls. */
  private usableUntil = Infinity;
  private context?: ConversationContext;
  private calls = 0;
  private isForgotten = false;
  private headStart?: Promise<unknown>;
  private ending?: Promise<void>;
  private onIdle?: () => void;

  constructor(
    private readonly transport: Transport,
    private readonly settings: BackendSettings,
    private readonly options: ConversationOptions,
  ) {}

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  get isUsable(): boolean {
    return !this.hasEnded && !this.isForgotten && Date.now() < this.usableUntil;
  }

  async begin(cancellation: Cancellation): Promise<Grant<Conversation>> {
    const { trust } = this.options;
    const entropy = randomBytes((this.settings.security?.keyBits ?? 256) / 8);
    try {
      const { body, fault } = await this.ask(issueRequest(trust, entropy), cancellation);
      if (fault) throw this.errorFor(fault);
      const { value, lifetime } = issuedContext(trust, body, entropy);
      this.context = value;
      this.usableUntil = Date.now() + (lifetime ?? Infinity);
      return { value: this, lifetime };
    } catch (error) {
      throw isKind(error, "connection-lost") ? unreachable(`beginning a secure conversation: ${error.message}`) : error;
    }
  }

  async send<T>(
    request: SoapRequest,
    sink: ReplySink<T>,
    cancellation: Cancellation,
    declaration: Declaration,
  ): Promise<Outcome<T | typeof UNKNOWN_CONTEXT>> {
    this.calls++;
    try {
      if (this.headStart) await this.headStart;
      const secured = { ...request, context: this.context };
      const sending = this.transport.send(secured, new ContextCheck(sink), cancellation, declaration);
      this.headStart ??= waitAtMost(HEAD_START_MS, sending).catch(() => {});
      const outcome = await sending;
      this.isForgotten ||= "value" in outcome && outcome.value === UNKNOWN_CONTEXT;
      return outcome;
    } finally {
      if (--this.calls === 0) this.onIdle?.();
    }
  }

  /** Waits for running calls, then cancels the security context at the service. It never rejects. */
  end(): Promise<void> {
    return (this.ending ??= this.cancel().catch(() => {}));
  }

  /** Drops its connections, whatever is under way. */
  close(): Promise<void> {
    return this.transport.close();
  }

  private async cancel(): Promise<void> {
    if (this.calls > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    try {
      if (!this.context || this.isForgotten) return;
      const request = cancelRequest(this.options.trust, this.context);
      await withDeadline(CANCEL_MS, (cancellation) => this.ask(request, cancellation));
    } finally {
      await this.close();
    }
  }

  private async ask({ action, body }: TrustRequest, cancellation: Cancellation): Promise<ShortMessage> {
    const { soap, addressing, login, declaration } = this.options;
    const request: SoapRequest = {
      envelope: { version: soap, attributes: "", headers: "", body },
      soapAction: action,
      addressing: addressing && { ...addressing, action },
      oneWay: false,
      headers: this.settings.headers,
      trace: {},
      login,
      context: this.context,
    };
    return valueOf(await this.transport.send(request, shortReplySink(), cancellation, declaration)).message;
  }

  private errorFor({ codes, reason }: NonNullable<ShortMessage["fault"]>): RinseError {
    const internal = `${codes.join("/")}: ${reason}`;
    if (!codes.some((code) => REFUSALS.test(code)))
      return new RinseError("unreachable", "The service would not begin a secure conversation.", { internal });
    return isCallersLogin(this.settings, "message") ? loginRefused(internal) : credentialsRefused(internal);
  }
}
