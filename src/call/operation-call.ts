import type { Backend } from "../backend/backend.js";
import { COST, type Lease, replyRoom } from "../backend/budget.js";
import type { Cancellation } from "../backend/cancellation.js";
import type { Reply } from "../backend/envelope-sink.js";
import { type Outcome, Refusal, andThen, failedAfterSending, notSent } from "../backend/outcome.js";
import type { Declaration, SoapRequest } from "../backend/transport.js";
import { DEPARTURES, type Departure } from "../codec/departures.js";
import { HookRefusal } from "../codec/hook-refusal.js";
import type { Limits } from "../codec/limits.js";
import { type Content, type Envelope, writeEnvelope } from "../codec/soap/envelope.js";
import { MessageReader, type ReadOptions, type Received } from "../codec/soap/message-reader.js";
import type { WritingStyle } from "../codec/writing.js";
import { RinseError, invalidInput, isKind } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import { type Dialect, dialectOf, isTcpUrl } from "../mapping/backend.js";
import type { FaultRule } from "../mapping/faults/rules.js";
import { callerLoginOf, secretsOfLogin } from "../mapping/caller-login.js";
import type { Route } from "../mapping/plan.js";
import { loginUsesIn } from "../mapping/routes/inputs.js";
import type { RequestContext } from "../mapping/sources.js";
import type { LoginUse } from "../mapping/values.js";
import { packInTurns, unpackInTurns } from "../state/records.js";
import type { Log } from "../telemetry/log.js";
import type { CallLabels, Metrics } from "../telemetry/metrics.js";
import { type RequestRecord, timeCall } from "../telemetry/request-record.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import type { Capture } from "../telemetry/traces/capture.js";
import { inTurns } from "../turns.js";
import type { ReplyCache } from "./cache.js";
import { relayedCookies } from "./cookies.js";
import { faultError, matchFor, withReplyFault } from "./faults.js";
import { mappedHeaders, traceHeaders } from "./headers.js";
import { asCallerSeesIt } from "./mistakes.js";
import { type Response, answerFor, resultOf } from "./result.js";
import { RouteHooks, type Stored } from "./route-hooks.js";
import type { Session } from "./session.js";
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

export interface SendOptions {
  readonly cancellation: Cancellation;
  readonly record: RequestRecord;
  readonly lease: Lease;
  /** Where the caller finds the gateway, for the paths of cookies. */
  readonly baseUrl?: string;
  /** Whether the value will be written back. */
  readonly isForMerge?: boolean;
}

const endingOf = ({ message }: Reply<Received>): string => (message.fault ? "fault" : "ok");

/** A route's way to its operation and back: hooks, write, send, read, hooks. It knows nothing of the caller's connection. */
export class OperationCall {
  private readonly readOptions: ReadOptions;
  private readonly dialect: Dialect;
  private readonly style: WritingStyle;
  private readonly declaration: Declaration;
  private readonly labels: CallLabels;
  private readonly replyRules: readonly FaultRule[];
  private readonly fromLogin: Record<"body" | "headers", readonly LoginUse[]>;

  constructor(
    readonly route: Route,
    private readonly parts: CallParts,
  ) {
    const { service, operation, responseHeaders, result } = route;
    const headerKeys = responseHeaders.flatMap((header) =>
      "from" in header && header.from === "headers" ? header.place.keys.slice(0, 1) : [],
    );
    this.dialect = dialectOf(service.port, service.backend);
    const { url, mtom, xml } = service.backend;
    this.style = {
      mtom,
      mime: !isTcpUrl(url),
      attachedType: route.inputs.rawBody,
      prefixes: xml.prefixes,
      rowState: route.rowState,
    };
    this.declaration = { operation: operation.operation, schemas: service.contract.schemas };
    this.labels = { method: route.method, route: route.pattern.text, operation: operation.operation.name };
    this.fromLogin = { body: loginUsesIn(route.inputs.assignments), headers: loginUsesIn(route.inputs.soapHeaders) };
    this.replyRules = route.faults.filter(({ resultKeys }) => resultKeys);
    this.readOptions = {
      message: operation.response,
      faults: operation.faults,
      carriedFaults: operation.carriedFaults,
      limits: parts.limits,
      ...service.undeclared,
      headerKeys: headerKeys.length > 0 ? headerKeys : undefined,
      resultPath: result?.keys,
      // A user's function could tell a proxy from a list, so it meets one only where memory demands it.
      packsFrom: service.hooks.hasFunctions ? 8 * 1024 * 1024 : 256 * 1024,
    };
  }

  async prepare(
    content: Content,
    request: RequestContext,
    { capture }: RequestRecord,
    stored?: Stored,
  ): Promise<SoapRequest> {
    const { service, operation } = this.route;
    const { addressing } = this.dialect;
    const login = callerLoginOf(service.backend, request);
    const hooks = new RouteHooks(this.route, "request", request, capture);
    await hooks.run(operation.request.root, content.body, stored);
    if (content.headers) await hooks.run(operation.request.headers, content.headers);
    const { soapAction, action } = operation.operation;
    const { cookie } = request.headers;
    const { envelope, awaitsSession } = await this.written(content);
    const headers = mappedHeaders(service.headers, request);
    if (service.backend.relaysCookies && cookie) headers.cookie ??= String(cookie);
    // No spread here: V8 gives a literal that starts with one a new hidden class each time, which slows all its readers.
    return {
      envelope,
      awaitsSession,
      soapAction,
      addressing: addressing
        ? { namespace: addressing, action, parameters: service.port.referenceParameters }
        : undefined,
      oneWay: !operation.response,
      login,
      trace: traceHeaders(request),
      headers,
    };
  }

