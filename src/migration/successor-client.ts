import { COST, replyRoom } from "../backend/budget.js";
import { BufferSink, type WholeReply } from "../backend/buffer-sink.js";
import { type Cancellation, withDeadline } from "../backend/cancellation.js";
import { httpClientFor } from "../backend/http/http-client.js";
import type { HttpClient } from "../backend/http/http-exchange.js";
import { MeteredSink } from "../backend/metered-sink.js";
import { type Outcome, andThen, valueOf } from "../backend/outcome.js";
import { pickedHeaders } from "../backend/http/relay.js";
import { headerOf } from "../backend/transport.js";
import { witnessed } from "../backend/witness.js";
import { mappedHeaders, traceHeaders } from "../call/headers.js";
import { parseJson } from "../codec/json/parse.js";
import { type Value, type ValueObject, isObject } from "../codec/json/value.js";
import type { Limits } from "../codec/limits.js";
import { cached } from "../collections.js";
import { RinseError, invalidInput } from "../errors.js";
import { JSON_TYPE } from "../formats/negotiation.js";
import type { JobRecord } from "../jobs/job.js";
import type { Route } from "../mapping/plan.js";
import { headerNamesIn } from "../mapping/routes/inputs.js";
import type { Successor } from "../mapping/routes/successor.js";
import { type IncomingRequest, type RouteRequest, contextOf } from "../routes/request.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import { decodeText } from "../xml/charset.js";
import { parseMediaType } from "../xml/media-type.js";
import { scrubbedReply, withPlainReply } from "./relayed-secrets.js";

/** A header that a route reads may be the caller's login for the SOAP service. */
const CREDENTIALS =
  /auth(?!or(?!i[sz]))|cookie|token|secret|passw|pwd|session|credential|signature|jwt|(api|access|license|[-_])key$/;

export const FOR_JSON = { accept: JSON_TYPE, "accept-encoding": "identity" };

interface Forwarding {
  /** Which of the caller's headers go along, besides those that the route reads. */
  readonly passed: readonly string[];
  readonly headers?: Record<string, string>;
  /** By default the route's. */
  readonly method?: string;
  /** The path and query at the successor. By default its URL's path, then the request's own. */
  readonly target?: string;
  readonly body?: Buffer;
  readonly limit?: number;
  readonly cancellation?: Cancellation;
}

/** Calls successors, over one pool of connections for each origin. */
export class SuccessorClient {
  private readonly clients = new Map<string, HttpClient>();

  constructor(
    private readonly limits: Limits,
    private readonly scrubber: Scrubber,
  ) {}

  /** The successor gets no credential but those that the mapping gives it. A request that is refused here throws at once. */
  send(
    route: Route,
    { incoming, context }: Pick<RouteRequest, "incoming" | "context">,
    { passed, method = route.method, body, limit = this.limits.responseBytes, cancellation, ...more }: Forwarding,
  ): Promise<Outcome<WholeReply>> {
    // The successor would resolve a dot segment, and reach a path that no route allows.
    const traversing = Object.keys(context.path).find((name) =>
      /(^|[/\\])\.\.?([/\\;]|$)/.test(context.path[name] ?? ""),
    );
    if (traversing) throw invalidInput([{ parameter: traversing, detail: 'must not be "." or ".."' }]);
    const { origin, path: base, headers: mapped } = route.successor as Successor;
    const { client, querystring } = incoming;
    const read = headerNamesIn(route.inputs).map((name) => name.toLowerCase());
    const picked = [...passed, ...read.filter((name) => name !== "host" && !CREDENTIALS.test(name))];
    const all = {
      ...pickedHeaders(context.headers, picked),
      ...traceHeaders(context),
      "x-forwarded-for": client.ip,
      "x-forwarded-host": client.baseUrl.split("/")[2] ?? "",
      "x-forwarded-proto": client.baseUrl.split(":")[0] ?? "",
      ...more.headers,
      ...mappedHeaders(mapped, context),
    };
    const path = more.target ?? base + incoming.path + (querystring && `?${querystring}`);
    const headers = withPlainReply(all, this.scrubber);
    const request = { origin, path, method, headers, spellings: mapped.spellings, body, isForSuccessor: true };
    const reserve = replyRoom(incoming.lease, COST.relayed, method === "GET", route.timeout);
    const sink = new MeteredSink(new BufferSink(limit), reserve, limit);
    const http = cached(this.clients, origin, () => httpClientFor({}, origin));
    const witness = incoming.record.capture?.witness("(the successor)", origin + path.replace(/\?.*/s, ""));
    const watched = witness?.watch({ headers }, sink) ?? sink;
    const sending = withDeadline(route.timeout, (within) => http.send(request, watched, within), cancellation);
    return witnessed(witness, sending).then((outcome) =>
      andThen(outcome, (reply) => scrubbedReply(reply, this.scrubber)),
    );
  }

  /** Undefined when the body is not JSON. An empty one has no value. */
  jsonIn({ headers, bytes }: WholeReply): { value?: Value } | undefined {
    const charset = parseMediaType(headerOf(headers, "content-type")).parameters.get("charset");
    try {
      return bytes.length > 0 ? { value: parseJson(decodeText(bytes, charset), this.limits.depth) } : {};
    } catch {
      return undefined;
    }
  }

  readonly readJob = async (
    route: Route,
    job: JobRecord,
    incoming: IncomingRequest,
  ): Promise<ValueObject | undefined> => {
    if (!route.successor) return undefined;
    const values = route.pattern.placeholders.map((name) => job.path[name] ?? "");
    const request = { incoming, context: contextOf(route, values, {}, incoming) };
    const reply = valueOf(
      await this.send(route, request, { passed: [], headers: FOR_JSON, method: "GET", target: job.movedTo }),
    );
    if (reply.status === 404 || reply.status === 410) return undefined;
    const state = this.jsonIn(reply)?.value;
    if (reply.status < 300 && isObject(state)) return state;
    throw new RinseError("bad-reply", `The successor did not give the job's state (HTTP ${reply.status}).`);
  };

  async close(): Promise<void> {
    await Promise.all([...this.clients.values()].map((client) => client.close()));
  }
}
