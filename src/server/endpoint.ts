import type Koa from "koa";
import type { Identity } from "../auth/scheme.js";
import type { RinseError } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import type { Access, RateLimit } from "../mapping/access.js";
import type { Route } from "../mapping/plan.js";
import { type Method, type PathPattern, parsePattern } from "../mapping/routes/pattern.js";
import type { IncomingRequest, ListenerKind } from "../routes/request.js";

/** Anything that the gateway answers at: a route, or a built-in path. */
export interface Endpoint {
  readonly method: Method;
  readonly pattern: PathPattern;
  readonly route?: Route;
  readonly listeners: readonly ListenerKind[];
  readonly access: Access;
  readonly rateLimit?: RateLimit;
  /** Machines call it all the time: a health check, or the console's refresh. */
  readonly isProbe?: boolean;
  /** It can lead to a service, so a trace of it is worth keeping. */
  readonly isTraced?: boolean;
  readonly handle: (request: HttpRequest, captures: readonly string[]) => Answer | Promise<Answer>;
}

export interface Match {
  readonly endpoint: Endpoint;
  /** The placeholders' texts, still escaped. */
  readonly captures: readonly string[];
}

/** A request, with what only the server needs to know of it. */
export interface HttpRequest extends IncomingRequest {
  readonly ctx: Koa.Context;
  /** All the endpoints of the listener that took the request. */
  readonly endpoints: readonly Endpoint[];
  /** What the path leads to, for each method that it has. */
  readonly matches: readonly Match[];
  /** The one for this request's method. */
  readonly match?: Match;
  user?: Identity;
  signInError?: RinseError;
  /** The media type that was negotiated, for an endpoint that has several. */
  responseType?: string;
}

export type Middleware = Koa.Middleware<{ rinse: HttpRequest }>;

export const OPEN: Partial<Endpoint> = { access: { isPublic: true } };

/** For what only operators see. */
export const forOperators = (access: Access): Partial<Endpoint> => ({ listeners: ["admin"], access });

/** An endpoint that no mapping declares. By default it is on every listener, and needs a caller when there is `auth`. */
export function builtIn(method: Method, path: string, handle: Endpoint["handle"], more?: Partial<Endpoint>): Endpoint {
  const pattern = parsePattern(path, "") as PathPattern;
  return { method, pattern, handle, listeners: ["public", "admin", "embedded"], access: {}, ...more };
}
