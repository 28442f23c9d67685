import type { RinseError } from "../errors.js";
import type { Cancellation } from "./cancellation.js";
import { Refusal } from "./outcome.js";

/** What signing in gives: a session, a token or a ticket. */
export interface Grant<T> {
  readonly value: T;
  /** In milliseconds. Without one it is used until the service refuses it. */
  readonly lifetime?: number;
}

const FIRST_PAUSE = 30_000;
const LONGEST_PAUSE = 15 * 60_000;

/**
 * Keeps one grant for all calls, and gets the next when it runs out or is refused. One attempt is in flight at a time.
 * After an attempt that ends in a `Refusal` it pauses, for twice as long each time, so that it locks no account.
 */
export class SignIn<T, Cause = never> {
  private held?: { readonly value: T; readonly until: number };
  private attempt?: Promise<T>;
  private refused?: { readonly error: Refusal; readonly pause: number; readonly until: number };

  /** `obtain` has a deadline of its own, because it goes on when the call that began it is cancelled. */
  constructor(private readonly obtain: (cause?: Cause) => Promise<Grant<T>>) {}

  /** `cause` goes to `obtain`, if this call begins an attempt. */
  /** For operators. A refusal is shown until an attempt succeeds. */
  get status(): { state: "signed-in" | "signing-in" | "signed-out" | "refused"; error?: Refusal } {
    if (this.held && Date.now() < this.held.until) return { state: "signed-in" };
    if (this.refused) return { state: "refused", error: this.refused.error };
    return { state: this.attempt ? "signing-in" : "signed-out" };
  }

  async current(cancellation: Cancellation, cause?: Cause): Promise<T> {
    const { held, refused } = this;
    if (held && Date.now() < held.until) return held.value;
    if (refused && Date.now() < refused.until) throw paused(refused.error, refused.until);
    const attempt = (this.attempt ??= this.renew(cause).finally(() => (this.attempt = undefined)));
    return new Promise((resolve, reject) => {
      attempt.then(resolve, reject);
      cancellation.onCancel(reject);
    });
  }

  /** The service has refused this value. Another call may have replaced it already. */
  discard(value: T): void {
    if (this.held?.value === value) this.held = undefined;
  }

  private async renew(cause?: Cause): Promise<T> {
    const started = Date.now();
    try {
      const { value, lifetime = Infinity } = await this.obtain(cause);
      [this.held, this.refused] = [{ value, until: started + lifetime }, undefined];
      return value;
    } catch (error) {
      if (error instanceof Refusal) {
        const pause = Math.min(this.refused ? this.refused.pause * 2 : FIRST_PAUSE, LONGEST_PAUSE);
        this.refused = { error, pause, until: Date.now() + pause };
      }
      throw error;
    }
  }
}

function paused({ kind, message, details }: RinseError, until: number): Refusal {
  const seconds = Math.ceil((until - Date.now()) / 1000);
  return new Refusal(kind, `${message} The gateway tries again in ${seconds} s.`, details);
}
