import { isIP } from "node:net";
import { Redis, type RedisOptions } from "ioredis";

const REDIS_OPTIONS = {
  protocol: 2,
  connectTimeout: 2000,
  disconnectTimeout: 0,
  retryStrategy: (tries: number) => Math.min(tries * 100, 1000),
  // After a failover the old primary stays up as a replica, and only a new connection finds the new one.
  reconnectOnError: ({ message }: Error) => message.includes("READONLY"),
} satisfies RedisOptions;

/** A connection that becomes ready only on the URL's database, and keeps trying until it does. */
export function connect(url: string, options: RedisOptions): Redis {
  const redis = new Redis(url, { ...options, ...REDIS_OPTIONS, lazyConnect: true });
  const { host = "", db } = redis.options;
  // Node sends no SNI name unless it is told to, and servers that share an address need it.
  if (/^rediss:/i.test(url)) redis.options.tls = isIP(host) ? {} : { servername: host };
  // ioredis would go on in database 0 when the URL's is no number, and when SELECT fails.
  if (Number.isNaN(db)) redis.options.db = -1;
  const select = redis.select.bind(redis);
  redis.select = (index) =>
    select(index).catch((error: Error) => {
      redis.recoverFromFatalError(error, error, {});
      throw error;
    });
  redis.connect().catch(() => {});
  return redis;
}

/** Ends a connection for good. A BullMQ worker that was waiting for Redis would open it again. */
export function hangUp(redis: Redis): void {
  redis.connect = () => Promise.reject(new Error("Connection is closed."));
  redis.disconnect();
}

/** The server's settings under which it can forget a key, and so let a write be repeated. */
export async function risksOf(redis: Redis): Promise<string[]> {
  const info = await redis.info().catch(() => "");
  const evicts = /^maxmemory:[1-9]/m.test(info) && /^maxmemory_policy:(?!noeviction)/m.test(info);
  return [
    ...(/^aof_enabled:0/m.test(info) ? ["when it restarts; set appendonly yes and appendfsync always"] : []),
    ...(evicts ? ["when it is full; set maxmemory-policy noeviction"] : []),
  ].map((risk) => `Redis can forget idempotency keys and jobs ${risk}`);
}
