import { Refusal } from "./outcome.js";

const FIRST_MS = 30_000;
const LONGEST_MS = 15 * 60_000;

/** Holds sign-ins back after a refused one, for twice as long each time, so that no account is locked. */
export class SignInPause {
  private last?: { readonly refusal: Refusal; readonly length: number; readonly until: number };

  get refusal(): Refusal | undefined {
    return this.last?.refusal;
  }

  begin(refusal: Refusal): void {
    const length = Math.min(this.last ? this.last.length * 2 : FIRST_MS, LONGEST_MS);
    this.last = { refusal, length, until: Date.now() + length };
  }

  reset(): void {
    this.last = undefined;
  }

  /** Throws the refusal again while the pause lasts. */
  check(): void {
    if (!this.last) return;
    const seconds = Math.ceil((this.last.until - Date.now()) / 1000);
    if (seconds <= 0) return;
    const { kind, message, details } = this.last.refusal;
    throw new Refusal(kind, `${message} The gateway tries again in ${seconds} s.`, details);
  }
}
