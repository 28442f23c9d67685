import { LRUCache } from "lru-cache";
import { cached } from "../collections.js";
import { RinseError } from "../errors.js";
import type { Key, Store } from "./store.js";

const MAX_WINDOWS = 100_000;
const CHARACTERS_PER_KIND = 64 * 1024 * 1024;
/** About what an entry costs besides its text. */
const OVERHEAD = 200;

interface Entry {
  readonly value: string;
  readonly end: number;
}

const sizeOf = ({ value }: Entry, key: string): number => OVERHEAD + key.length + value.length;

/** Entries that must not be forgotten before their time, because that could repeat a write. When full, it takes no new ones. */
class NonEvictingMap {
  private readonly entries = new Map<string, Entry>();
  private size = 0;

  constructor(private readonly room: number) {}

  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  set(key: string, entry: Entry): void {
    const isNew = !this.entries.has(key);
    this.delete(key);
    // Entries of one kind have one lifetime, so the first are the ones that end first.
    for (const [oldest, { end }] of this.entries) {
      if (end > performance.now()) break;
      this.delete(oldest);
    }
    if (isNew && this.size >= this.room) {
      const internal = "the memory for idempotency keys or jobs is full; set redis in gateway.yaml";
      throw new RinseError("unavailable", "The gateway has no room to keep track of this request.", {
        internal,
        headers: { "Retry-After": "60" },
      });
    }
    this.entries.set(key, entry);
    this.size += sizeOf(entry, key);
  }

  delete(key: string): void {
    const entry = this.entries.get(key);
    if (entry && this.entries.delete(key)) this.size -= sizeOf(entry, key);
  }
}

/** One replica's own state, within fixed bounds. */
export class MemoryStore implements Store {
  readonly isUp = true;
  private readonly windows = new LRUCache<string, { count: number; end: number }>({
    maxSize: MAX_WINDOWS,
    sizeCalculation: () => 1,
  });
  private readonly kinds = new Map<string, NonEvictingMap | LRUCache<string, Entry>>();

  private readonly counters = new Map<string, Map<string, number>>();

  constructor(private readonly room = CHARACTERS_PER_KIND) {}

  async get(key: Key): Promise<string | undefined> {
    return this.current(key);
  }

  async set(key: Key, value: string, lifetime: number): Promise<void> {
    // A text that was joined from slices of a message would keep all of that message alive, uncounted.
    this.entriesFor(key).set(key, { value: structuredClone(value), end: performance.now() + lifetime });
  }

  async add(key: Key, value: string, lifetime: number): Promise<boolean> {
    if (this.current(key) !== undefined) return false;
    await this.set(key, value, lifetime);
    return true;
  }

  async replace(key: Key, expected: string, value: string, lifetime: number): Promise<boolean> {
    if (this.current(key) !== expected) return false;
    await this.set(key, value, lifetime);
    return true;
  }

  async settle(key: Key, value: string, lifetime: number): Promise<void> {
    await this.set(key, value, lifetime).catch(() => {});
  }

  async release(key: Key, value: string): Promise<void> {
    if (this.current(key) === value) this.entriesFor(key).delete(key);
  }

  async remove(key: Key): Promise<void> {
    this.entriesFor(key).delete(key);
  }

  async count(key: string, window: number): Promise<{ count: number; msLeft: number }> {
    const now = performance.now();
    let current = this.windows.get(key);
    if (!current || current.end <= now) this.windows.set(key, (current = { count: 0, end: now + window }));
    return { count: ++current.count, msLeft: current.end - now };
  }

  async addCounts(key: string, amounts: ReadonlyMap<string, number>): Promise<void> {
    const counts = cached(this.counters, key, () => new Map());
    for (const [name, amount] of amounts) counts.set(name, (counts.get(name) ?? 0) + amount);
  }

  async counts(key: string): Promise<ReadonlyMap<string, number>> {
    return new Map(this.counters.get(key));
  }

  async close(): Promise<void> {}

  private current(key: Key): string | undefined {
    const entry = this.entriesFor(key).get(key);
    return entry && entry.end > performance.now() ? entry.value : undefined;
  }

  private entriesFor(key: Key): NonEvictingMap | LRUCache<string, Entry> {
    const kind = key.slice(0, key.indexOf(":"));
    return cached(this.kinds, kind, () =>
      kind === "cache"
        ? new LRUCache<string, Entry>({ maxSize: this.room, sizeCalculation: sizeOf })
        : new NonEvictingMap(this.room),
    );
  }
}
