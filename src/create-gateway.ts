import type Koa from "koa";
import { Guard } from "./auth/guard.js";
import { Backends } from "./backend/backends.js";
import { Budget } from "./backend/budget.js";
import type { Responder } from "./backend/offline-transport.js";
import { ReplyCache } from "./call/cache.js";
import { Logins } from "./call/logins.js";
import { OperationCall } from "./call/operation-call.js";
import { memoized, once } from "./collections.js";
import { consoleEndpoints } from "./console/endpoints.js";
import { RouteHistory, recordHistory } from "./console/history.js";
import { migrationEndpoint } from "./console/migration.js";
import { Delivery } from "./jobs/delivery.js";
import { Jobs } from "./jobs/jobs.js";
import { JobRunner } from "./jobs/runner.js";
import { type Address, type Config, type GatewayOptions, configFrom } from "./mapping/config.js";
import type { Plan, Route, Service } from "./mapping/plan.js";
import { passthroughEndpoints } from "./migration/passthrough.js";
import { successorSteps } from "./migration/steps.js";
import { SuccessorClient } from "./migration/successor-client.js";
import { openPlan } from "./open-plan.js";
import { documentationEndpoints } from "./openapi/endpoints.js";
import { RouteHandlers } from "./routes/handlers.js";
import type { ListenerKind } from "./routes/request.js";
import { gatewayMiddleware } from "./server/app.js";
import { type Endpoint, type Middleware, builtIn, forOperators } from "./server/endpoint.js";
import { entryPoints } from "./server/endpoints/entry-points.js";
import { healthEndpoints } from "./server/endpoints/health.js";
import { jobEndpoint } from "./server/endpoints/jobs.js";
import { routeEndpoint } from "./server/endpoints/route.js";
import { traceEndpoints } from "./server/endpoints/traces.js";
import { Lifecycle } from "./server/lifecycle.js";
import { accessLog } from "./server/middleware/access-log.js";
import { access } from "./server/middleware/access.js";
import { cors } from "./server/middleware/cors.js";
import { crossSiteWrites } from "./server/middleware/cross-site.js";
import { dispatch } from "./server/middleware/dispatch.js";
import { draining } from "./server/middleware/draining.js";
import { allowedHosts } from "./server/middleware/hosts.js";
import { measure } from "./server/middleware/measure.js";
import { problems } from "./server/middleware/problems.js";
import { rateLimit } from "./server/middleware/rate-limit.js";
import { tracing } from "./server/middleware/tracing.js";
import { type LastLoad, Reloader } from "./server/reloader.js";
import { ServedPlan } from "./server/served-plan.js";
import { WebSockets } from "./server/websockets.js";
import { Counters } from "./state/counters.js";
import { MemoryStore } from "./state/memory-store.js";
import type { Store } from "./state/store.js";
import { type Log, createLog } from "./telemetry/log.js";
import type { Metrics } from "./telemetry/metrics.js";
import { Scrubber } from "./telemetry/scrubber.js";
import { TraceStore } from "./telemetry/traces/store.js";
import { Tracer } from "./telemetry/traces/tracer.js";

export interface Gateway {
  /** For your own Koa app. A path that is not the gateway's goes on to the next middleware. */
  readonly middleware: Koa.Middleware;
  /** By default at the address that `listen` gives. Port 0 takes a free one. */
  listen(address?: Partial<Address>): Promise<{ url: string; adminUrl?: string }>;
  /** Reads the mappings and contracts again. False when a mistake leaves the last good ones serving. */
  reload(): Promise<boolean>;
  /** Lets running requests finish, then frees every socket, timer and watcher. */
  close(): Promise<void>;
}

/** Loads the mappings and checks them against their contracts. It takes any key of `gateway.yaml`. */
export async function createGateway(options: GatewayOptions = {}): Promise<Gateway> {
  return (await startGateway(configFrom(options))).gateway;
}

/** What `rinse call` and contract tests put in place of a gateway's own parts. */
export interface Substitutes {
  /** It is served, and no mappings are read. */
  readonly plan?: Plan;
  readonly traces?: TraceStore;
  readonly responder?: Responder;
}

