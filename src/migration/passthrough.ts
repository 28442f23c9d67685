import type { Backends } from "../backend/backends.js";
import { COST, patienceWithin, replyRoom } from "../backend/budget.js";
import { Cancellation } from "../backend/cancellation.js";
import { checkUnambiguous, outlineOfRequest } from "../backend/http/incoming.js";
import { valueOf } from "../backend/outcome.js";
import { endingOfRelayed, pickedHeaders, relayedHeaders } from "../backend/http/relay.js";
import { headerOf } from "../backend/transport.js";
import { SOAP_TYPES } from "../codec/soap/fault-writer.js";
import { type Outline, bodyElementsOf, hasAction, startsLike } from "../codec/soap/outline.js";
import type { Operation, Port } from "../contract/model.js";
import { publishedDocument, withoutAddresses } from "../contract/publish.js";
import { RinseError, isKind } from "../errors.js";
import type { ReplyCache } from "../call/cache.js";
import { relayedCookies } from "../call/cookies.js";
import { mappedHeaders, traceHeaders } from "../call/headers.js";
import type { Answer } from "../formats/answer.js";
import type { Passthrough } from "../mapping/passthrough.js";
import type { Plan, Service } from "../mapping/plan.js";
import { encodeLiteral } from "../mapping/routes/pattern.js";
import { listenersFor } from "../routes/request.js";
import type { Endpoint, HttpRequest } from "../server/endpoint.js";
import type { Counters } from "../state/counters.js";
import type { Metrics } from "../telemetry/metrics.js";
import { timeCall } from "../telemetry/request-record.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import { inTurns } from "../turns.js";
import { attributeOf, clark } from "../xml/names.js";
import { countSoapCall } from "./counts.js";
import { scrubbedReply, withPlainReply } from "./relayed-secrets.js";

interface RelayParts {
  readonly backends: Backends;
  readonly cache: ReplyCache;
  readonly counters: Counters;
  readonly scrubber: Scrubber;
  readonly metrics?: Metrics;
  readonly maxDepth: number;
}

const PASSED = [
  "content-type",
  "soapaction",
  "accept",
  "accept-encoding",
  "accept-language",
  "mime-version",
  "user-agent",
];
/** They name the service's own address. Cookies are relayed apart, when the mapping asks for it. */
const WITHHELD = { "set-cookie": undefined, location: undefined, "content-location": undefined };

/** A mapping's SOAP path: calls to the allowed operations go through byte for byte, and `?wsdl` gives the contract. */
export function passthroughEndpoints({ services, routes }: Plan, parts: RelayParts): Endpoint[] {
  const reads = new Set(routes.filter(({ method }) => method === "GET").map(({ operation }) => operation.operation));
  return services.flatMap((service): Endpoint[] => {
    const { soap, access, rateLimit } = service;
    if (!soap) return [];
    const common = { pattern: soap.pattern, listeners: listenersFor(access), access };
    return [
      {
        ...common,
        method: "POST",
        rateLimit,
        isTraced: true,
        handle: (request) => relay(request, service, soap, reads, parts),
      },
      { ...common, method: "GET", handle: (request) => contractFor(request, service, soap) },
    ];
  });
}

function contractFor(
  { querystring, client }: HttpRequest,
  { contract, port, backend }: Service,
  { pattern }: Passthrough,
): Answer {
  const url = client.baseUrl + encodeLiteral(pattern.text);
  // Other ports would send clients around the gateway, and tell them where the service is.
  const addressOf = (name: string): string | null =>
    contract.ports.some((other) => other.name === name && other.address === port.address) ? url : null;
  const document = publishedDocument(contract.documents, querystring, url, addressOf);
  if (!document)
    throw new RinseError(
      "not-found",
      "This is a SOAP endpoint. POST an envelope to it, or add ?wsdl for its contract.",
    );
  const addresses = [backend.url, contract.location, ...contract.ports.flatMap(({ address }) => address ?? [])];
  return { status: 200, type: SOAP_TYPES["1.1"], bytes: Buffer.from(withoutAddresses(document, addresses, url)) };
}

