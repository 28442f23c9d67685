import type { Cancellation } from "./cancellation.js";
import { credentialsRefused } from "./failures.js";
import { SignInPause } from "./sign-in-pause.js";

/** A refusal comes quickly, so a trial that takes longer is a slow operation, and need not hold up the others. */
const PATIENCE_MS = 1000;

/**
 * Protects an account whose password is only ever tested by real calls. While the password is in doubt, one call tries
 * it and the others wait. After a refusal none goes for a while.
 */
export class PasswordTrials {
  private isProven = false;
  /** A password that has worked gets a second trial, since calls that overtake each other are refused too. */
  private hasCredit = false;
  private trial?: { readonly call: Cancellation; readonly waiting: Set<() => void>; readonly until: number };
  private readonly pause = new SignInPause();

  constructor(private readonly patience = PATIENCE_MS) {}

  /** Resolves when the call may send the password. It must `leave` afterwards. */
  async enter(call: Cancellation): Promise<void> {
    for (;;) {
      this.pause.check();
      if (this.isProven) return;
      const trial = (this.trial ??= { call, waiting: new Set(), until: Date.now() + this.patience });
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
    this.isProven = this.hasCredit = true;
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

  /** The password was refused in answer to a new challenge. Gives whether that is final. */
  refused(call: Cancellation): boolean {
    this.doubted();
    if (this.trial?.call !== call) return false;
    if (this.hasCredit) return (this.hasCredit = false);
    this.pause.begin(credentialsRefused("an earlier sign-in was refused; check backend.auth"));
    return true;
  }

  private endTrial(): void {
    for (const wake of this.trial?.waiting ?? []) wake();
    this.trial = undefined;
  }
}