  /** Sends the request, and makes the route's answer of the reply. */
  async perform(soap: SoapRequest, request: RequestContext, options: SendOptions): Promise<Outcome<Answer>> {
    const { method, service } = this.route;
    const sent = await this.send(soap, options);
    const ended = await andThen(sent, (reply) => this.answer(reply, request, options, soap.login));
    // WS-Security turns a call away with a fault.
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
          call(await this.withSession(soap, session), to),
        )
      : call(soap, backend);
    const outcome = this.judged(await sent);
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

  async answer(
    { message, headers }: Reply<Received>,
    request: RequestContext,
    { baseUrl = "", record: { capture } }: Pick<SendOptions, "baseUrl" | "record">,
    login = callerLoginOf(this.route.service.backend, request),
  ): Promise<Answer> {
    const { route } = this;
    const brought = secretsOfLogin(route.service.backend, login);
    const scrubber = brought.length > 0 ? this.parts.scrubber.with(brought) : this.parts.scrubber;
    const cookies = relayedCookies(route.service, headers, baseUrl);
    const hooks = new RouteHooks(route, "response", request, capture);
    const { fault } = message;
    if (fault) {
      const rule = matchFor(message, route.faults);
      capture?.note(rule ? `Fault rule: ${rule.written}` : "No fault rule matches this fault");
      if (rule && rule.status < 300) return { status: rule.status, headers: cookies };
      if (fault.declared) await hooks.run(fault.declared.slot, fault.declared.value);
      throw faultError(fault, rule, cookies, route.service.backend, scrubber);
    }
    try {
      const { response } = route.operation;
      if (response) await hooks.run(response.root, message.body);
      if (response && this.readOptions.headerKeys) await hooks.run(response.headers, message.headers);
      const parts = { body: message.body, headers: message.headers };
      if (route.service.secrets.length + brought.length > 0 || this.parts.signedIn)
        await inTurns(scrubber.inData(parts));
      const whole = { body: parts.body, headers: parts.headers, attachments: message.attachments };
      if (whole.attachments) this.noteAttachments(whole, whole.attachments.length, capture);
      return await answerFor(route, whole, request, cookies);
    } catch (error) {
      if (route.method === "GET" || !(error instanceof RinseError) || error instanceof HookRefusal) throw error;
      // A caller who took this for a failed write would send it again.
      throw new RinseError(error.kind, `${error.message} The service has carried out the request.`, error.details);
    }
  }

  private judged(outcome: Outcome<Reply<Received>>): Outcome<Reply<Received>> {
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

  private noteAttachments(response: Response, count: number, capture?: Capture): void {
    const { attached } = resultOf(this.route, response);
    const place = this.route.key;
    if (attached > 0) this.noteDeparture({ kind: "unreferenced-attachment", place, count: attached }, capture);
    if (attached < count) this.noteDeparture({ kind: "dropped-attachment", place, count: count - attached }, capture);
  }

  private noteDeparture({ kind, place, sample, count }: Departure, capture?: Capture): void {
    capture?.note(`At ${place}: ${DEPARTURES[kind]}`, count);
    this.parts.metrics?.departure(this.labels, kind, count);
    this.parts.log.warnOnce({ mapping: this.route.service.name, element: place }, DEPARTURES[kind], { sample });
  }

  /** A job must use the session of the time that it runs, so what `$login` fills waits for that. */
  private async written(content: Content): Promise<Pick<SoapRequest, "envelope" | "awaitsSession">> {
    if (this.fromLogin.body.length + this.fromLogin.headers.length === 0)
      return { envelope: await this.write(content) };
    const body = await packInTurns(content);
    return { envelope: { version: this.dialect.version, attributes: "", headers: "", body }, awaitsSession: true };
  }

  private async withSession(soap: SoapRequest, session: Session): Promise<SoapRequest> {
    const headers = session.headersFor(soap.headers, this.route.service.headers);
    if (!soap.awaitsSession) return { ...soap, headers };
    const content = await unpackInTurns<Content>(soap.envelope.body);
    session.fill(content.body, this.fromLogin.body);
    session.fill(content.headers, this.fromLogin.headers);
    return { ...soap, headers, envelope: await this.write(content), awaitsSession: false };
  }

  private async write(content: Content): Promise<Envelope> {
    try {
      return await inTurns(writeEnvelope(this.route.operation.request, content, this.dialect.version, this.style));
    } catch (error) {
      if (!isKind(error, "invalid-input")) throw error;
      // The caller's input has passed its check. It can still lack what a hook did not fill; all else is a hook's doing.
      const mistakes = error.details.mistakes ?? [];
      // Moves can also part the alternatives of a choice, or members that need each other, which only writing then shows.
      if (
        (this.route.operation.request.carried && !this.route.service.hooks.hasFunctions) ||
        mistakes.every(({ detail }) => detail === "is required")
      )
        throw invalidInput(mistakes.map((mistake) => asCallerSeesIt(this.route, mistake)));
      throw new RinseError("internal", "A hook left a value that the contract does not allow.", {
        internal: error.message,
      });
    }
  }
}
