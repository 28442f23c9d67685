import type { Backend } from "../backend/backend.js";
import { COST, type Lease, replyRoom } from "../backend/budget.js";
import type { Cancellation } from "../backend/cancellation.js";
import type { Reply } from "../backend/envelope-sink.js";
import { type Outcome, Refusal, andThen, failedAfterSending, notSent } from "../backend/outcome.js";
import type { Declaration, SoapRequest } from "../backend/transport.js";
import type { Limits } from "../codec/limits.js";
import type { Content } from "../codec/soap/envelope.js";
import { MessageReader, type ReadOptions, type Received } from "../codec/soap/message-reader.js";
import { RinseError } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import type { FaultRule } from "../mapping/faults/rules.js";
import type { Route } from "../mapping/plan.js";
import type { RequestContext } from "../mapping/sources.js";
import type { Log } from "../telemetry/log.js";
import type { CallLabels, Metrics } from "../telemetry/metrics.js";
import { type RequestRecord, timeCall } from "../telemetry/request-record.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import { inTurns } from "../turns.js";
import { AnswerBuilder, type AnswerOptions } from "./answer-builder.js";
import type { ReplyCache } from "./cache.js";
import { type NoteDeparture, departureReporter } from "./departures.js";
import { withReplyFault } from "./faults.js";
import { RequestBuilder } from "./request-builder.js";
import type { Stored } from "./route-hooks.js";
import { type SignedIn, inSession } from "./signed-in.js";

export interface CallParts {
  readonly backend: Backend;
  readonly signedIn?: SignedIn;
  readonly limits: Limits;
  readonly cache: ReplyCache;
  readonly scrubber: Scrubber;
  readonly log: Log;
  readonly metrics?: Metrics;
}

export interface SendOptions extends AnswerOptions {
  readonly cancellation: Cancellation;
  readonly lease: Lease;
  /** Whether the value will be written back. */
  readonly isForMerge?: boolean;
}

const endingOf = ({ message }: Reply<Received>): string => (message.fault ? "fault" : "ok");

/** Sends a route's SOAP request and reads the reply. It knows nothing of the caller's connection. */
export class OperationCall {
  private readonly readOptions: ReadOptions;
  private readonly requests: RequestBuilder;
  private readonly answers: AnswerBuilder;
  private readonly noteDeparture: NoteDeparture;
  private readonly declaration: Declaration;
  private readonly labels: CallLabels;
  private readonly replyRules: readonly FaultRule[];

  constructor(
    readonly route: Route,
    private readonly parts: CallParts,
  ) {
    const { service, operation, responseHeaders, result } = route;
    const headerKeys = responseHeaders.flatMap((header) =>
      "from" in header && header.from === "headers" ? header.place.keys.slice(0, 1) : [],
    );
    this.declaration = { operation: operation.operation, schemas: service.contract.schemas };
    this.labels = { method: route.method, route: route.pattern.text, operation: operation.operation.name };
    this.noteDeparture = departureReporter(service.name, this.labels, parts.log, parts.metrics);
    this.requests = new RequestBuilder(route);
    this.answers = new AnswerBuilder(route, {
      scrubber: parts.scrubber,
      hasSession: parts.signedIn !== undefined,
      readsHeaders: headerKeys.length > 0,
      noteDeparture: this.noteDeparture,
    });
    this.replyRules = route.faults.filter(({ resultKeys }) => resultKeys);
    this.readOptions = {
      message: operation.response,
      faults: operation.faults,
      carriedFaults: operation.carriedFaults,
      limits: parts.limits,
      ...service.undeclared,
      headerKeys: headerKeys.length > 0 ? headerKeys : undefined,
      resultPath: result?.keys,
      // A packed list is a Proxy, which a user's hook could notice, so with hooks only very large lists are packed.
      packsFrom: service.hooks.hasFunctions ? 8 * 1024 * 1024 : 256 * 1024,
    };
  }

  prepare(content: Content, request: RequestContext, record: RequestRecord, stored?: Stored): Promise<SoapRequest> {
    return this.requests.prepare(content, request, record, stored);
  }

  /** Sends the request, and makes the route's answer of the reply. */
  async perform(soap: SoapRequest, request: RequestContext, options: SendOptions): Promise<Outcome<Answer>> {
    const { method, service } = this.route;
    const sent = await this.send(soap, options);
    const ended = await andThen(sent, (reply) => this.answers.build(reply, request, options, soap.login));
    // A WS-Security fault means that the call was refused before it was carried out.
    const outcome = "error" in ended && ended.error instanceof Refusal ? failedAfterSending(ended.error) : ended;
    if (method !== "GET") await this.parts.cache.clearAfter(outcome, service);
    return outcome;
  }

  async send(
    soap: SoapRequest,
    { cancellation, record, lease, isForMerge }: SendOptions,
  ): Promise<Outcome<Reply<Received>>> {
    const { method, timeout, service } = this.route;
    if (soap.awaitsSession && !this.parts.signedIn)
      return notSent(new RinseError("unavailable", "The call was queued for a login that the mapping no longer has."));
    const stopTimer = timeCall(this.labels, record, this.parts.metrics, endingOf);
    // Signing in twice does no harm, and a failed login must not tell a caller that its write may have been made.
    const isRead = method === "GET" || service.isLogin === true;
    const reserve = replyRoom(lease, COST.reply, isRead, timeout);
    const readOptions = isForMerge ? { ...this.readOptions, keepsUnwrapped: true } : this.readOptions;
    const newReader = (): MessageReader => new MessageReader(readOptions, reserve);
    const { capture } = record;
    const witnessAt = capture?.witness.bind(capture, this.labels.operation);
    const options = { timeout, isRead, cancellation, reserve, retries: this.route.retries, witnessAt };
    const { backend, signedIn } = this.parts;
    const call = (request: SoapRequest, to: Backend): Promise<Outcome<Reply<Received>>> =>
      to.call(request, this.declaration, newReader, options);
    const sent = signedIn
      ? inSession(signedIn, this.route, { cancellation, capture }, async (session, to) =>
          call(await this.requests.withSession(soap, session), to),
        )
      : call(soap, backend);
    const outcome = this.withReplyRules(await sent);
    stopTimer(outcome);
    if ("value" in outcome)
      for (const departure of outcome.value.message.departures) this.noteDeparture(departure, capture);
    return signedIn && this.route.cache && !isForMerge ? andThen(outcome, (reply) => this.shareable(reply)) : outcome;
  }

  /** A cached reply is also read by other replicas, which do not know this one's session and could not hide it. */
  private async shareable(reply: Reply<Received>): Promise<Reply<Received>> {
    const parts = { body: reply.message.body, headers: reply.message.headers };
    await inTurns(this.parts.scrubber.inData(parts));
    return { ...reply, message: { ...reply.message, ...parts } };
  }

  answer(reply: Reply<Received>, request: RequestContext, options: AnswerOptions): Promise<Answer> {
    return this.answers.build(reply, request, options);
  }

  /** Turns a normal reply into a fault when one of the mapping's rules says that it is one. */
  private withReplyRules(outcome: Outcome<Reply<Received>>): Outcome<Reply<Received>> {
    if (this.replyRules.length === 0 || "error" in outcome) return outcome;
    try {
      return {
        ...outcome,
        value: { ...outcome.value, message: withReplyFault(outcome.value.message, this.replyRules) },
      };
    } catch (error) {
      // Unpacking a large list can fail, and the service has answered all the same.
      return { kind: "answered", error };
    }
  }
}
