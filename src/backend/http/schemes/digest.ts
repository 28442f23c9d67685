import { LRUCache } from "lru-cache";
import type { Account } from "../../../mapping/format.js";
import type { Cancellation } from "../../cancellation.js";
import type { HttpClient, HttpRequest } from "../http-exchange.js";
import { type Outcome, answered } from "../../outcome.js";
import type { Headers, ReplySink } from "../../transport.js";
import { parametersIn } from "./challenges.js";
import {
  type DigestChallenge,
  type NonceUse,
  digestAuthorization,
  digestChallengeIn,
  firstUse,
} from "./digest-messages.js";
import { PasswordTrials } from "../../password-trials.js";
import { authorized, unlessChallenged } from "./scheme.js";

/** The limit for one call, in case a server reports every nonce as stale. */
const MOST_REQUESTS = 5;

/**
 * HTTP Digest. Calls share the nonce that was last accepted, so a call is normally one request. One that is challenged
 * has the new nonce to itself until that is accepted, which satisfies a server that wants its counts in order.
 */
export class DigestClient implements HttpClient {
  private shared?: DigestChallenge;
  /** By nonce, because a server may give the same one again, and a count must not repeat. */
  private readonly uses = new LRUCache<string, NonceUse>({ max: 256, memoMethod: firstUse });
  private readonly everAccepted = new WeakSet<DigestChallenge>();
  private readonly trials = new PasswordTrials();

  constructor(
    private readonly account: Account,
    private readonly client: HttpClient,
  ) {}

  async send<T>(request: HttpRequest, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>> {
    if (request.isProbe) return this.client.send(request, sink, cancellation);
    let own: DigestChallenge | undefined;
    try {
      for (let count = 1; ; count++) {
        await this.trials.enter(cancellation);
        const used = own ?? this.shared;
        const willRepeat = (headers: Headers): boolean => {
          const isNew = own !== undefined;
          own = digestChallengeIn(headers);
          if (!own?.isStale) {
            if (!used || (own && !isNew)) this.trials.doubted();
            else if (this.trials.refused(cancellation)) return false;
          }
          return own !== undefined && count < MOST_REQUESTS;
        };
        const outcome = await this.client.send(
          authorized(request, used && this.answer(used, request)),
          unlessChallenged(sink, willRepeat, (headers) => this.accepted(used, headers)),
          cancellation,
        );
        if ("error" in outcome) return outcome;
        if (outcome.value) return answered(outcome.value.reply);
      }
    } finally {
      this.trials.leave(cancellation);
    }
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private answer(challenge: DigestChallenge, request: HttpRequest): string {
    const use = this.uses.memo(challenge.nonce);
    use.count++;
    return digestAuthorization(challenge, use, this.account, request);
  }

  private accepted(used: DigestChallenge | undefined, headers: Headers): void {
    if (!used) return this.trials.notNeeded();
    const nonce = parametersIn(headers["authentication-info"]).get("nextnonce");
    // A slow call must not bring back a nonce that has been replaced meanwhile.
    if (nonce || !this.everAccepted.has(used)) this.shared = nonce ? { ...used, nonce } : used;
    this.everAccepted.add(used);
    this.trials.accepted();
  }
}
