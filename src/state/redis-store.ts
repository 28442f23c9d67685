import { once } from "node:events";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { RinseError, messageOf } from "../errors.js";
import { MemoryStore } from "./memory-store.js";
import { connect, hangUp, risksOf } from "./redis-connection.js";
import { ADD_COUNTS, CACHE_INDEX, COUNT, FIT_CACHE, RELEASE, REPLACE, WRITE } from "./redis-scripts.js";
import type { Key, Store } from "./store.js";

/** Its number is the version of the format of all that is stored. */
export const KEY_PREFIX = "rinse:v1";

const TIMEOUT_MS = 1000;
const RETRY_MS = 250;
const MAX_DEFERRED = 10_000;

/** An idempotent change, which is safe to retry. */
type Change = () => Promise<unknown>;

/** State in Redis. While it is away, every command fails at once. `settle`, `release` and `remove` are kept for later. */
export class RedisStore implements Store {
  private readonly redis: Redis;
  private readonly fallback = new MemoryStore();
  private readonly deferred = new Map<Key, Change>();
  private readonly timer = setInterval(() => void this.flush(), RETRY_MS).unref();
  private flushing?: Promise<void>;
  private wasUp?: boolean;

  private constructor(
    url: string,
    private readonly log: Logger,
  ) {
    const failFast = { enableOfflineQueue: false, autoResendUnfulfilledCommands: false, maxRetriesPerRequest: 0 };
    // With socketTimeout, a server that hangs is dropped like one that is gone.
    this.redis = connect(url, {
      ...failFast,
      keyPrefix: `${KEY_PREFIX}:`,
      commandTimeout: TIMEOUT_MS,
      socketTimeout: TIMEOUT_MS,
    });
    this.redis
      .on("ready", () => this.noteUp())
      .on("error", (error) => this.noteDown(error))
      .on("close", () => this.noteDown("the connection was closed"));
  }

  /** Waits a moment for Redis, and starts without it if need be. */
  static async open(url: string, log: Logger): Promise<RedisStore> {
    const store = new RedisStore(url, log);
    await once(store.redis, "ready", { signal: AbortSignal.timeout(2 * TIMEOUT_MS) }).catch(() => {});
    return store;
  }

  get isUp(): boolean {
    return this.redis.status === "ready";
  }

  async get(key: Key): Promise<string | undefined> {
    await this.applyDeferred(key);
    return (await orUnavailable(this.redis.get(key))) ?? undefined;
  }

  async set(key: Key, value: string, lifetime: number): Promise<void> {
    await this.applyDeferred(key);
    await orUnavailable(
      key.startsWith("cache:")
        ? this.redis.eval(FIT_CACHE, 3, ...CACHE_INDEX, key, value, Math.ceil(lifetime))
        : this.write(key, value, lifetime),
    );
  }

  async add(key: Key, value: string, lifetime: number): Promise<boolean> {
    await this.applyDeferred(key);
    if (!this.isUp) throw unavailable("not connected");
    this.makeRoom();
    try {
      return (await this.redis.set(key, value, "PX", Math.ceil(lifetime), "NX")) === "OK";
    } catch (error) {
      // A Redis that was only frozen carries the command out when it wakes.
      if (!this.deferred.has(key)) this.defer(key, () => this.redis.eval(RELEASE, 1, key, value));
      throw unavailable(error);
    }
  }

  async replace(key: Key, expected: string, value: string, lifetime: number): Promise<boolean> {
    await this.applyDeferred(key);
    return (await orUnavailable(this.redis.eval(REPLACE, 1, key, value, Math.ceil(lifetime), expected))) === 1;
  }

  settle(key: Key, value: string, lifetime: number): Promise<void> {
    return this.applyOrDefer(key, () => this.write(key, value, lifetime));
  }

  release(key: Key, value: string): Promise<void> {
    return this.applyOrDefer(key, () => this.redis.eval(RELEASE, 1, key, value));
  }

  remove(key: Key): Promise<void> {
    return this.applyOrDefer(key, () => this.redis.del(key));
  }

  async count(key: `rate:${string}`, window: number): Promise<{ count: number; msLeft: number }> {
    // This replica's own count runs alongside, so that an outage does not hand out a fresh allowance.
    const own = await this.fallback.count(key, window);
    const shared = (await this.redis.eval(COUNT, 1, key, window).catch(() => undefined)) as
      [number, number] | undefined;
    return shared ? { count: shared[0], msLeft: shared[1] } : own;
  }

  async addCounts(key: string, amounts: ReadonlyMap<string, number>): Promise<void> {
    await orUnavailable(this.redis.eval(ADD_COUNTS, 1, key, ...[...amounts].flat()));
  }

  async counts(key: string): Promise<ReadonlyMap<string, number>> {
    return new Map(
      Object.entries(await orUnavailable(this.redis.hgetall(key))).map(([name, count]) => [name, Number(count)]),
    );
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.flush();
    if (this.deferred.size > 0)
      this.log.error({ changes: this.deferred.size }, "Some outcomes never reached Redis, and will count as unknown");
    // Closing the connection must not be logged as an outage.
    this.wasUp = false;
    hangUp(this.redis);
  }

  private write(key: Key, value: string, lifetime: number): Promise<unknown> {
    this.makeRoom();
    return this.redis.eval(WRITE, 1, key, value, Math.ceil(lifetime));
  }

  /** Evicts cached replies as Redis fills. Commands run in order, so the next one need not wait for the reply. */
  private makeRoom(): void {
    this.redis.eval(FIT_CACHE, 2, ...CACHE_INDEX).catch(() => {});
  }

  private async applyOrDefer(key: Key, change: Change): Promise<void> {
    this.deferred.delete(key);
    await change().catch(() => this.defer(key, change));
  }

  private defer(key: Key, change: Change): void {
    // The cache has one such key for each mapping, and a backlog of outcomes must not keep it from being cleared.
    if (this.deferred.size < MAX_DEFERRED || key.startsWith("cache:")) this.deferred.set(key, change);
  }

  /** Makes the key's waiting change first, so that this replica never acts on what it knows to be out of date. */
  private async applyDeferred(key: Key): Promise<void> {
    const change = this.deferred.get(key);
    if (!change) return;
    await orUnavailable(change());
    if (this.deferred.get(key) === change) this.deferred.delete(key);
  }

  private async flush(): Promise<void> {
    if (!this.isUp || this.deferred.size === 0) return;
    this.flushing ??= Promise.allSettled([...this.deferred.keys()].map((key) => this.applyDeferred(key))).then(
      () => (this.flushing = undefined),
    );
    await this.flushing;
  }

  private noteUp(): void {
    if (this.wasUp === false) this.log.info("Redis is back");
    this.wasUp = true;
    void this.flush();
    void risksOf(this.redis).then((risks) => risks.forEach((risk) => this.log.warn(risk)));
  }

  private noteDown(cause: unknown): void {
    if (this.wasUp !== false)
      this.log.error({ cause: messageOf(cause) }, "Redis cannot be reached; what needs it to be safe gets 503");
    this.wasUp = false;
  }
}

export function unavailable(cause: unknown): RinseError {
  const details = { internal: `Redis: ${messageOf(cause)}`, headers: { "Retry-After": "1" } };
  return new RinseError("unavailable", "The gateway's shared state cannot be reached.", details);
}

function orUnavailable<T>(command: Promise<T>): Promise<T> {
  return command.catch((error: unknown) => Promise.reject(unavailable(error)));
}
