import { Cancellation } from "../../backend/cancellation.js";
import { andThen, answered, valueOf } from "../../backend/outcome.js";
import type { ReplyCache } from "../../call/cache.js";
import type { OperationCall, SendOptions } from "../../call/operation-call.js";
import { isObject, valueAt } from "../../codec/json/value.js";
import { RinseError } from "../../errors.js";
import { type Answer, headerIn } from "../../formats/answer.js";
import { wouldErase } from "../../formats/merge-patch.js";
import type { Jobs } from "../../jobs/jobs.js";
import type { Route } from "../../mapping/plan.js";
import { withEmbedded } from "../../mapping/routes/embeds.js";
import { headerNamesIn } from "../../mapping/routes/inputs.js";
import type { Handler, IncomingRequest } from "../request.js";

// The last step of a route is one of these ways to make its call.

function optionsFor({ record, lease, client }: IncomingRequest, cancellation: Cancellation): SendOptions {
  return { cancellation, record, lease, baseUrl: client.baseUrl };
}

export function call(operation: OperationCall): Handler {
  return async ({ incoming, context, content, stored }) => {
    const soap = await operation.prepare(content, context, incoming.record, stored);
    // A write goes on when its caller leaves, so that its outcome is known to a retry.
    const cancellation = operation.route.method === "GET" ? incoming.untilCallerLeaves() : new Cancellation();
    return operation.perform(soap, context, optionsFor(incoming, cancellation));
  };
}

/** For `async: true`. The request is fully validated by now, and only the call is left for later. */
export function enqueue(operation: OperationCall, jobs: Jobs): Handler {
  return async ({ incoming, context, content, stored }) => {
    const soap = await operation.prepare(content, context, incoming.record, stored);
    const inputs = [content.body, content.headers ?? null];
    const outcome = await jobs.submit(operation.route, { soap, request: context }, inputs, incoming.user?.id);
    return andThen(outcome, (id) => ({
      status: 202,
      location: `/jobs/${id}`,
      value: { state: "running" },
      isFinal: true,
    }));
  };
}

/** For a merge's read: the service's own value, before any hook has hidden or changed a member. */
export function storedValue(operation: OperationCall): Handler {
  return async ({ incoming, context, content }) => {
    const soap = await operation.prepare(content, context, incoming.record);
    const options = { ...optionsFor(incoming, incoming.untilCallerLeaves()), isForMerge: true };
    return andThen(await operation.send(soap, options), async (reply) => {
      const { fault, body, departures } = reply.message;
      if (fault) await operation.answer(reply, context, options);
      const value = valueAt(body, operation.route.result?.keys ?? []);
      if (!isObject(value)) throw new RinseError("not-found", "The service has nothing here.");
      const unknown = departures.filter(({ kind }) => kind === "unknown-element").map(({ place }) => place);
      if (unknown.length > 0) throw wouldErase("elements that its contract lacks", unknown.join(", "));
      return { status: 200, value };
    });
  };
}

/** For `cache: 30s`. */
export function cachedCall(operation: OperationCall, cache: ReplyCache, hasAuth: boolean): Handler {
  const { route } = operation;
  const uncached = call(operation);
  const routes = withEmbedded(route);
  const varies = [...new Set(routes.flatMap(headersRead)), ...(hasAuth ? ["Authorization", "X-API-Key"] : [])];
  const withControl = (answer: Answer, control: string): Answer => {
    // Headers from the mapping's `responseHeaders` take precedence.
    const vary = [headerIn(answer, "vary") ?? [], varies].flat().join(", ");
    const own = headerIn(answer, "cache-control") ?? control;
    return { ...answer, headers: { ...answer.headers, "Cache-Control": own, ...(vary && { Vary: vary }) } };
  };
  return async (request) => {
    const { incoming, context, content } = request;
    // A caller with no session yet must get one of its own.
    if (route.service.backend.relaysCookies && !context.headers.cookie)
      return andThen(await uncached(request), (answer) => withControl(answer, "private, no-cache"));
    const soap = await operation.prepare(content, context, incoming.record);
    const { record, client } = incoming;
    const { reply, until } = await cache.through(
      route,
      soap,
      { id: incoming.user?.id, leaving: incoming.untilCallerLeaves(), lease: incoming.lease },
      (cancellation) => operation.send(soap, optionsFor(incoming, cancellation)).then(valueOf),
    );
    if (record.backendMs === undefined) record.capture?.note("The reply came from the cache");
    const answer = await operation.answer(reply, context, { record, baseUrl: client.baseUrl });
    if (until === undefined) return answered(answer);
    const seconds = Math.max(0, Math.round((until - Date.now()) / 1000));
    return answered(
      withControl(
        answer,
        `${routes.some((each) => isPersonal(each, incoming)) ? "private" : "public"}, max-age=${seconds}`,
      ),
    );
  };
}

/** Whether the answer, or a link in it, may be for this caller alone. */
function isPersonal(
  { service, access, links, inputs, responseHeaders }: Route,
  { user, headers }: IncomingRequest,
): boolean {
  return (
    user !== undefined ||
    headers.authorization !== undefined ||
    service.backend.relaysCookies ||
    service.backend.loginSources !== undefined ||
    service.hooks.hasFunctions ||
    responseHeaders.some(forbidsSharing) ||
    [access, ...links.map(({ target }) => target?.access)].some((each) => each?.networks) ||
    inputs.sources.some(({ kind, name }) => kind === "client" || (kind === "header" && /^cookie$/i.test(name)))
  );
}

function forbidsSharing(header: Route["responseHeaders"][number]): boolean {
  return /^cache-control$/i.test(header.name) && (!("constant" in header) || /private|no-store/i.test(header.constant));
}

function headersRead({ inputs, service }: Route): string[] {
  return [...new Set([...headerNamesIn(inputs), ...(service.backend.relaysCookies ? ["Cookie"] : [])])];
}
