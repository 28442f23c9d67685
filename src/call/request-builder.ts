import type { SoapRequest } from "../backend/transport.js";
import { isMistake } from "../codec/mistake-texts.js";
import { type Content, type Envelope, writeEnvelope } from "../codec/soap/envelope.js";
import type { WritingStyle } from "../codec/writing.js";
import { RinseError, invalidInput, isKind } from "../errors.js";
import { type Dialect, dialectOf, isTcpUrl } from "../mapping/backend.js";
import { callerLoginOf } from "../mapping/caller-login.js";
import type { Route } from "../mapping/plan.js";
import { loginUsesIn } from "../mapping/routes/inputs.js";
import type { RequestContext } from "../mapping/sources.js";
import type { LoginUse } from "../mapping/values.js";
import { packInTurns, unpackInTurns } from "../state/records.js";
import type { RequestRecord } from "../telemetry/request-record.js";
import { inTurns } from "../turns.js";
import { mappedHeaders, traceHeaders } from "./headers.js";
import { asCallerSeesIt } from "./mistakes.js";
import { RouteHooks, type Stored } from "./route-hooks.js";
import type { Session } from "./session.js";

/** Makes a route's SOAP request from checked inputs: it runs the request hooks, then writes the envelope. */
export class RequestBuilder {
  private readonly dialect: Dialect;
  private readonly style: WritingStyle;
  private readonly fromLogin: Record<"body" | "headers", readonly LoginUse[]>;

  constructor(private readonly route: Route) {
    const { service } = route;
    this.dialect = dialectOf(service.port, service.backend);
    const { url, mtom, xml } = service.backend;
    this.style = {
      mtom,
      mime: !isTcpUrl(url),
      attachedType: route.inputs.rawBody,
      prefixes: xml.prefixes,
      rowState: route.rowState,
    };
    this.fromLogin = { body: loginUsesIn(route.inputs.assignments), headers: loginUsesIn(route.inputs.soapHeaders) };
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

  /** A job must use the session of the time that it runs, so content with `$login` values is written only then. */
  private async written(content: Content): Promise<Pick<SoapRequest, "envelope" | "awaitsSession">> {
    if (this.fromLogin.body.length + this.fromLogin.headers.length === 0)
      return { envelope: await this.write(content) };
    const body = await packInTurns(content);
    return { envelope: { version: this.dialect.version, attributes: "", headers: "", body }, awaitsSession: true };
  }

  async withSession(soap: SoapRequest, session: Session): Promise<SoapRequest> {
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
      // A `move` can also hide a broken choice, or a missing companion member, until the envelope is written.
      if (
        (this.route.operation.request.carried && !this.route.service.hooks.hasFunctions) ||
        mistakes.every(({ detail }) => isMistake(detail, "required"))
      )
        throw invalidInput(mistakes.map((mistake) => asCallerSeesIt(this.route, mistake)));
      throw new RinseError("internal", "A hook left a value that the contract does not allow.", {
        internal: error.message,
      });
    }
  }
}
