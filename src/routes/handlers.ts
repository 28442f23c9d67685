import type { Guard } from "../auth/guard.js";
import { valueOf } from "../backend/outcome.js";
import type { ReplyCache } from "../call/cache.js";
import { meterFor } from "../call/mistakes.js";
import type { OperationCall } from "../call/operation-call.js";
import { canonicalJson } from "../codec/json/canonical.js";
import type { Value } from "../codec/json/value.js";
import { memoized } from "../collections.js";
import { isKind } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import { parseParameters } from "../formats/parameters.js";
import type { Jobs } from "../jobs/jobs.js";
import type { Config } from "../mapping/config.js";
import { bodyName } from "../mapping/routes/body.js";
import type { Route } from "../mapping/plan.js";
import type { RequestContext } from "../mapping/sources.js";
import type { Store } from "../state/store.js";
import { loggedBody } from "../telemetry/redaction.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import { inTurns } from "../turns.js";
import { bind, takesParameter } from "./bind.js";
import { Embedder, dropEmbedded } from "./embed.js";
import { readContent } from "./read-content.js";
import {
  type Handler,
  type IncomingRequest,
  type ReadRoute,
  type RouteMatch,
  type RouteReader,
  type Step,
  contextOf,
  placeholderValues,
} from "./request.js";
import { cachedCall, call, enqueue, storedValue } from "./steps/call.js";
import { idempotency } from "./steps/idempotency.js";
import { merge } from "./steps/merge.js";
import { nextPage } from "./steps/next-page.js";
import { preconditions } from "./steps/preconditions.js";
import { present } from "./steps/present.js";

/** The steps that send a route's requests to its successor in place of the SOAP service. */
export interface SuccessorSteps {
  /** For callers' requests. `preconditions` judges a write's conditions at the gateway. */
  serving(route: Route, preconditions: Step): Step;
  /** For the gateway's own reads. */
  reading(route: Route): Step;
}

interface RouteParts {
  readonly config: Pick<Config, "limits" | "log" | "auth">;
  readonly callOf: (route: Route) => OperationCall;
  readonly guard: Guard;
  readonly store: Store;
  readonly cache: ReplyCache;
  readonly jobs: Jobs;
  readonly scrubber: Scrubber;
  readonly successors: SuccessorSteps;
}

const chain = (steps: readonly Step[], last: Handler): Handler => steps.reduceRight((next, step) => step(next), last);

/** Serves routes: bind, validate, then the route's steps. They are put together when its first request comes. */
export class RouteHandlers {
  private readonly servingOf = memoized((route: Route) => this.serving(route));
  private readonly readingOf = memoized((route: Route) => this.reading(route));

  private readonly embedder: Embedder;

  constructor(private readonly parts: RouteParts) {
    this.embedder = new Embedder(parts.guard, this.read);
  }

  /** A job's result with its embeds, which are read for whoever asks for it. */
  withEmbeds(route: Route, result: Value, path: RequestContext["path"], incoming: IncomingRequest): Promise<Value> {
    const context = { ...contextOf(route, [], {}, incoming), path };
    return this.embedder.embed(route, result, { incoming, context }, performance.now());
  }

  async serve(match: RouteMatch, incoming: IncomingRequest): Promise<Answer> {
    const { route } = match;
    const { limits, log } = this.parts.config;
    const context = contextOf(route, placeholderValues(match), parseParameters(incoming.querystring), incoming);
    const body = route.inputs.body && (await readContent(incoming, route, route.inputs.body, limits.depth));
    dropEmbedded(body, route, incoming);
    const { record } = incoming;
    Object.assign(record, { context, body });
    // Binding and hooks change the body in place, so what is needed of it as it came is taken first.
    if (body !== undefined && (log.bodies || record.capture))
      record.logged = await inTurns(loggedBody(body, bodyName(route.inputs), log.redact, record.capture?.bodyLength));
    const hasKey = context.headers["idempotency-key"] !== undefined;
    const sent = body !== undefined && hasKey ? await inTurns(canonicalJson(body)) : undefined;
    const meter = meterFor(body === undefined ? 0 : (await incoming.body()).length, limits.requestBytes);
    try {
      const content = await inTurns(bind(route, context, body, limits.depth, meter));
      return valueOf(await this.servingOf(route)({ incoming, context, content, sent, meter }));
    } catch (error) {
      // A public route may read `$user`. Rejected credentials are then the real reason for the refusal.
      throw (isKind(error, "forbidden") && incoming.signInError) || error;
    }
  }

  private readonly read: RouteReader = async (route, path, from) => {
    const { incoming, mayUseCache = false, readsAtOnce, isEmbed } = from;
    // A parameter that both take, such as a tenant, must lead the read to the same thing.
    const shared = Object.entries(from.context.query).filter(([name]) => takesParameter(route, name));
    const context = contextOf(route, path, Object.fromEntries(shared), incoming);
    const { depth, requestBytes } = this.parts.config.limits;
    const content = await inTurns(bind(route, context, undefined, depth, meterFor(0, requestBytes)));
    return valueOf(await this.readingOf(route)({ incoming, context, content, mayUseCache, readsAtOnce, isEmbed }));
  };

  /** Outermost first. */
  private serving(route: Route): Handler {
    const { store, scrubber, successors, guard } = this.parts;
    const conditions = preconditions(route, guard, this.read);
    const steps = [
      idempotency(route, store, scrubber),
      successors.serving(route, conditions),
      nextPage(route),
      present(route, guard, this.embedder),
      conditions,
      merge(route, this.read),
    ];
    return chain(steps, this.lastStepOf(route));
  }

  private lastStepOf(route: Route): Handler {
    const { callOf, jobs, cache, config } = this.parts;
    if (route.isAsync) return enqueue(callOf(route), jobs);
    return route.cache ? cachedCall(callOf(route), cache, config.auth !== undefined) : call(callOf(route));
  }

  /** A read that a write depends on bypasses the cache. */
  private reading(route: ReadRoute): Handler {
    const { callOf, successors, guard } = this.parts;
    if (route.givesStoredValue) return storedValue(callOf(route));
    const [usual, fresh] = [this.lastStepOf(route), call(callOf(route))];
    const steps = [successors.reading(route), present(route, guard, this.embedder)];
    return chain(steps, (request) => (request.mayUseCache ? usual : fresh)(request));
  }
}
