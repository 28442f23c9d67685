import type { Outcome } from "../backend/outcome.js";
import { cached } from "../collections.js";
import { RinseError, isKind } from "../errors.js";
import { statusOf } from "../formats/statuses.js";
import { BUCKETS, type Latency, bucketOf, latencyOf } from "../telemetry/latency.js";
import { digestOf } from "../state/records.js";
import type { Counters } from "../state/counters.js";
import type { Route, Service } from "../mapping/plan.js";

export type Counter = "legacy" | "successor" | "fallbacks" | "compared" | "matched" | "notCompared";

type Side = "legacy" | "successor";

/** How one side has done on a route with a successor. Shadow calls count too. */
export type SideReport = { calls: number; errors: number; latency?: Latency };

/** A successor could make up new keys without end. */
const MAX_POINTERS = 200;

const groupOf = ({ name, base }: Service): string => digestOf(name, base).slice(0, 16);
const prefixOf = ({ method, pattern }: Route): string => `${method} ${pattern.shape}\n`;

/** One route's counts. They are kept under its method and path, so they outlast reloads. */
export class RouteCounts {
  private readonly group: string;
  private readonly prefix: string;
  private readonly names = new Map<string, string>();
  private readonly pointers = new Set<string>();

  constructor(
    private readonly counters: Counters,
    route: Route,
  ) {
    this.group = groupOf(route.service);
    this.prefix = prefixOf(route);
  }

  add(counter: Counter): void {
    this.count(counter);
  }

  /** True the first time that a pointer gets a count of its own. */
  addDifference(pointer: string): boolean {
    const isNew = !this.pointers.has(pointer) && this.pointers.size < MAX_POINTERS;
    if (isNew) this.pointers.add(pointer);
    this.count(this.pointers.has(pointer) ? `@${pointer}` : "@(others)");
    return isNew;
  }

  /** Counts a call's time, and whether it ended in a 5xx. */
  async timed<T extends { status: number }>(side: Side, call: Promise<Outcome<T>>): Promise<Outcome<T>> {
    const started = performance.now();
    const outcome = await call;
    const error = "error" in outcome ? outcome.error : undefined;
    // A caller who left, or the gateway's own lack of room, says nothing about the side.
    if (isKind(error, "cancelled") || (side === "successor" && isKind(error, "unavailable"))) return outcome;
    const failure = error instanceof RinseError ? statusOf(error) : 500;
    if (("value" in outcome ? outcome.value.status : failure) >= 500) this.count(`${side} errors`);
    this.count(`${side} time ${bucketOf(performance.now() - started)}`);
    return outcome;
  }

  private count(name: string): void {
    this.counters.add(
      this.group,
      cached(this.names, name, () => this.prefix + name),
    );
  }
}

export function countSoapCall(counters: Counters, service: Service, operation: string): void {
  counters.add(groupOf(service), `soap\n${operation}`);
}

/** All that is counted for one mapping. */
export class ServiceCounts {
  private readonly byPrefix = new Map<string, Map<string, number>>();

  private constructor(counts: ReadonlyMap<string, number>) {
    for (const [name, count] of counts) {
      const end = name.indexOf("\n") + 1;
      cached(this.byPrefix, name.slice(0, end), () => new Map()).set(name.slice(end), count);
    }
  }

  static async read(counters: Counters, service: Service): Promise<ServiceCounts> {
    return new ServiceCounts(await counters.read(groupOf(service)));
  }

  of(route: Route, counter: Counter): number {
    return this.byPrefix.get(prefixOf(route))?.get(counter) ?? 0;
  }

  sideOf(route: Route, side: Side): SideReport {
    const counts = this.byPrefix.get(prefixOf(route));
    if (!counts) return { calls: 0, errors: 0 };
    const buckets = Array.from({ length: BUCKETS }, (_, bucket) => counts.get(`${side} time ${bucket}`) ?? 0);
    const calls = buckets.reduce((sum, count) => sum + count);
    return { calls, errors: counts.get(`${side} errors`) ?? 0, latency: latencyOf(buckets) };
  }

  /** The commonest first. */
  differencesOf(route: Route): { pointer: string; count: number }[] {
    const found = ranked(this.byPrefix.get(prefixOf(route))).filter(([name]) => name.startsWith("@"));
    return found.map(([name, count]) => ({ pointer: name.slice(1), count }));
  }

  soapCalls(): { operation: string; calls: number }[] {
    return ranked(this.byPrefix.get("soap\n")).map(([operation, calls]) => ({ operation, calls }));
  }
}

function ranked(counts: ReadonlyMap<string, number> = new Map()): [string, number][] {
  return [...counts].sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
}
