import { cached } from "../collections.js";
import type { Endpoint, Middleware } from "../server/endpoint.js";
import { BUCKETS, bucketOf, latencyOf } from "../telemetry/latency.js";
import type { Traffic } from "./state.js";

const MINUTES = 60;
export const RECENT_MINUTES = 5;
/** The places in one minute's counts. The latency buckets come last. */
const [REQUESTS, ERRORS, REJECTIONS, FALLBACKS, TIMES] = [0, 1, 2, 3, 4];
const WIDTH = TIMES + BUCKETS;

const thisMinute = (): number => Math.floor(Date.now() / 60_000);

/** A route's name, in the form that traces use. */
export const routeName = ({ method, pattern }: Pick<Endpoint, "method" | "pattern">): string =>
  `${method} ${pattern.text}`;

interface Ending {
  readonly status: number;
  readonly ms: number;
  readonly hasFallenBack?: boolean;
}

/** A ring of counts for each minute of an hour. It takes 10 KB, however many requests come. */
class Hour {
  private readonly counts = new Uint32Array(MINUTES * WIDTH);
  /** Which minute each row holds. */
  private readonly minutes = new Uint32Array(MINUTES);
  latest = 0;

  add(minute: number, { status, ms, hasFallenBack }: Ending): void {
    const row = minute % MINUTES;
    if (this.minutes[row] !== minute) this.counts.fill(0, row * WIDTH, (row + 1) * WIDTH);
    this.minutes[row] = this.latest = minute;
    this.increment(row * WIDTH + REQUESTS);
    this.increment(row * WIDTH + TIMES + bucketOf(ms));
    if (status >= 400) this.increment(row * WIDTH + (status >= 500 ? ERRORS : REJECTIONS));
    if (hasFallenBack) this.increment(row * WIDTH + FALLBACKS);
  }

  traffic(now: number): Traffic | undefined {
    const zeros = (length: number): number[] => new Array<number>(length).fill(0);
    const [totals, requests, errors] = [zeros(WIDTH), zeros(MINUTES), zeros(MINUTES)];
    const recent = { requests: 0, errors: 0, fallbacks: 0 };
    for (let row = 0; row < MINUTES; row++) {
      const index = MINUTES - 1 - (now - (this.minutes[row] ?? 0));
      if (index < 0 || index >= MINUTES) continue;
      const start = row * WIDTH;
      for (let at = 0; at < WIDTH; at++) totals[at] = (totals[at] ?? 0) + (this.counts[start + at] ?? 0);
      requests[index] = this.counts[start + REQUESTS] ?? 0;
      errors[index] = this.counts[start + ERRORS] ?? 0;
      if (index < MINUTES - RECENT_MINUTES) continue;
      recent.requests += requests[index];
      recent.errors += errors[index];
      recent.fallbacks += this.counts[start + FALLBACKS] ?? 0;
    }
    if (!totals[REQUESTS]) return undefined;
    return {
      requests: totals[REQUESTS],
      errors: totals[ERRORS] ?? 0,
      rejections: totals[REJECTIONS] ?? 0,
      recent,
      latency: latencyOf(totals.slice(TIMES)),
      minutes: { requests, errors },
    };
  }

  private increment(at: number): void {
    this.counts[at] = (this.counts[at] ?? 0) + 1;
  }
}

/** This replica's last hour, for the routes that had requests in it. It goes by their names, so it outlasts reloads. */
export class RouteHistory {
  private readonly started = Date.now();
  private readonly all = new Hour();
  private readonly routes = new Map<string, Hour>();

  add(route: string, ending: Ending): void {
    const minute = thisMinute();
    if (minute !== this.all.latest)
      for (const [name, { latest }] of this.routes) if (minute - latest >= MINUTES) this.routes.delete(name);
    this.all.add(minute, ending);
    cached(this.routes, route, () => new Hour()).add(minute, ending);
  }

  /** In minutes, and at least one, so that the first request does not give a huge rate. */
  get span(): number {
    const since = Math.max(this.started, (thisMinute() - MINUTES + 1) * 60_000);
    return Math.max((Date.now() - since) / 60_000, 1);
  }

  total(): Traffic | undefined {
    return this.all.traffic(thisMinute());
  }

  of(route: string): Traffic | undefined {
    return this.routes.get(route)?.traffic(thisMinute());
  }

  names(): string[] {
    return [...this.routes.keys()];
  }
}

/**
 * Counts each request that can lead to a service, for the console.
 *
 * @example
 * admin: { listen: 127.0.0.1:9090 }
 */
export function recordHistory(history: RouteHistory): Middleware {
  return async (ctx, next) => {
    const endpoint = ctx.state.rinse.match?.endpoint;
    if (!endpoint?.isTraced) return next();
    const started = performance.now();
    await next();
    const { hasFallenBack } = ctx.state.rinse.record;
    history.add(routeName(endpoint), { status: ctx.status, ms: performance.now() - started, hasFallenBack });
  };
}
