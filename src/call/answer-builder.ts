import type { Reply } from "../backend/envelope-sink.js";
import { HookRefusal } from "../codec/hook-refusal.js";
import type { Received } from "../codec/soap/message-reader.js";
import { RinseError } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import { callerLoginOf, secretsOfLogin } from "../mapping/caller-login.js";
import type { Route } from "../mapping/plan.js";
import type { RequestContext } from "../mapping/sources.js";
import type { RequestRecord } from "../telemetry/request-record.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import type { Capture } from "../telemetry/traces/capture.js";
import { inTurns } from "../turns.js";
import { relayedCookies } from "./cookies.js";
import type { NoteDeparture } from "./departures.js";
import { faultError, matchFor } from "./faults.js";
import { type Response, answerFor, resultOf } from "./result.js";
import { RouteHooks } from "./route-hooks.js";

interface AnswerParts {
  readonly scrubber: Scrubber;
  /** Whether the gateway signs in to the service, so that a reply may repeat the session's secrets. */
  readonly hasSession: boolean;
  /** Whether the route takes values from the reply's SOAP headers. */
  readonly readsHeaders: boolean;
  readonly noteDeparture: NoteDeparture;
}

export interface AnswerOptions {
  readonly record: RequestRecord;
  /** Where the caller finds the gateway, for the paths of cookies. */
  readonly baseUrl?: string;
}

/** Makes a route's answer from a reply: it applies the fault rules and response hooks, and hides secrets. */
export class AnswerBuilder {
  constructor(
    private readonly route: Route,
    private readonly parts: AnswerParts,
  ) {}

  async build(
    { message, headers }: Reply<Received>,
    request: RequestContext,
    { baseUrl = "", record: { capture } }: AnswerOptions,
    login = callerLoginOf(this.route.service.backend, request),
  ): Promise<Answer> {
    const { route } = this;
    const callerSecrets = secretsOfLogin(route.service.backend, login);
    const scrubber = callerSecrets.length > 0 ? this.parts.scrubber.with(callerSecrets) : this.parts.scrubber;
    const cookies = relayedCookies(route.service, headers, baseUrl);
    const hooks = new RouteHooks(route, "response", request, capture);
    const { fault } = message;
    if (fault) {
      const rule = matchFor(message, route.faults);
      capture?.note(rule ? `Fault rule: ${rule.written}` : "No fault rule matches this fault");
      if (rule && rule.status < 300) return { status: rule.status, headers: cookies };
      if (fault.declared) await hooks.run(fault.declared.slot, fault.declared.value);
      throw faultError(fault, rule, cookies, route.service, scrubber);
    }
    try {
      const { response } = route.operation;
      if (response) await hooks.run(response.root, message.body);
      if (response && this.parts.readsHeaders) await hooks.run(response.headers, message.headers);
      const parts = { body: message.body, headers: message.headers };
      if (route.service.secrets.length + callerSecrets.length > 0 || this.parts.hasSession)
        await inTurns(scrubber.inData(parts));
      const whole = { body: parts.body, headers: parts.headers, attachments: message.attachments };
      if (whole.attachments) this.noteAttachments(whole, whole.attachments.length, capture);
      return await answerFor(route, whole, request, cookies);
    } catch (error) {
      if (route.method === "GET" || !(error instanceof RinseError) || error instanceof HookRefusal) throw error;
      throw afterWrite(error);
    }
  }

  private noteAttachments(response: Response, count: number, capture?: Capture): void {
    const { attached } = resultOf(this.route, response);
    const place = this.route.key;
    if (attached > 0) this.parts.noteDeparture({ kind: "unreferenced-attachment", place, count: attached }, capture);
    if (attached < count)
      this.parts.noteDeparture({ kind: "dropped-attachment", place, count: count - attached }, capture);
  }
}

/** Adds to an error that the write itself succeeded. A caller who took it for a failed write would send it again. */
export function afterWrite({ kind, message, details }: RinseError): RinseError {
  return new RinseError(kind, `${message.replace(/\.?$/, ".")} The service has carried out the request.`, details);
}
