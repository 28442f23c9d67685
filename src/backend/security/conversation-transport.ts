import { type BackendSettings, isTcpUrl } from "../../mapping/backend.js";
import type { TrustVersion } from "../../mapping/message-security.js";
import { Cancellation, waitAtMost, withDeadline } from "../cancellation.js";
import { unreachable } from "../failures.js";
import { type Outcome, Refusal, answered, failedAfterSending, notSent } from "../outcome.js";
import { SignIn } from "../sign-in.js";
import type { Declaration, ReplySink, SoapRequest, Transport } from "../transport.js";
import { Conversation, type Opening } from "./conversation.js";
import { FORGOTTEN } from "./short-replies.js";

/** At least this many logins keep their conversations. Each counts against the service's maxConcurrentSessions. */
const LEAST_LOGINS = 64;
const CLOSING_MS = 2500;
/** This is shorter than the idle time-out of a net.tcp connection. */
const IDLE_MS = 25_000;

/** The conversations that belong to one login. */
interface Party {
  readonly signIn: SignIn<Conversation>;
  latest?: Conversation;
  /** For net.tcp: the idle conversations, each with its expiry timer. */
  readonly idle: Map<Conversation, NodeJS.Timeout>;
  /** For net.tcp: the calls that are waiting for a conversation, oldest first. */
  readonly waiting: Set<{ resolve: (conversation: Conversation) => void; reject: (error: unknown) => void }>;
  isBeginning?: boolean;
}

/** WS-SecureConversation over another transport, which keeps the messages secret. */
export class ConversationTransport implements Transport {
  /** The pools by login, least recently used first. */
  private readonly parties = new Map<string, Party>();
  private readonly open = new Set<Conversation>();
  private forProbes?: Transport;
  private isClosed = false;

  constructor(
    private readonly connect: () => Transport,
    private readonly settings: BackendSettings,
    private readonly trust: TrustVersion,
  ) {}

  async send<T>(
    request: SoapRequest,
    sink: ReplySink<T>,
    cancellation: Cancellation,
    declaration: Declaration,
  ): Promise<Outcome<T>> {
    for (let refusals = 0; refusals < 2;) {
      if (this.isClosed) throw unreachable("the gateway has closed its connections");
      const party = this.partyFor(request, declaration);
      const { signIn } = party;
      const isExclusive = isTcpUrl(this.settings.url);
      const conversation = await (isExclusive ? this.take(party, cancellation) : signIn.current(cancellation));
      if (!conversation.hasEnded) {
        const outcome = await conversation.send(request, sink, cancellation, declaration).catch(notSent);
        // A one-way call's late fault must not reach the next caller.
        const isSpent = "error" in outcome || request.oneWay || !conversation.isUsable;
        if (isExclusive && isSpent) void this.end(conversation);
        else if (isExclusive) this.handOn(party, conversation);
        if ("error" in outcome) return outcome;
        if (outcome.value !== FORGOTTEN) return answered(outcome.value);
        refusals++;
        // A service that has restarted has forgotten these too, and the call is repeated only once.
        for (const idle of party.idle.keys()) this.retire(party, idle);
      }
      signIn.discard(conversation);
      void this.end(conversation);
    }
    const message = "The service refused a secure conversation that it had just begun (BadContextToken).";
    return failedAfterSending(new Refusal("bad-reply", message));
  }

  probe(cancellation: Cancellation): Promise<void> {
    return (this.forProbes ??= this.connect()).probe(cancellation);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await waitAtMost(CLOSING_MS, Promise.all([...this.open].map((each) => this.end(each))));
    await Promise.allSettled([this.forProbes, ...this.open].map(async (each) => each?.close()));
  }

  /** WCF serves a conversation on one net.tcp connection, which takes one call at a time. */
  private async take(party: Party, cancellation: Cancellation): Promise<Conversation> {
    for (const idle of [...party.idle.keys()].reverse()) {
      if (!idle.isUsable) {
        this.retire(party, idle);
        continue;
      }
      clearTimeout(party.idle.get(idle));
      party.idle.delete(idle);
      return idle;
    }
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject };
      party.waiting.add(waiter);
      cancellation.onCancel((reason) => {
        party.waiting.delete(waiter);
        reject(reason);
      });
      if (!party.isBeginning) void this.beginForWaiting(party);
    });
  }

  private async beginForWaiting(party: Party): Promise<void> {
    party.isBeginning = true;
    try {
      while (party.waiting.size > 0) {
        if (this.isClosed) throw unreachable("the gateway has closed its connections");
        const begun = await party.signIn.current(new Cancellation());
        party.signIn.discard(begun);
        party.latest = undefined;
        this.handOn(party, begun);
      }
    } catch (error) {
      for (const { reject } of party.waiting) reject(error);
      party.waiting.clear();
    } finally {
      party.isBeginning = false;
    }
  }

  /** Gives a free conversation to the call that has waited longest, so that newer calls cannot starve it. */
  private handOn(party: Party, conversation: Conversation): void {
    const [first] = party.waiting;
    if (first) {
      party.waiting.delete(first);
      first.resolve(conversation);
    } else {
      party.idle.set(conversation, setTimeout(() => this.retire(party, conversation), IDLE_MS).unref());
    }
  }

  private retire({ idle }: Party, conversation: Conversation): void {
    clearTimeout(idle.get(conversation));
    idle.delete(conversation);
    void this.end(conversation);
  }

  private partyFor({ login, addressing, envelope }: SoapRequest, declaration: Declaration): Party {
    const key = JSON.stringify(login ?? {});
    const opening = { login, addressing, soap: envelope.version, trust: this.trust, declaration };
    const party: Party = this.parties.get(key) ?? {
      idle: new Map(),
      waiting: new Set(),
      signIn: new SignIn(() => this.begin(party, opening)),
    };
    this.parties.delete(key);
    this.parties.set(key, party);
    for (const [oldest, dropped] of this.parties) {
      if (this.parties.size <= Math.max(LEAST_LOGINS, this.settings.maxConcurrent)) break;
      this.parties.delete(oldest);
      if (dropped.latest) void this.end(dropped.latest);
    }
    return party;
  }

  private begin(party: Party, opening: Opening): ReturnType<Conversation["begin"]> {
    if (party.latest) void this.end(party.latest);
    const conversation = (party.latest = new Conversation(this.connect(), this.settings, opening));
    this.open.add(conversation);
    return withDeadline(this.settings.timeout, (cancellation) => conversation.begin(cancellation)).catch(
      (error: unknown) => {
        void this.end(conversation);
        throw error;
      },
    );
  }

  private async end(conversation: Conversation): Promise<void> {
    await conversation.end();
    this.open.delete(conversation);
  }
}
