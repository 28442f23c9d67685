import { type BackendSettings, isTcpUrl } from "../../mapping/backend.js";
import type { TrustVersion } from "../../mapping/message-security.js";
import { Cancellation, waitAtMost, withDeadline } from "../cancellation.js";
import { unreachable } from "../failures.js";
import { type Outcome, Refusal, answered, failedAfterSending, notSent } from "../outcome.js";
import { SignIn } from "../sign-in.js";
import type { Declaration, ReplySink, SoapRequest, Transport } from "../transport.js";
import { Conversation, type ConversationOptions } from "./conversation.js";
import { UNKNOWN_CONTEXT } from "./short-replies.js";

/** At least this many logins keep their conversations. Each counts against the service's maxConcurrentSessions. */
const MIN_POOLS = 64;
const CLOSING_MS = 2500;
/** This is shorter than the idle time-out of a net.tcp connection. */
const IDLE_MS = 25_000;

/** The conversations that belong to one login. */
interface ConversationPool {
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
  private readonly pools = new Map<string, ConversationPool>();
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
      const pool = this.poolFor(request, declaration);
      const { signIn } = pool;
      const isExclusive = isTcpUrl(this.settings.url);
      const conversation = await (isExclusive ? this.take(pool, cancellation) : signIn.current(cancellation));
      if (!conversation.hasEnded) {
        const outcome = await conversation.send(request, sink, cancellation, declaration).catch(notSent);
        // A one-way call's late fault must not reach the next caller.
        const isSpent = "error" in outcome || request.oneWay || !conversation.isUsable;
        if (isExclusive && isSpent) void this.end(conversation);
        else if (isExclusive) this.release(pool, conversation);
        if ("error" in outcome) return outcome;
        if (outcome.value !== UNKNOWN_CONTEXT) return answered(outcome.value);
        refusals++;
        // A service that has restarted has forgotten these too, and the call is repeated only once.
        for (const idle of pool.idle.keys()) this.retire(pool, idle);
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
  private async take(pool: ConversationPool, cancellation: Cancellation): Promise<Conversation> {
    for (const idle of [...pool.idle.keys()].reverse()) {
      if (!idle.isUsable) {
        this.retire(pool, idle);
        continue;
      }
      clearTimeout(pool.idle.get(idle));
      pool.idle.delete(idle);
      return idle;
    }
    return new Promise((resolve, reject) => {
      const waiter = { resolve, reject };
      pool.waiting.add(waiter);
      cancellation.onCancel((reason) => {
        pool.waiting.delete(waiter);
        reject(reason);
      });
      if (!pool.isBeginning) void this.beginForWaiting(pool);
    });
  }

  private async beginForWaiting(pool: ConversationPool): Promise<void> {
    pool.isBeginning = true;
    try {
      while (pool.waiting.size > 0) {
        if (this.isClosed) throw unreachable("the gateway has closed its connections");
        const begun = await pool.signIn.current(new Cancellation());
        pool.signIn.discard(begun);
        pool.latest = undefined;
        this.release(pool, begun);
      }
    } catch (error) {
      for (const { reject } of pool.waiting) reject(error);
      pool.waiting.clear();
    } finally {
      pool.isBeginning = false;
    }
  }

  /** Gives a free conversation to the call that has waited longest, so that newer calls cannot starve it. */
  private release(pool: ConversationPool, conversation: Conversation): void {
    const [first] = pool.waiting;
    if (first) {
      pool.waiting.delete(first);
      first.resolve(conversation);
    } else {
      pool.idle.set(conversation, setTimeout(() => this.retire(pool, conversation), IDLE_MS).unref());
    }
  }

  private retire({ idle }: ConversationPool, conversation: Conversation): void {
    clearTimeout(idle.get(conversation));
    idle.delete(conversation);
    void this.end(conversation);
  }

  private poolFor({ login, addressing, envelope }: SoapRequest, declaration: Declaration): ConversationPool {
    const key = JSON.stringify(login ?? {});
    const options = { login, addressing, soap: envelope.version, trust: this.trust, declaration };
    const pool: ConversationPool = this.pools.get(key) ?? {
      idle: new Map(),
      waiting: new Set(),
      signIn: new SignIn(() => this.begin(pool, options)),
    };
    this.pools.delete(key);
    this.pools.set(key, pool);
    for (const [oldest, dropped] of this.pools) {
      if (this.pools.size <= Math.max(MIN_POOLS, this.settings.maxConcurrent)) break;
      this.pools.delete(oldest);
      if (dropped.latest) void this.end(dropped.latest);
    }
    return pool;
  }

  private begin(pool: ConversationPool, options: ConversationOptions): ReturnType<Conversation["begin"]> {
    if (pool.latest) void this.end(pool.latest);
    const conversation = (pool.latest = new Conversation(this.connect(), this.settings, options));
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
