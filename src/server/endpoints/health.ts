import type { Backends } from "../../backend/backends.js";
import { withDeadline } from "../../backend/cancellation.js";
import { cached } from "../../collections.js";
import { RinseError, isKind } from "../../errors.js";
import type { Plan, Service } from "../../mapping/plan.js";
import type { Answer } from "../../formats/answer.js";
import { type Log, errorFields } from "../../telemetry/log.js";
import { type Endpoint, OPEN, builtIn } from "../endpoint.js";

type Health = "up" | "down" | "slow";

const WORST_FIRST: readonly Health[] = ["down", "slow"];
const DEADLINE_MS = 2000;
const FRESH_MS = 1000;

const answer = (status: number, value: Answer["value"]): Answer => ({
  status,
  value,
  headers: { "Cache-Control": "no-store" },
});

/** `/health/live`, `/health/ready` and `/health`. Back ends are probed side by side, and only when someone asks. */
export function healthEndpoints(
  { services, routes }: Plan,
  backends: Backends,
  stopping: AbortSignal,
  log: Log,
): Endpoint[] {
  const probes = new Map<Service, { health: Promise<Health>; staleAt: number }>();
  const healthOf = (service: Service): Promise<Health> => {
    if ((probes.get(service)?.staleAt ?? 0) < performance.now()) probes.delete(service);
    return cached(probes, service, () => {
      const entry = {
        health: loggedProbe(service, backends, log).finally(() => (entry.staleAt = performance.now() + FRESH_MS)),
        staleAt: Infinity,
      };
      return entry;
    }).health;
  };
  const expectUp = async (service: Service): Promise<true> => {
    if (hasMoved(service, routes) || (await healthOf(service)) === "up") return true;
    throw new RinseError("unreachable", `${service.name} is not up.`);
  };
  const ready = async (): Promise<Answer> => {
    if (stopping.aborted) return answer(503, { status: "draining" });
    // One that is up is enough, so a slow one is not waited for.
    const isAnyUp = await Promise.any(services.map(expectUp)).catch(() => false);
    return isAnyUp ? answer(200, { status: "up" }) : answer(503, { status: "down" });
  };
  const whole = async (): Promise<Answer> => {
    const all = await Promise.all(services.map(healthOf));
    const status = WORST_FIRST.find((health) => all.includes(health)) ?? "up";
    const backends = Object.fromEntries(services.map(({ name }, index) => [name, { status: all[index] }]));
    return answer({ up: 200, down: 503, slow: 504 }[status], { status, backends });
  };
  const options = { ...OPEN, isProbe: true };
  return [
    builtIn("GET", "/health/live", () => answer(200, { status: "up" }), options),
    builtIn("GET", "/health/ready", ready, options),
    builtIn("GET", "/health", whole, options),
  ];
}

/** Whether no caller needs the service any more. */
export function hasMoved(service: Service, routes: Plan["routes"]): boolean {
  const own = routes.filter((route) => route.service === service);
  return !service.soap && own.length > 0 && own.every(({ successor }) => successor?.percent === 100);
}

export async function probe(service: Service, backends: Backends): Promise<{ health: Health; error?: unknown }> {
  try {
    await withDeadline(Math.min(DEADLINE_MS, service.backend.timeout), (cancellation) =>
      backends.of(service).probe(cancellation),
    );
    return { health: "up" };
  } catch (error) {
    return { health: isKind(error, "timeout") ? "slow" : "down", error };
  }
}

async function loggedProbe(service: Service, backends: Backends, log: Log): Promise<Health> {
  const { health, error } = await probe(service, backends);
  if (health !== "up") log.warn({ mapping: service.name, ...errorFields(error) }, "A health probe failed");
  return health;
}
