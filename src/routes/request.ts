import type { IncomingHttpHeaders } from "node:http";
import type { Requester } from "../auth/guard.js";
import type { Lease } from "../backend/budget.js";
import type { Cancellation } from "../backend/cancellation.js";
import type { Outcome } from "../backend/outcome.js";
import type { ValueObject } from "../codec/json/value.js";
import type { Meter } from "../codec/scalars/scalar.js";
import type { Content } from "../codec/soap/envelope.js";
import type { Answer } from "../formats/answer.js";
import { type Parameters, unescapeUrl } from "../formats/parameters.js";
import type { Access } from "../mapping/access.js";
import type { Route } from "../mapping/plan.js";
import type { RequestContext } from "../mapping/sources.js";
import type { RequestRecord } from "../telemetry/request-record.js";

/** Where a request came in: the gateway's listener, its admin listener, or someone else's Koa app. */
export type ListenerKind = "public" | "admin" | "embedded";

export const listenersFor = ({ internal }: Access): ListenerKind[] => (internal ? ["admin"] : ["public", "embedded"]);

/** Who is on the other end, and how they addressed the gateway. */
export interface Client {
  /** `unknown` when a trusted proxy gave something that is no address. */
  readonly ip: string;
  /** With its port, if it has one. Undefined when it is not a host name. */
  readonly host?: string;
  /** What comes before the gateway's paths in an absolute URL. */
  readonly baseUrl: string;
  /** The same for `Location`, where the origin is left out unless the settings or a proxy have named it. */
  readonly locationBase: string;
}

export interface RouteMatch {
  readonly route: Route;
  /** The placeholders' texts, still escaped. */
  readonly captures: readonly string[];
}

/** One HTTP request, as far as routes need to know it. */
export interface IncomingRequest extends Requester {
  readonly id: string;
  readonly listener: ListenerKind;
  readonly path: string;
  readonly querystring: string;
  readonly headers: IncomingHttpHeaders;
  readonly client: Client;
  readonly record: RequestRecord;
  readonly lease: Lease;
  /** The route that a GET of the same path gets its answer from. */
  routeForGet(): RouteMatch | undefined;
  body(): Promise<Buffer>;
  untilCallerLeaves(): Cancellation;
}

/** The key for rate limits and traffic splits: the caller's id, or else the client's address. */
export function callerKey({ user, client }: Requester): string {
  return user?.id ?? `ip:${client.ip}`;
}

/** The request on whose behalf another route is read. */
export interface ReadOrigin {
  readonly incoming: IncomingRequest;
  readonly context: RequestContext;
  /** The read is an embed, which has a path of its own and needs the answer as a value. */
  readonly isEmbed?: boolean;
  /** Unset for a caller's own request. False within a read that a write depends on. */
  readonly mayUseCache?: boolean;
  /** Within an embed: its share of the reads that one request may make side by side. */
  readonly readsAtOnce?: number;
}

/** A request for a route, with its inputs bound and checked. */
export interface RouteRequest extends ReadOrigin {
  readonly content: Content;
  /** With an `Idempotency-Key`: the body as the caller sent it, in canonical JSON. */
  readonly sent?: string;
  /** Enforces the request's size limit while a patch is checked. */
  readonly meter?: Meter;
  /** For a merge: what the service holds for each object of the content. */
  readonly stored?: (object: ValueObject) => ValueObject | undefined;
}

export type Handler = (request: RouteRequest) => Promise<Outcome<Answer>>;

/** One concern of a route. A step that the route has no use for returns `next` itself, and costs nothing. */
export type Step = (next: Handler) => Handler;

export interface ReadRoute extends Route {
  /** It is a merge's read, which needs the value as the service holds it. */
  readonly givesStoredValue?: boolean;
}

/** Gets a GET route's answer for the gateway's own use, on behalf of a request. `path` has its placeholders' values. */
export type RouteReader = (route: ReadRoute, path: readonly string[], from: ReadOrigin) => Promise<Answer>;

export function placeholderValues({ route, captures }: RouteMatch): string[] {
  return route.pattern.placeholders.map((name, index) => unescapeUrl(captures[index] ?? "", name));
}

export function contextOf(
  { key, operation, pattern }: Route,
  values: readonly string[],
  query: Parameters,
  { id, headers, user, client }: IncomingRequest,
): RequestContext {
  const path: Record<string, string> = Object.create(null);
  for (const [index, name] of pattern.placeholders.entries()) path[name] = values[index] ?? "";
  const { name } = operation.operation;
  return { requestId: id, route: key, operation: name, path, query, headers, user, client: { ip: client.ip } };
}
