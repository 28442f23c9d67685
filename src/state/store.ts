/** Keys start with their kind. The memory store gives each kind room of its own. */
export type Key = `${"cache" | "idempotency" | "job"}:${string}`;

/**
 * The state that replicas share. Times are in milliseconds. Unless it says otherwise, a method rejects with the kind
 * `unavailable` when the store cannot be relied on.
 */
export interface Store {
  readonly isUp: boolean;
  get(key: Key): Promise<string | undefined>;
  /** A `cache:` entry may be dropped early, or not kept at all, to stay within the cache's room. */
  set(key: Key, value: string, lifetime: number): Promise<void>;
  /**
   * Sets the key only if it is free, and says whether it was. The value must be this attempt's alone: when the attempt
   * rejects, the value is taken back in case it got through.
   */
  add(key: Key, value: string, lifetime: number): Promise<boolean>;
  /** Sets the key only if it holds `expected`, and says whether it did. */
  replace(key: Key, expected: string, value: string, lifetime: number): Promise<boolean>;
  /** Sets the key. It never rejects: it keeps trying until the store is back. */
  settle(key: Key, value: string, lifetime: number): Promise<void>;
  /** Frees the key if it still holds this value. Like `settle`, it never rejects. */
  release(key: Key, value: string): Promise<void>;
  /** Frees the key, even when the store is full. Like `settle`, it never rejects. */
  remove(key: Key): Promise<void>;
  /** Counts one more in a window that starts with the key's first count. It never rejects. */
  count(key: `rate:${string}`, window: number): Promise<{ count: number; msLeft: number }>;
  /** Adds to counts that are kept for good. */
  addCounts(key: `tally:${string}`, amounts: ReadonlyMap<string, number>): Promise<void>;
  counts(key: `tally:${string}`): Promise<ReadonlyMap<string, number>>;
  close(): Promise<void>;
}

export const DAY = 24 * 60 * 60 * 1000;
