import { RinseError } from "../errors.js";
import type { Work } from "../turns.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Ends a call early, wherever it is waiting. A call waits for one thing at a time, so there is one listener. */
export class Cancellation {
  reason?: RinseError;
  private listener?: (reason: RinseError) => void;

  cancel(reason: RinseError): void {
    if (this.reason) return;
    this.reason = reason;
    this.listener?.(reason);
  }

  /** Replaces the listener. It is called at once when the call is already cancelled. */
  onCancel(listener: (reason: RinseError) => void): void {
    this.listener = listener;
    if (this.reason) listener(this.reason);
  }
}

/** Wraps work so that it stops at its next yield once the call is cancelled. */
export function* unlessCancelled<T>(work: Work<T>, cancellation: Cancellation): Work<T> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    yield;
    if (cancellation.reason) throw cancellation.reason;
  }
}

/** Resolves to undefined when the time is up. The work is not cancelled. */
export async function waitAtMost<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const timeIsUp = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), Math.min(ms, LONGEST_TIMER_MS));
  });
  try {
    return await Promise.race([work, timeIsUp]);
  } finally {
    clearTimeout(timer);
  }
}

/** Runs work that is cancelled when the time is up. */
export async function withDeadline<T>(
  ms: number,
  work: (cancellation: Cancellation) => Promise<T>,
  cancellation = new Cancellation(),
): Promise<T> {
  const timer = setTimeout(
    () => cancellation.cancel(new RinseError("timeout", `The service did not answer within ${ms} ms.`)),
    ms,
  );
  try {
    return await work(cancellation);
  } finally {
    clearTimeout(timer);
  }
}
