import { setImmediate as afterResponse } from "node:timers/promises";
import type { WholeReply } from "../backend/buffer-sink.js";
import { notSent, valueOf } from "../backend/outcome.js";
import { isKind } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import { JSON_TYPE } from "../formats/negotiation.js";
import { statusOf } from "../formats/statuses.js";
import type { Route } from "../mapping/plan.js";
import type { Handler, RouteRequest } from "../routes/request.js";
import { type Log, errorFields } from "../telemetry/log.js";
import { differences } from "./compare.js";
import type { RouteCounts } from "./counts.js";
import { FOR_JSON, type SuccessorClient } from "./successor-client.js";

/** For each route. Requests beyond it are not shadowed, so a slow successor holds no more than this. */
const MAX_RUNNING = 32;
/** Comparing takes the event loop, which callers are waiting for. */
const MAX_BYTES = 5 * 1024 * 1024;

interface ShadowParts {
  readonly route: Route;
  readonly counts: RouteCounts;
  readonly client: SuccessorClient;
  readonly log: Log;
  readonly stopping: AbortSignal;
}

/**
 * Asks the successor too, once the caller has its answer, and counts where the two differ.
 *
 * @example
 * successor: { url: "http://books.internal", shadow: true, ignore: [/updatedAt] }
 */
export function shadow(parts: ShadowParts, next: Handler): Handler {
  const { route, counts, log, stopping } = parts;
  let running = 0;
  const start = (request: RouteRequest, legacy: Answer): void => {
    if (running >= MAX_RUNNING) return counts.add("notCompared");
    running++;
    void compareWith(parts, request, legacy)
      .catch((error: unknown) => {
        if (stopping.aborted) return;
        counts.add("notCompared");
        log.debug({ requestId: request.incoming.id, route: route.key, ...errorFields(error) }, "A shadow call failed");
      })
      .finally(() => running--);
  };
  return async (request) => {
    const outcome = await next(request).catch(notSent);
    if ("value" in outcome) start(request, outcome.value);
    // A fault is an answer that the successor should give too. An outage is not.
    else if (isKind(outcome.error, "fault", "not-found")) start(request, { status: statusOf(outcome.error) });
    return outcome;
  };
}

async function compareWith(parts: ShadowParts, request: RouteRequest, legacy: Answer): Promise<void> {
  const { route, counts, client, log, stopping } = parts;
  await afterResponse();
  if (stopping.aborted) return;
  const headers = { ...FOR_JSON, accept: route.rawResult ?? JSON_TYPE };
  const sending = client.send(route, request, { passed: ["accept-language"], headers, limit: MAX_BYTES });
  const reply = valueOf(await counts.timed("successor", sending));
  const found = differencesOf(parts, legacy, reply);
  counts.add("compared");
  if (found.length === 0) counts.add("matched");
  const pointers = found.filter((pointer) => counts.addDifference(pointer));
  // The report has no values, so this names a request that shows them.
  if (pointers.length > 0)
    log.info({ route: route.key, pointers, example: request.incoming.id }, "The successor's answer differs");
}

/** Errors are compared by their status alone, because their texts and request ids never agree. */
function differencesOf({ route, client }: ShadowParts, legacy: Answer, reply: WholeReply): string[] {
  if (legacy.status !== reply.status) return ["(status)"];
  if (legacy.status >= 400) return [];
  if (legacy.bytes) return legacy.bytes.equals(reply.bytes) ? [] : [""];
  const json = client.jsonIn(reply);
  return json
    ? [...differences(legacy.value, json.value, route.result, route.successor?.ignore ?? [])]
    : ["(not JSON)"];
}