export async function startGateway(
  config: Config,
  substitutes: Substitutes = {},
): Promise<{ gateway: Gateway; log: Log }> {
  const { plan } = substitutes;
  const parts = await openParts(config, substitutes);
  const { log, backends, jobs, webSockets, stopping } = parts;
  const reloader: Reloader = new Reloader({
    load: async (options) => serve(plan ?? (await openPlan(config, options)), parts, () => reloader.last),
    keepOnly: (plans) => backends.keepOnly(plans.flatMap(calledBy)),
    log,
  });
  await reloader.start().catch(async (error: unknown) => {
    await closeParts(parts);
    throw error;
  });
  const middlewareFor = (listener: ListenerKind): Koa.Middleware => {
    const { trustedProxies, limits } = config;
    const publicUrl = listener === "admin" ? undefined : config.publicUrl;
    const settings = { listener, trustedProxies, publicUrl, limits, budget: parts.budget };
    return gatewayMiddleware(settings, chainFor(listener, parts), () => reloader.current);
  };
  const lifecycle = new Lifecycle({ config, middlewareFor, stopping, reloader, jobs, webSockets, log });
  const gateway: Gateway = {
    middleware: middlewareFor("embedded"),
    listen: ({ host = config.listen.host, port = config.listen.port } = {}) =>
      // The warnings of start-up come before whatever the caller prints next.
      lifecycle.listen({ host, port }).finally(() => log.written()),
    reload: () => reloader.reload(),
    close: once(() => lifecycle.stop().then(() => closeParts(parts))),
  };
  return { gateway, log };
}

/** What outlives a plan. It does not leave this file: each part is given only those that it uses. */
interface Parts {
  readonly config: Config;
  readonly stopping: AbortController;
  readonly scrubber: Scrubber;
  readonly log: Log;
  readonly metrics?: Metrics;
  readonly history?: RouteHistory;
  readonly traces?: TraceStore;
  readonly tracer?: Tracer;
  readonly store: Store;
  readonly counters: Counters;
  readonly backends: Backends;
  readonly logins: Logins;
  readonly budget: Budget;
  readonly cache: ReplyCache;
  readonly jobs: Jobs;
  readonly guard: Guard;
  readonly client: SuccessorClient;
  readonly handlers: RouteHandlers;
  readonly webSockets: WebSockets;
}

/** The heavy packages are loaded only when the settings use them. */
async function openParts(config: Config, { responder, traces: given }: Substitutes): Promise<Parts> {
  const { limits, redis, admin } = config;
  const stopping = new AbortController();
  const scrubber = new Scrubber(config.secrets);
  const log = createLog(config.log.level, scrubber);
  const store = redis ? await (await import("./state/redis-store.js")).RedisStore.open(redis, log) : new MemoryStore();
  const counters = new Counters(store);
  const backends = new Backends({
    responseBytes: limits.responseBytes,
    noteSecret: (secret) => scrubber.addRotating(secret),
    responder,
  });
  const budget = new Budget(limits.inFlightBytes);
  const metrics = admin && new (await import("./telemetry/metrics.js")).Metrics(backends, store, budget, log);
  const { traces, tracer } = openTracing(config, given, scrubber, log);
  const cache = new ReplyCache(store);
  const callOf = memoized((route: Route): OperationCall => {
    const [backend, signedIn] = [backends.of(route.service), logins.of(route.service)];
    return new OperationCall(route, { backend, signedIn, limits, cache, scrubber, log, metrics });
  });
  const logins = new Logins({ callOf, backends, budget, scrubber });
  const runner = new JobRunner(store, budget, log, scrubber, config.log.redact, tracer);
  const jobs = new Jobs({ store, runner, delivery: new Delivery(store, runner, cache), callOf, log, redis });
  const guard = new Guard(config.auth);
  const client = new SuccessorClient(limits, scrubber);
  const countsAll = Boolean(admin ?? redis);
  const successors = successorSteps({ client, counters, countsAll, cache, jobs, log, stopping: stopping.signal });
  const handlers = new RouteHandlers({ config, callOf, guard, store, cache, jobs, scrubber, successors });
  return {
    config,
    stopping,
    scrubber,
    log,
    metrics,
    history: admin && new RouteHistory(),
    traces,
    tracer,
    store,
    counters,
    backends,
    logins,
    budget,
    cache,
    jobs,
    guard,
    client,
    handlers,
    webSockets: new WebSockets(),
  };
}

