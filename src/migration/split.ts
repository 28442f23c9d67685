import { hash } from "node:crypto";
import type { WholeReply } from "../backend/buffer-sink.js";
import { type Outcome, andThen, answered, explained } from "../backend/outcome.js";
import { relayedHeaders } from "../backend/http/relay.js";
import { headerOf } from "../backend/transport.js";
import type { ReplyCache } from "../call/cache.js";
import { RinseError, isKind } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import type { Jobs } from "../jobs/jobs.js";
import type { Route } from "../mapping/plan.js";
import type { Successor } from "../mapping/routes/successor.js";
import { type Handler, type IncomingRequest, type RouteRequest, type Step, callerKey } from "../routes/request.js";
import { checkPatchAlone } from "../routes/steps/merge.js";
import { queryOf } from "../routes/steps/present.js";
import { type Log, errorFields } from "../telemetry/log.js";
import { inTurns } from "../turns.js";
import type { RouteCounts } from "./counts.js";
import type { SuccessorClient } from "./successor-client.js";

const FORMATS = ["accept", "accept-language", "prefer"];
const CONDITIONS = ["if-match", "if-none-match", "if-modified-since", "if-unmodified-since", "if-range", "range"];
const FOR_READS = [...FORMATS, "accept-encoding"];
/** No `Accept-Encoding`: the answer may be replayed to a retry that takes another. */
const FOR_WRITES = [...FORMATS, "content-type", "idempotency-key"];

interface SplitParts {
  readonly route: Route;
  readonly counts: RouteCounts;
  readonly client: SuccessorClient;
  readonly cache: ReplyCache;
  readonly jobs: Jobs;
  readonly log: Log;
}

/** A caller's bucket, from 0 up to 100, is the same for every route and replica, so a higher percent only adds callers. */
export function isMoved({ successor }: Route, request: IncomingRequest): boolean {
  if (!successor) return false;
  return (hash("sha256", callerKey(request), "buffer").readUInt32BE() / 2 ** 32) * 100 < successor.percent;
}

/**
 * Sends a share of the callers to the successor. A GET that fails there goes to the SOAP service; a write never does.
 *
 * @example
 * successor: { url: "http://books.internal", percent: 25 }
 */
export function split(parts: SplitParts, preconditions: Step, legacy: Handler): Handler {
  const { route } = parts;
  // RFC 9110 has If-Match overrule the date.
  const judgedWrite = preconditions((request) =>
    write(parts, request, request.incoming.headers["if-match"] ? [] : ["if-unmodified-since"]),
  );
  return async (request) => {
    const { incoming, context } = request;
    if (!isMoved(route, incoming)) return legacy(request);
    // What the SOAP side would refuse further on is refused on this side too.
    queryOf(route, context);
    await inTurns(checkPatchAlone(route, request));
    if (route.method === "GET") return read(parts, request, legacy);
    // While this caller reads from SOAP its ETags are the gateway's own, which mean nothing to the successor.
    const reading = incoming.routeForGet()?.route;
    return reading && !isMoved(reading, incoming) ? judgedWrite(request) : write(parts, request, CONDITIONS);
  };
}

async function read(parts: SplitParts, request: RouteRequest, legacy: Handler): Promise<Outcome<Answer>> {
  const { route, client, counts, log } = parts;
  const cancellation = request.incoming.untilCallerLeaves();
  const sending = client.send(route, request, { passed: [...FOR_READS, ...CONDITIONS], cancellation });
  const outcome = await counts.timed("successor", sending);
  if ("error" in outcome && isKind(outcome.error, "cancelled", "unavailable")) return outcome;
  if ("value" in outcome && outcome.value.status < 500) {
    counts.add("successor");
    return answered(await answerFrom(outcome.value, parts, request));
  }
  counts.add("fallbacks");
  request.incoming.record.hasFallenBack = true;
  const failure = "error" in outcome ? errorFields(outcome.error) : { error: `HTTP ${outcome.value.status}` };
  const fields = { requestId: request.incoming.id, route: route.key, ...failure };
  log.warn(fields, "The successor failed; the SOAP service answers instead");
  return legacy(request);
}

/** The gateway's own read. It does not fall back: what SOAP lacks, the successor may well have. */
export async function readFromSuccessor(
  client: SuccessorClient,
  route: Route,
  request: RouteRequest,
): Promise<Outcome<Answer>> {
  const { incoming, context } = request;
  const query = Object.entries(context.query).flatMap(([name, texts]) =>
    texts.map((text) => `${encodeURIComponent(name)}=${encodeURIComponent(text)}`),
  );
  const target = `${route.successor?.path}${incoming.path}${query.length > 0 ? `?${query.join("&")}` : ""}`;
  const outcome = await client.send(route, request, {
    passed: FOR_READS,
    target,
    cancellation: incoming.untilCallerLeaves(),
  });
  return andThen(outcome, ({ status, headers }) => {
    if (status < 300) return { status, headers: relayedHeaders(headers), isVerbatim: true };
    if (status === 404 || status === 410) throw new RinseError("not-found", "The successor has nothing here.");
    throw new RinseError("bad-reply", `The successor answered the read with HTTP ${status}, so nothing was written.`);
  });
}

async function write(parts: SplitParts, request: RouteRequest, conditions: string[]): Promise<Outcome<Answer>> {
  const { route, client, counts, cache } = parts;
  const body = route.inputs.body && (await request.incoming.body());
  const sending = client.send(route, request, { passed: [...FOR_WRITES, ...conditions], body });
  counts.add("successor");
  const outcome = explained(await counts.timed("successor", sending));
  await cache.clearAfter(outcome, route.service);
  return andThen(outcome, (reply) => answerFrom(reply, parts, request));
}

/** The successor's answer as it is, but for what would lead callers, or a shared cache, around the gateway. */
async function answerFrom(
  reply: WholeReply,
  { route, jobs }: SplitParts,
  { incoming, context }: RouteRequest,
): Promise<Answer> {
  const { status, bytes } = reply;
  const { origin, path } = route.successor as Successor;
  const headers = relayedHeaders(reply.headers);
  const given = headerOf(reply.headers, "location");
  const own = [`${origin}${path}/`, `${path}/`].find((start) => given?.startsWith(start) && !given.startsWith("//"));
  let location = own && given?.slice(own.length - 1);
  const job = route.isAsync && status === 202 && given ? URL.parse(given, origin + path + incoming.path) : null;
  if (job?.origin === origin)
    location = `/jobs/${await jobs.follow(route, context, job.pathname + job.search, incoming.user?.id)}`;
  if (location) delete headers.location;
  // The successor cannot know that the gateway has decided who may see this.
  if (incoming.user || route.access.networks)
    headers["cache-control"] = privately(String(headers["cache-control"] ?? ""));
  const type = headerOf(reply.headers, "content-type");
  return { status, headers, bytes: bytes.length > 0 ? bytes : undefined, type, location, isVerbatim: true };
}

function privately(control: string): string {
  const others = control.replace(/(?:^|,)\s*(?:public|private|s-maxage)\s*(?:=\s*(?:"[^"]*"|[^,]*))?/gi, "");
  return `private, ${others}`.replace(/, \s*,\s*/, ", ").replace(/,\s*$/, "");
}
