import { randomUUID } from "node:crypto";
import type { Backends } from "../backend/backends.js";
import { type Budget, Lease } from "../backend/budget.js";
import { Cancellation } from "../backend/cancellation.js";
import { credentialsRefused } from "../backend/failures.js";
import { valueOf } from "../backend/outcome.js";
import { type Grant, SignIn } from "../backend/sign-in.js";
import { type Value, valueAt } from "../codec/json/value.js";
import { isServiceUrl } from "../mapping/backend.js";
import { loginContext, valuesOf } from "../mapping/login.js";
import type { Login, Plan, Route, Service } from "../mapping/plan.js";
import type { NoteSecret, Scrubber } from "../telemetry/scrubber.js";
import type { Capture } from "../telemetry/traces/capture.js";
import { textsIn } from "./conditions.js";
import { matchFor } from "./faults.js";
import type { OperationCall } from "./operation-call.js";
import { Session } from "./session.js";
import type { SignedIn } from "./signed-in.js";

interface Entry {
  /** Each reload replaces `login` and `service`. */
  login: Login;
  service: Service;
  readonly signIn: SignIn<Session, Capture>;
}

interface LoginParts {
  readonly callOf: (route: Route) => OperationCall;
  readonly backends: Backends;
  readonly budget: Budget;
  readonly scrubber: Scrubber;
}

/** The gateway's own sessions. One outlives a reload that leaves its login alone. */
export class Logins {
  private entries = new Map<string, Entry>();
  private readonly byService = new WeakMap<Service, SignedIn>();

  constructor(private readonly parts: LoginParts) {}

  adopt({ logins }: Plan): void {
    const earlier = this.entries;
    this.entries = new Map();
    for (const [service, login] of logins) {
      const entry: Entry = earlier.get(login.identity) ?? {
        login,
        service,
        signIn: new SignIn((capture) => this.signIn(entry, capture)),
      };
      this.entries.set(login.identity, Object.assign(entry, { login, service }));
      const reach: SignedIn["reach"] = ({ url }, call) => this.parts.backends.at(service, url, call);
      this.byService.set(service, { login, signIn: entry.signIn, reach });
    }
  }

  of(service: Service): SignedIn | undefined {
    return this.byService.get(service);
  }

  private async signIn({ login, service }: Entry, capture?: Capture): Promise<Grant<Session>> {
    const { callOf, budget, scrubber } = this.parts;
    const { route, used, serviceUrl } = login;
    const context = loginContext(route, randomUUID());
    const [call, lease] = [callOf(route), new Lease(budget)];
    const [body, headers] = [valuesOf(route.inputs.assignments, context), valuesOf(route.inputs.soapHeaders, context)];
    const soap = await call.prepare({ body, headers }, context, { capture });
    const sent = call.send(soap, { cancellation: new Cancellation(), record: { capture }, lease });
    const reply = valueOf(await sent.finally(() => lease.end()));
    const { message } = reply;
    if (message.fault) {
      const rule = matchFor(message, route.faults);
      const why = [message.fault.text, ...(rule ? textsIn(message, rule) : [])].filter(Boolean).join("; ");
      throw credentialsRefused(`the login ${context.operation} failed: ${why}; check backend.login`);
    }
    const noteSecret: NoteSecret = (secret, series) => scrubber.addRotating(secret, `${service.name} ${series}`);
    const url =
      serviceUrl && checkedUrl(valueAt(message.body, serviceUrl), [route.service.backend.url, service.backend.url]);
    const session = new Session(message.body, reply.headers, noteSecret, url);
    const lacking = session.useFor(used);
    if (lacking)
      throw credentialsRefused(`the reply to ${context.operation} has no ${lacking.join(".")}; check backend.login`);
    return { value: session, lifetime: login.ttl };
  }
}

function checkedUrl(value: Value | undefined, earlier: readonly string[]): string {
  const url = typeof value === "string" ? value.trim() : undefined;
  if (!isServiceUrl(url) || /^net/i.test(url) !== /^net/i.test(earlier.at(-1) ?? ""))
    throw credentialsRefused("the login's serviceUrl is no address of this kind of service");
  if (/^http:/i.test(url) && earlier.some((each) => /^https:/i.test(each)))
    throw credentialsRefused("the login's serviceUrl would turn HTTPS into HTTP");
  return url;
}
