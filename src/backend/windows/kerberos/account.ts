import { RinseError } from "../../../errors.js";
import type { KerberosAccount } from "../../../mapping/format.js";
import { Cancellation } from "../../cancellation.js";
import { credentialsRefused } from "../../failures.js";
import { Refusal } from "../../outcome.js";
import { type Grant, SignIn } from "../../sign-in.js";
import type { ContextOptions, Protection, SecurityContext, WindowsAccount } from "../context.js";
import * as gssapi from "./gssapi.js";
import { KdcQueue } from "./kdc-queue.js";
import { type Ticket, obtainTicket, releaseTicket } from "./ticket.js";

const { FLAGS } = gssapi;
/** MIT Kerberos adds this base to the error codes of RFC 4120. */
const KRB5_ERRORS = -1765328384;
/** An unknown user, a locked one, an expired password, and a wrong one with and without pre-authentication. */
const REFUSALS = new Set([6, 18, 23, 24, 31].map((code) => KRB5_ERRORS + code));
const UNKNOWN_SERVICE = KRB5_ERRORS + 7;
const SIGNED = FLAGS.mutual | FLAGS.replay | FLAGS.sequence | FLAGS.integrity;
const WANTED: Record<Protection, number> = { none: FLAGS.mutual, sign: SIGNED, seal: SIGNED | FLAGS.confidentiality };
/** Shares of a ticket's lifetime. The last part is left unused, since the service's clock may be ahead. */
const [RENEWED_AT, USED_UNTIL] = [0.75, 0.95];
const EARLY_RETRY_MS = 30_000;

function failure(error: unknown, spn?: string): unknown {
  if (!(error instanceof gssapi.GssError)) return error;
  const internal = `Kerberos${spn ? ` for ${spn}` : ""}: ${error.message}`;
  if (!spn && REFUSALS.has(error.minor))
    return new Refusal("bad-reply", "The Kerberos KDC refused the gateway's credentials.", { internal });
  const why =
    error.minor === UNKNOWN_SERVICE
      ? "the KDC does not know the service; set backend.auth.kerberos.spn"
      : "the log says why";
  return new RinseError("unreachable", `The gateway cannot sign in with Kerberos: ${why}.`, { internal });
}

/** Holds one ticket-granting ticket for all sign-ins, and gets the next before it runs out. */
export class KerberosTickets implements WindowsAccount {
  private readonly queue = new KdcQueue();
  /** Apart from `queue`, so that a silent KDC holds up no call that the present ticket can serve. */
  private readonly renewals = new KdcQueue();
  private readonly signIn = new SignIn(() => this.renew());
  private ticket?: Ticket;
  /** Until then calls do not wait for a renewal, and do not fail with it. */
  private usableUntil = 0;
  private nextEarlyTry = 0;
  private isClosed = false;

  constructor(private readonly account: KerberosAccount) {}

  async begin(options: ContextOptions, cancellation: Cancellation): Promise<SecurityContext> {
    if (Date.now() >= this.usableUntil) await this.signIn.current(cancellation);
    else if (Date.now() >= this.nextEarlyTry) this.signIn.current(new Cancellation()).catch(() => {});
    const spn = this.account.spn ?? options.spn;
    return new KerberosContext({ ...options, spn }, this.queue, () => this.ticket?.credential ?? [null]);
  }

  close(): void {
    this.isClosed = true;
    void this.queue.run(() => this.hold(undefined));
  }

  private async renew(): Promise<Grant<Ticket>> {
    const started = Date.now();
    try {
      const ticket = await this.renewals.run(() => obtainTicket(this.account));
      await this.queue.run(() => (this.isClosed ? releaseTicket(ticket) : this.hold(ticket)));
      const life = ticket.seconds * 1000;
      // Another program renews the process's own ticket, so that one is checked again within a minute.
      if (!this.account.user) return { value: ticket, lifetime: Math.min(life * RENEWED_AT, 60_000) };
      this.usableUntil = started + life * USED_UNTIL;
      return { value: ticket, lifetime: life * RENEWED_AT };
    } catch (error) {
      this.nextEarlyTry = Date.now() + EARLY_RETRY_MS;
      throw failure(error);
    }
  }

  private hold(ticket: Ticket | undefined): void {
    releaseTicket(this.ticket);
    this.ticket = ticket;
  }
}

class KerberosContext implements SecurityContext {
  isComplete = false;
  protection: Protection = "none";
  private readonly handle: gssapi.Handle = [null];
  private opening?: Promise<unknown>;
  private isClosed = false;

  constructor(
    private readonly options: ContextOptions,
    private readonly queue: KdcQueue,
    private readonly credential: () => gssapi.Handle,
  ) {}

  async step(token: Buffer | undefined, cancellation: Cancellation): Promise<Buffer | undefined> {
    if (this.opening)
      return this.advance({ token }).catch((error: Error) => {
        throw credentialsRefused(`Kerberos for ${this.options.spn}: ${error.message}`);
      });
    const opening = this.queue.run(() => {
      if (cancellation.reason || this.isClosed) return undefined;
      const credential = this.credential();
      // Without one, the library would sign in as the process.
      if (!credential[0]) throw new gssapi.GssError("the account is closed", 0);
      return this.advance({ credential });
    });
    this.opening = opening.catch(() => {});
    return new Promise<Buffer | undefined>((resolve, reject) => {
      opening.then(resolve, reject);
      cancellation.onCancel(reject);
    }).catch((error: unknown) => {
      throw failure(error, this.options.spn);
    });
  }

  wrap(message: Buffer): Buffer {
    return gssapi.wrap(this.handle, message, this.protection === "seal");
  }

  unwrap(token: Buffer): Buffer {
    const { message, wasSealed } = gssapi.unwrap(this.handle, token);
    if (this.options.protection === "seal" && !wasSealed)
      throw new RinseError("bad-reply", "a message that must be sealed is not");
    return message;
  }

  close(): void {
    this.isClosed = true;
    void this.opening?.then(() => gssapi.deleteContext(this.handle));
  }

  private async advance(input: Pick<gssapi.Step, "credential" | "token">): Promise<Buffer | undefined> {
    const { spn, channelBinding, protection } = this.options;
    const step = await gssapi.initContext(this.handle, { ...input, spn, channelBinding, flags: WANTED[protection] });
    this.isComplete = step.isComplete;
    // MIT reports integrity and confidentiality even when they were not requested.
    const agreed = step.flags & WANTED[protection];
    const unsealed = agreed & FLAGS.integrity ? "sign" : "none";
    this.protection = agreed & FLAGS.confidentiality ? "seal" : unsealed;
    return step.token.length > 0 ? step.token : undefined;
  }
}
