import type { Cancellation } from "./cancellation.js";
import { credentialsRefused } from "./failures.js";
import { SignInPause } from "./sign-in-pause.js";

/** Refusals come quickly. A trial that takes longer than this is a slow operation, and stops blocking other calls. */
const LONGEST_TRIAL_MS = 1000;

/**
 * Keeps a wrong password from locking its account. Until the password is known to work, one call tries it while the
 * others wait. After a refusal, all calls are refused for a while.
 */
export class PasswordTrials {
  private isProven = false;
  /** A password that has worked gets a second try, because servers also refuse requests that arrive out of order. */
  private hasSecondTry = false;
  private trial?: { readonly call: Cancellation; readonly waiting: Set<() => void>; readonly until: number };
  private readonly pause = new SignInPause();

  constructor(private readonly longestTrial = LONGEST_TRIAL_MS) {}

  /** Resolves when the call may send the password. It must `leave` afterwards. */
  async enter(call: Cancellation): Promise<void> {
    for (;;) {
      this.pause.check();
      if (this.isProven) return;
      const trial = (this.trial ??= { call, waiting: new Set(), until: Date.now() + this.longestTrial });
      if (trial.call === call || Date.now() >= trial.until) return;
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve, reject) => {
        trial.waiting.add(resolve);
        timer = setTimeout(resolve, trial.until - Date.now());
        call.onCancel(reject);
      }).finally(() => clearTimeout(timer));
    }
  }

  leave(call: Cancellation): void {
    if (this.trial?.call === call) this.endTrial();
  }

  accepted(): void {
    this.isProven = this.hasSecondTry = true;
    this.pause.reset();
    this.endTrial();
  }

  /** The service has answered without asking for the password. */
  notNeeded(): void {
    this.isProven = true;
    this.endTrial();
  }

  /** The service has asked for the password anew, which need not mean that it is wrong. */
  doubted(): void {
    this.isProven = false;
  }

  /** Records that the password was refused after a fresh challenge, and returns whether to give up. */
  refused(call: Cancellation): boolean {
    this.doubted();
    if (this.trial?.call !== call) return false;
    if (this.hasSecondTry) return (this.hasSecondTry = false);
    this.pause.begin(credentialsRefused("an earlier sign-in was refused; check backend.auth"));
    return true;
  }

  private endTrial(): void {
    for (const wake of this.trial?.waiting ?? []) wake();
    this.trial = undefined;
  }
}