async function relay(
  request: HttpRequest,
  service: Service,
  soap: Passthrough,
  reads: ReadonlySet<Operation>,
  { backends, cache, counters, scrubber, metrics, maxDepth }: RelayParts,
): Promise<Answer> {
  const { timeout } = service.backend;
  const body = await request.body();
  await request.lease.grow(COST.rawRequest * body.length, patienceWithin(timeout));
  const operation = allowedOperation(await outlineOf(body, request, maxDepth), service.port, soap);
  request.record.operation = operation.name;
  const headers = withPlainReply(headersFor(request, service, operation), scrubber);
  countSoapCall(counters, service, operation.name);
  const labels = { method: "POST", route: soap.pattern.text, operation: operation.name };
  const stopTimer = timeCall(labels, request.record, metrics, endingOfRelayed);
  const reserve = replyRoom(request.lease, COST.relayed, false, timeout);
  const { capture } = request.record;
  const witnessAt = capture?.witness.bind(capture, operation.name);
  const options = { timeout, isRead: false, cancellation: new Cancellation(), reserve, witnessAt };
  const outcome = await backends.of(service).relay({ body, headers }, options);
  stopTimer(outcome);
  if (!reads.has(operation)) await cache.clearAfter(outcome, service);
  const reply = scrubbedReply(valueOf(outcome), scrubber);
  const cookies = relayedCookies({ ...service, base: "" }, reply.headers, request.client.baseUrl);
  return {
    status: reply.status,
    headers: { ...relayedHeaders({ ...reply.headers, ...WITHHELD }), ...cookies },
    bytes: reply.bytes.length > 0 ? reply.bytes : undefined,
    type: headerOf(reply.headers, "content-type"),
    isVerbatim: true,
  };
}

async function outlineOf(body: Buffer, { headers }: HttpRequest, depth: number): Promise<Outline> {
  try {
    checkUnambiguous(body, headers);
    return await inTurns(outlineOfRequest(body, headers, depth));
  } catch (error) {
    throw isKind(error, "malformed", "bad-reply")
      ? new RinseError("malformed", `The request cannot be read: ${error.message}`)
      : error;
  }
}

/** Some stacks go by the Body and some by the action, so the two must agree, and every operation that fits must be allowed. */
function allowedOperation(outline: Outline, port: Port, { operations }: Passthrough): Operation {
  const all = [...port.operations.values()];
  const fitting = all.filter(
    (operation) => startsLike(operation, outline) && outline.actions.every((action) => hasAction(operation, action)),
  );
  const [operation] = fitting;
  // To a stack that goes by the action, none at all names the operation whose action is empty.
  const unnamed = outline.actions.length === 0 && operation?.soapAction ? all.filter((each) => !each.soapAction) : [];
  if (!operation || unnamed.some(({ name }) => !operations.has(name)))
    throw new RinseError("forbidden", "The Body's element and the action do not name the same operation.");
  const barred = fitting.find(({ name }) => !operations.has(name));
  if (barred) throw new RinseError("forbidden", `The operation ${barred.name} cannot be called through this gateway.`);
  const own = bodyElementsOf(operation).map(clark);
  const isAnotherCall = (local: string): boolean => all.some((other) => bodyElementsOf(other)[0]?.local === local);
  const isStray = outline.elements.some(
    (tag, index) =>
      clark(tag) !== own[index] && !(operation.input.encoded && attributeOf(tag, "id") && !isAnotherCall(tag.local)),
  );
  if (isStray) throw new RinseError("forbidden", `The Body holds more than a call of ${operation.name}.`);
  return operation;
}

function headersFor(
  { headers, user, id: requestId, client }: HttpRequest,
  service: Service,
  { name }: Operation,
): Record<string, string> {
  // An old client's own login goes on, unless it was the gateway's. NTLM would sign a shared connection in.
  const isForService =
    !/^(basic|jwt|token):/.test(user?.id ?? "") && !/^(ntlm|negotiate)\b/i.test(headers.authorization ?? "");
  const passed = [
    ...PASSED,
    ...(isForService ? ["authorization"] : []),
    ...(service.backend.relaysCookies ? ["cookie"] : []),
  ];
  const request = { requestId, route: "", operation: name, path: {}, query: {}, headers, user, client };
  // A login in `backend.headers` is the gateway's as much as `backend.auth` is.
  const mapped = Object.entries(mappedHeaders(service.headers, request)).filter(([key]) => key !== "authorization");
  return {
    ...pickedHeaders(headers, passed),
    ...traceHeaders(request),
    ...Object.fromEntries(mapped),
    ...pickedHeaders(headers, ["soapaction"]),
  };
}
