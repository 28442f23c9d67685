import { jsonPieces } from "../../codec/json/pieces.js";
import type { Value, ValueObject } from "../../codec/json/value.js";
import { memoized } from "../../collections.js";
import { callerSecretsOf, secretSourceNames } from "../../mapping/caller-login.js";
import { bodyName } from "../../mapping/routes/body.js";
import type { Config } from "../../mapping/config.js";
import { type Log, levelOf } from "../../telemetry/log.js";
import { MAX_LOGGED, Redaction, redactedError } from "../../telemetry/redaction.js";
import type { Scrubber } from "../../telemetry/scrubber.js";
import { type Work, inTurns } from "../../turns.js";
import type { Endpoint, HttpRequest, Middleware } from "../endpoint.js";

const tenths = (ms: number): number => Math.round(ms * 10) / 10;

/**
 * One line for each request. The query and the bodies hold callers' values, so they come only with `log.bodies`.
 *
 * @example
 * {"level":"info","requestId":"…","status":200,"caller":"billing","route":"GET /books/{id}","operation":"GetBook","ms":3.1}
 */
export function accessLog(log: Log, scrubber: Scrubber, { bodies, redact }: Config["log"]): Middleware {
  const redactionAt = (endpoint?: Endpoint): Redaction => {
    const backend = endpoint?.route?.service.backend;
    return new Redaction(backend?.loginSources ? [...redact, ...secretSourceNames(backend)] : redact);
  };
  const hasSecretPath = memoized((endpoint: Endpoint) =>
    endpoint.pattern.placeholders.some((name) => redactionAt(endpoint).hides(name)),
  );
  return async (ctx, next) => {
    const started = performance.now();
    await next();
    const request = ctx.state.rinse;
    const { id, match, record, user, client } = request;
    const { status } = ctx;
    const level = match?.endpoint.isProbe && status !== 401 ? "debug" : levelOf(status);
    if (!log.isLevelEnabled(level)) return;
    const route = match?.endpoint.route;
    const fields = {
      requestId: id,
      status,
      caller: user?.name,
      ip: client.ip,
      route: route?.key,
      operation: route?.operation.operation.name ?? record.operation,
      ms: tenths(performance.now() - started),
      backendMs: record.backendMs && tenths(record.backendMs),
    };
    const [endpoint, nearest] = [match?.endpoint, request.matches[0]?.endpoint];
    const path = [endpoint, nearest].find((each) => each && hasSecretPath(each))?.pattern.text ?? request.path;
    const details =
      (bodies || record.error !== undefined) &&
      (await inTurns(detailsOf(request, redactionAt(route ? endpoint : nearest), scrubber, bodies)));
    log[level](details ? { ...fields, ...details } : fields, `${ctx.method} ${path}`);
  };
}

function* detailsOf(
  { record, match, ctx }: HttpRequest,
  redaction: Redaction,
  gateway: Scrubber,
  hasBodies: boolean,
): Work<object> {
  const { context, body, logged, answer, error } = record;
  const result = ctx.status < 400 ? answer?.value : undefined;
  const route = match?.endpoint.route;
  const shown = (excerpt?: Value): string | undefined =>
    excerpt === undefined ? undefined : startOf(gateway.value(excerpt));
  const hasQuery = context && Object.keys(context.query).length > 0;
  const bodies = hasBodies && {
    query: shown(hasQuery ? redaction.excerpt(context.query as ValueObject) : undefined),
    body: shown(logged?.excerpt),
    result: shown(route && result !== undefined ? redaction.excerpt(result, route.result?.keys.at(-1)) : undefined),
  };
  if (error === undefined) return { ...bodies };
  // These are searched also when they are not logged: they tell which values a fault's text must not repeat.
  if (context) redaction.search(context);
  if (body !== undefined && !logged) yield* redaction.note(body, route && bodyName(route.inputs));
  const brought = route && context ? callerSecretsOf(route.service.backend, context) : [];
  return { ...bodies, ...redactedError(error, gateway, [...redaction.found, ...brought, ...(logged?.secrets ?? [])]) };
}

function startOf(value: Value): string {
  let text = "";
  for (const piece of jsonPieces(value)) if ((text += piece).length >= MAX_LOGGED) break;
  return text.slice(0, MAX_LOGGED);
}
