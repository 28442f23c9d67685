import type { Tracer } from "../../telemetry/traces/tracer.js";
import { inTurns } from "../../turns.js";
import type { Middleware } from "../endpoint.js";

/**
 * Keeps a trace of each request that can lead to a service.
 *
 * @example
 * trace: { keep: 100 }
 */
export function tracing(tracer: Tracer): Middleware {
  return async (ctx, next) => {
    const request = ctx.state.rinse;
    const { id, match, record, headers, path, querystring: query } = request;
    if (!match?.endpoint.isTraced) return next();
    const started = performance.now();
    record.capture = tracer.capture();
    await next();
    const { route, pattern, method } = match.endpoint;
    const responseHeaders = Object.entries(ctx.response.headers).map(([name, value]) => [
      name,
      [value].flat().map(String),
    ]);
    const ending = {
      ms: performance.now() - started,
      status: ctx.status,
      responseHeaders: Object.fromEntries(responseHeaders),
    };
    const asked = { id, method, path, query, template: pattern.text, route, caller: request.user?.name, headers };
    await inTurns(tracer.keep({ record, ...asked, ...ending }));
  };
}
