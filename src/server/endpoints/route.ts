import { checkAccepts, responseTypeFor } from "../../formats/negotiation.js";
import { hasNoContent } from "../../formats/statuses.js";
import type { Route } from "../../mapping/plan.js";
import type { RouteHandlers } from "../../routes/handlers.js";
import { listenersFor } from "../../routes/request.js";
import type { Endpoint, HttpRequest } from "../endpoint.js";

export function routeEndpoint(route: Route, handlers: RouteHandlers): Endpoint {
  const { method, pattern, access, rateLimit } = route;
  const handle: Endpoint["handle"] = (request, captures) => {
    negotiate(route, request);
    return handlers.serve({ route, captures }, request);
  };
  return { method, pattern, route, listeners: listenersFor(access), access, rateLimit, isTraced: true, handle };
}

/** Before the call, so that a write is not made for an answer that the caller would not take. */
function negotiate({ inputs, result, rawResult, status, isAsync }: Route, request: HttpRequest): void {
  const { headers } = request;
  if (!isAsync && (!(result || rawResult) || hasNoContent(status))) return;
  // Only a body has a format. A GET's answer must not depend on a header that caches do not look at.
  const ownType = inputs.body && !inputs.rawBody ? headers["content-type"] : undefined;
  if (rawResult && !isAsync) checkAccepts(headers, rawResult);
  else request.responseType = responseTypeFor(headers.accept, ownType);
}
