import { RinseError } from "../errors.js";
import type { Cancellation } from "./cancellation.js";

const MAX_WAITING = 1000;

/** Limits concurrent calls. Further calls wait in a bounded first-in, first-out queue. */
export class Limiter {
  running = 0;
  private readonly queue = new Set<() => void>();

  constructor(private limit: number) {}

  get waiting(): number {
    return this.queue.size;
  }

  /** Gives a promise only when the call has to wait. */
  enter(cancellation: Cancellation): Promise<void> | undefined {
    if (this.running < this.limit) {
      this.running++;
      return undefined;
    }
    if (this.queue.size >= MAX_WAITING) {
      throw new RinseError("unavailable", "Too many calls are waiting for the service.", {
        headers: { "Retry-After": "1" },
      });
    }
    return new Promise((resolve, reject) => {
      this.queue.add(resolve);
      cancellation.onCancel((reason) => {
        if (this.queue.delete(resolve)) reject(reason);
      });
    });
  }

  leave(): void {
    this.running--;
    this.letIn();
  }

  /** Takes a reload's limit. Calls that are running count against it. */
  adjust(limit: number): void {
    this.limit = limit;
    this.letIn();
  }

  private letIn(): void {
    for (const next of this.queue) {
      if (this.running >= this.limit) return;
      this.queue.delete(next);
      this.running++;
      next();
    }
  }
}
