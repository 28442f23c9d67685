import type { Cancellation } from "./cancellation.js";
import { Refusal } from "./outcome.js";
import { SignInPause } from "./sign-in-pause.js";

/** What signing in gives: a session, a token or a ticket. */
export interface Grant<T> {
  readonly value: T;
  /** In milliseconds. Without one it is used until the service refuses it. */
  readonly lifetime?: number;
}

/**
 * Keeps one grant for all calls, and gets the next when it runs out or is refused. One attempt is in flight at a time.
 * After an attempt that ends in a `Refusal` it pauses.
 */
export class SignIn<T, Cause = never> {
  private held?: { readonly value: T; readonly until: number };
  private attempt?: Promise<T>;
  private readonly pause = new SignInPause();

  /** `obtain` has a deadline of its own, because it goes on when the call that began it is cancelled. */
  constructor(private readonly obtain: (cause?: Cause) => Promise<Grant<T>>) {}

  /** The state that operators see. A refusal is shown until an attempt succeeds. */
  get status(): { state: "signed-in" | "signing-in" | "signed-out" | "refused"; error?: Refusal } {
    if (this.held && Date.now() < this.held.until) return { state: "signed-in" };
    if (this.pause.refusal) return { state: "refused", error: this.pause.refusal };
    return { state: this.attempt ? "signing-in" : "signed-out" };
  }

  /** `cause` goes to `obtain`, if this call begins an attempt. */
  async current(cancellation: Cancellation, cause?: Cause): Promise<T> {
    const { held } = this;
    if (held && Date.now() < held.until) return held.value;
    this.pause.check();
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
      this.held = { value, until: started + lifetime };
      this.pause.reset();
      return value;
    } catch (error) {
      if (error instanceof Refusal) this.pause.begin(error);
      throw error;
    }
  }
}
