import type { Backends } from "../backend/backends.js";
import { waitAtMost } from "../backend/cancellation.js";
import type { Logins } from "../call/logins.js";
import { cached } from "../collections.js";
import { RinseError, messageOf } from "../errors.js";
import type { Plan, Service } from "../mapping/plan.js";
import { hasMoved, probe } from "../server/endpoints/health.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import type { BackendRow } from "./state.js";

/** However many pages are open, a service is probed no more often than this. */
const FRESH_MS = 15_000;
/** A service that hangs must not hold up the page that says so. */
const MAX_WAIT_MS = 500;

export interface BackendParts {
  readonly backends: Backends;
  readonly logins: Logins;
  readonly scrubber: Scrubber;
}

interface Probing {
  result: { health: BackendRow["health"]; error?: unknown };
  staleAt: number;
  running?: Promise<void>;
}

/** Reads the state of a plan's back ends. A failed probe is shown, and not logged. */
export function backendReader(plan: Plan, { backends, logins, scrubber }: BackendParts): () => Promise<BackendRow[]> {
  const probings = new Map<Service, Probing>();
  const healthOf = async (service: Service): Promise<Probing["result"]> => {
    const probing = cached(probings, service, (): Probing => ({ result: { health: "checking" }, staleAt: 0 }));
    if (performance.now() >= probing.staleAt) {
      probing.staleAt = performance.now() + FRESH_MS;
      probing.running = probe(service, backends).then((result) => void (probing.result = result));
    }
    if (probing.running) await waitAtMost(MAX_WAIT_MS, probing.running);
    return probing.result;
  };
  const reasonFor = (error: unknown): string | undefined => {
    if (error === undefined) return undefined;
    const internal = error instanceof RinseError && error.details.internal;
    return scrubber.text(messageOf(error) + (internal ? ` (${internal})` : ""));
  };
  const rowOf = async (service: Service): Promise<BackendRow> => {
    const { health, error } = await healthOf(service);
    const { breaker, limiter } = backends.of(service);
    const session = logins.of(service)?.signIn.status;
    return {
      name: service.name,
      url: scrubber.text(withoutCredentials(service.backend.url)),
      health,
      healthError: reasonFor(error),
      hasMoved: hasMoved(service, plan.routes),
      breaker: breaker.state,
      running: limiter.running,
      limit: service.backend.maxConcurrent,
      waiting: limiter.waiting,
      session: session?.state,
      sessionError: reasonFor(session?.error),
    };
  };
  return () => Promise.all(plan.services.map(rowOf));
}

/** Also drops the query, which may hold an API key. */
const withoutCredentials = (url: string): string => url.replace(/\/\/[^/]*@/, "//").replace(/[?#].*/s, "");
