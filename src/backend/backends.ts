import { cached, memoized } from "../collections.js";
import type { Service } from "../mapping/plan.js";
import { Backend, type BackendParts } from "./backend.js";

/** A time-out belongs to each call, so changing it needs no new back end. */
const keyOf = memoized(({ name, backend }: Service) => JSON.stringify([name, { ...backend, timeout: undefined }]));

/** Back ends with the same key share a circuit breaker and a concurrency limit. */
const limitsKeyOf = ({ name, backend: { url, proxy, tls } }: Service): string =>
  JSON.stringify([name, url, proxy, tls]);

interface Entry {
  readonly name: string;
  readonly limitsKey: string;
  readonly backend: Backend;
  /** Set when a login chose this address. It is the key of the service's main entry. */
  readonly owner?: string;
  running: number;
}

/**
 * The gateway's back ends. A reload keeps those whose settings are unchanged, with their connections. A changed one
 * inherits the breaker and the limiter if its name, URL, proxy and TLS settings are the same.
 */
export class Backends {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly parts: BackendParts) {}

  of(service: Service): Backend {
    return cached(this.entries, keyOf(service), () => {
      const limitsKey = limitsKeyOf(service);
      const earlier = [...this.entries.values()].find((entry) => entry.limitsKey === limitsKey)?.backend;
      const backend = new Backend(service.backend, this.parts, earlier?.breaker, earlier?.limiter);
      return { name: service.name, limitsKey, backend, running: 0 };
    }).backend;
  }

  /** Runs a call at the address that a login has named, if any. Each login may name another, so idle ones are closed. */
  async at<T>(service: Service, url: string | undefined, call: (backend: Backend) => Promise<T>): Promise<T> {
    const own = this.of(service);
    if (url === undefined || url === service.backend.url) return call(own);
    const moved = { ...service, backend: { ...service.backend, url } };
    const owner = keyOf(service);
    const entry = cached(this.entries, owner + url, () => {
      this.close((other) => other.owner === owner && other.running === 0).catch(() => {});
      const backend = new Backend(moved.backend, this.parts, own.breaker, own.limiter);
      return { name: service.name, limitsKey: limitsKeyOf(moved), backend, owner, running: 0 };
    });
    entry.running++;
    return call(entry.backend).finally(() => entry.running--);
  }

  /** Applies the breaker and concurrency settings of these services. */
  adopt(services: readonly Service[]): void {
    for (const service of services) {
      const { breaker, limiter } = this.of(service);
      breaker.adjust(service.backend.breaker);
      limiter.adjust(service.backend.maxConcurrent);
    }
  }

  /** Lists the back ends, each with its mapping's name. */
  all(): [string, Backend][] {
    return [...this.entries.values()].filter(({ owner }) => !owner).map(({ name, backend }) => [name, backend]);
  }

  /** Closes those that none of these services uses. */
  async keepOnly(services: readonly Service[]): Promise<void> {
    const wanted = new Set(services.map(keyOf));
    await this.close(({ owner }, key) => !wanted.has(owner ?? key));
  }

  private async close(isUnused: (entry: Entry, key: string) => boolean): Promise<void> {
    const unused = [...this.entries].filter(([key, entry]) => isUnused(entry, key));
    for (const [key] of unused) this.entries.delete(key);
    await Promise.all(unused.map(([, { backend }]) => backend.close()));
  }
}