function openTracing(
  config: Config,
  given: TraceStore | undefined,
  scrubber: Scrubber,
  log: Log,
): Pick<Parts, "traces" | "tracer"> {
  const { keptTraces, admin } = config;
  const traces = given ?? (keptTraces && admin ? new TraceStore(keptTraces) : undefined);
  if (keptTraces && !admin) log.warn("No traces are kept: they are shown on the admin listener, so set admin.listen");
  return { traces, tracer: traces && new Tracer(traces, scrubber, config.log.redact) };
}

async function closeParts({ jobs, counters, backends, store, client, log }: Parts): Promise<void> {
  await Promise.all([jobs.close(), counters.close()]);
  await Promise.all([backends.keepOnly([]), store.close(), client.close()]);
  await log.close();
}

function calledBy({ services, logins }: Plan): Service[] {
  return [...services, ...[...logins.values()].map(({ route }) => route.service)];
}

async function serve(plan: Plan, parts: Parts, lastLoad: () => LastLoad): Promise<ServedPlan> {
  parts.logins.adopt(plan);
  const served = new ServedPlan(plan, endpointsOf(plan, parts, lastLoad));
  parts.scrubber.add(plan.services.flatMap(({ secrets }) => secrets));
  parts.backends.adopt(calledBy(plan));
  parts.cache.adopt(plan);
  await parts.jobs.serve(plan.routes, served.track);
  return served;
}

/** Of two that fit equally well the first is taken, so a mapping may have a /metrics or a / of its own. */
function endpointsOf(plan: Plan, parts: Parts, lastLoad: () => LastLoad): Endpoint[] {
  const { config, handlers, backends, stopping, log, jobs, guard, metrics, counters, cache, scrubber } = parts;
  const { history, traces, logins, store } = parts;
  const { adminAccess } = config;
  const watched = history && { history, traces, lastLoad, backends, logins, store, counters, scrubber };
  const hasJobs = jobs.isInUse || plan.routes.some(({ isAsync }) => isAsync);
  const showMetrics: Endpoint["handle"] = async () => ({ status: 200, ...(await metrics?.page()) });
  return [
    ...plan.routes.map((route) => routeEndpoint(route, handlers)),
    ...healthEndpoints(plan, backends, stopping.signal, log),
    ...(hasJobs ? [jobEndpoint(jobs, guard, parts.webSockets, parts.client.readJob, parts.handlers)] : []),
    builtIn("GET", "/metrics", showMetrics, forOperators(adminAccess)),
    ...traceEndpoints(traces, adminAccess),
    ...documentationEndpoints(config),
    ...(watched ? consoleEndpoints(plan, guard, watched, adminAccess) : []),
    migrationEndpoint(plan, counters, adminAccess),
    ...passthroughEndpoints(plan, { backends, cache, counters, scrubber, metrics, maxDepth: config.limits.depth }),
    ...entryPoints(plan, guard),
  ];
}

/** Outermost first. A concern that the settings do not ask for is not in the chain. */
function chainFor(
  listener: ListenerKind,
  { config, log, scrubber, metrics, history, tracer, guard, stopping, store }: Parts,
): Middleware[] {
  const isPublic = listener !== "admin";
  const corsOrigins = isPublic ? config.corsOrigins : undefined;
  return [
    accessLog(log, scrubber, config.log),
    isPublic && metrics && measure(metrics),
    history && recordHistory(history),
    tracer && tracing(tracer),
    corsOrigins && cors(corsOrigins),
    problems(scrubber, guard.challenges()),
    isPublic && config.allowedHosts && allowedHosts(config.allowedHosts),
    draining(stopping.signal),
    access(guard),
    crossSiteWrites(corsOrigins),
    rateLimit(store),
    dispatch(),
  ].filter((middleware) => typeof middleware === "function");
}
