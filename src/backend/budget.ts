import { RinseError } from "../errors.js";
import type { Reserve } from "./metered-sink.js";

/** The memory that a message is taken to need while it is worked on, as a multiple of its size. */
export const COST = { request: 20, rawRequest: 6, reply: 3, stored: 6, relayed: 2 } as const;

/** Up to this much a request is small, and does not wait for large ones. */
const SMALL = 2 * 1024 * 1024;
/** Small requests share this separate allowance. Those up to `TINY` are admitted even when it is full. */
const SMALL_ALLOWANCE = 64 * 1024 * 1024;
const TINY = 64 * 1024;
/** A waiting reply holds one of its service's connections. */
const MAX_WAITING = 16;

/** How long a message may wait for memory before it is refused. */
export const patienceWithin = (timeout: number): number => Math.min(timeout / 2, 10_000);

/** Reserves memory for a reply. A write has already happened by then, so its reply waits until the call's deadline. */
export function replyRoom(lease: Lease, cost: number, isRead: boolean, timeout: number): Reserve {
  return (bytes) => lease.grow(cost * bytes, isRead ? patienceWithin(timeout) : Infinity);
}

/** One request's part of the budget. */
export class Lease {
  bytes = 0;
  /** Whether the bytes are only waiting for the caller to upload or download, which may take a long time. */
  isIdle = false;
  hasEnded = false;

  constructor(private readonly budget: Budget) {}

  /** Reserves more memory. Returns a promise if it has to wait, which rejects after `maxWait` milliseconds. */
  grow(bytes: number, maxWait: number): Promise<void> | undefined {
    return this.budget.grow(this, bytes, maxWait);
  }

  /** Accounts for a request body as it arrives. Throws when idle leases leave no room for it. */
  receive(bytes: number): void {
    if (!this.budget.hold(this, bytes)) throw this.budget.refusal();
  }

  /** Shrinks the lease to the size of the finished response. */
  send(bytes: number): void {
    this.budget.hold(this, bytes);
  }

  end(): void {
    this.budget.hold(this, 0);
    this.hasEnded = true;
  }
}

interface Waiter {
  readonly lease: Lease;
  readonly bytes: number;
  readonly resume: () => void;
}

/**
 * Enforces `limits.inFlightBytes`. One message at a time may exceed the limit, so that a message larger than the budget
 * is still served, and two messages that each hold a part of it cannot deadlock.
 */
export class Budget {
  refused = 0;
  private small = 0;
  private large = 0;
  /** The part of `large` that is idle. */
  private idle = 0;
  private overLimit?: Lease;
  private readonly waiters = new Set<Waiter>();

  constructor(readonly limit: number) {}

  get used(): number {
    return this.small + this.large;
  }

  get waiting(): number {
    return this.waiters.size;
  }

  grow(lease: Lease, bytes: number, maxWait: number): Promise<void> | undefined {
    if (this.admit(lease, bytes)) return undefined;
    // Only callers can free the room now, and they may never do so.
    const isBlockedByCallers = !this.overLimit && this.idleBeside(lease) >= this.limit;
    if (maxWait < Infinity && (isBlockedByCallers || this.waiters.size >= MAX_WAITING)) throw this.refusal();
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.waiters.delete(waiter);
        reject(this.refusal());
      };
      const timer = maxWait < Infinity ? setTimeout(giveUp, maxWait) : undefined;
      const resume = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const waiter = { lease, bytes, resume };
      this.waiters.add(waiter);
    });
  }

  hold(lease: Lease, bytes: number): boolean {
    if (lease.hasEnded) return true;
    const others = this.idleBeside(lease);
    this.set(lease, bytes, true);
    if (this.overLimit === lease) this.overLimit = undefined;
    for (const waiter of this.waiters) {
      if (waiter.lease !== lease && !this.admit(waiter.lease, waiter.bytes)) continue;
      this.waiters.delete(waiter);
      waiter.resume();
    }
    return bytes <= SMALL || others === 0 || others + bytes <= this.limit;
  }

  refusal(): RinseError {
    this.refused++;
    return new RinseError("unavailable", "The gateway has no room for another large message now.", {
      internal: "the messages in flight fill limits.inFlightBytes",
      headers: { "Retry-After": "5" },
    });
  }

  private admit(lease: Lease, bytes: number): boolean {
    if (lease.hasEnded) return true;
    const total = lease.bytes + bytes;
    const fits =
      total <= SMALL
        ? total <= TINY || this.small + bytes <= SMALL_ALLOWANCE
        : this.large - largePartOf(lease) + total <= this.limit;
    if (!fits && this.idleBeside(lease) < this.limit) this.overLimit ??= lease;
    if (fits || this.overLimit === lease) this.set(lease, total, false);
    return fits || this.overLimit === lease;
  }

  private idleBeside(lease: Lease): number {
    return this.idle - (lease.isIdle ? largePartOf(lease) : 0);
  }

  private set(lease: Lease, bytes: number, isIdle: boolean): void {
    this.count(lease, -1);
    lease.bytes = bytes;
    lease.isIdle = isIdle;
    this.count(lease, 1);
  }

  private count(lease: Lease, sign: number): void {
    const large = largePartOf(lease);
    this.small += sign * (lease.bytes - large);
    this.large += sign * large;
    if (lease.isIdle) this.idle += sign * large;
  }
}

const largePartOf = ({ bytes }: Lease): number => (bytes > SMALL ? bytes : 0);
