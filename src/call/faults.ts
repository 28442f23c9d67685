import { credentialsRefused, loginRefused } from "../backend/failures.js";
import { Refusal } from "../backend/outcome.js";
import type { Value } from "../codec/json/value.js";
import { type Fault, withoutStackTrace } from "../codec/soap/fault.js";
import type { Received } from "../codec/soap/message-reader.js";
import { undeclaredDetail, withoutDiagnostics, withoutUnknownDiagnostics } from "../codec/soap/undeclared-detail.js";
import { RinseError } from "../errors.js";
import type { BackendSettings } from "../mapping/backend.js";
import { isCallersLogin } from "../mapping/caller-login.js";
import type { FaultRule } from "../mapping/faults/rules.js";
import type { Service } from "../mapping/plan.js";
import { Scrubber } from "../telemetry/scrubber.js";
import { ADDRESSING, ADDRESSING_2004, WS_SECURITY } from "../xml/namespaces.js";
import { type ReplyFault, isReplyFault, meets, plainCode, textsIn } from "./conditions.js";

const SECURITY_CODES =
  /^(FailedAuthentication|InvalidSecurity(Token)?|FailedCheck|MessageExpired|SecurityTokenUnavailable|Unsupported(SecurityToken|Algorithm)|BadContextToken)$/;

/** The other codes are about the gateway's clock, signature or algorithms. */
const WRONG_LOGIN = /^(FailedAuthentication|InvalidSecurityToken)$/;

const ADDRESSING_ADVICE: ReadonlyMap<string, string> = new Map([
  ["DestinationUnreachable", " (set backend.to to the address that the service knows itself by)"],
  ["ActionNotSupported", " (check backend.url and backend.port, and whether the contract is current)"],
]);

/** Shorter header values are settings such as `v2`, and would match ordinary words. */
const SHORTEST_PRIVATE_HEADER = 8;

/** Gives a normal reply a fault when a rule says that it is one, so that all who read it later treat it as any other. */
export function withReplyFault(message: Received, replyRules: readonly FaultRule[]): Received {
  const rule = message.fault ? undefined : replyRules.find((each) => meets(message, each));
  if (!rule) return message;
  const fault: ReplyFault = { codes: [], text: "", detailNames: [], rule };
  return { ...message, fault };
}

function ruleFor(fault: Fault, rules: readonly FaultRule[]): FaultRule | undefined {
  if (isReplyFault(fault)) return fault.rule;
  const candidates = isAboutCredentials(fault) ? rules.filter(namesSecurityFault) : rules;
  return candidates.find((rule) => meets({ fault, body: null }, rule));
}

/** A fault's rule, with the values that its `text` names. */
export interface Match extends FaultRule {
  readonly texts: readonly string[];
}

/** Must come before hooks change the detail. */
export function matchFor(message: Received, rules: readonly FaultRule[]): Match | undefined {
  const rule = message.fault && ruleFor(message.fault, rules);
  return rule && { ...rule, texts: textsIn(message, rule) };
}

function isAboutCredentials({ codes }: Fault): boolean {
  return codes.some(({ namespace, local }) => namespace === WS_SECURITY || SECURITY_CODES.test(local));
}

/** The addressing headers are the gateway's own. WCF has a namespace for the same faults where there are no such headers. */
function isAboutAddressing({ codes }: Fault): boolean {
  return codes.some(
    ({ namespace }) => [ADDRESSING, ADDRESSING_2004].includes(namespace) || namespace.endsWith("/addressing/none"),
  );
}

/** In SOAP 1.1, WCF writes a Sender fault's subcode in place of `Client`. */
function blamesCaller(fault: Fault): boolean {
  const code = fault.codes[0]?.local ?? "";
  return !isAboutAddressing(fault) && (plainCode(code).startsWith(".client.") || code === "DeserializationFailed");
}

/** A rule for all `Client` faults, or for a phrase such as "not found", is not meant for the gateway's own failure to sign in. */
function namesSecurityFault({ detail, code = "" }: FaultRule): boolean {
  return detail !== undefined || SECURITY_CODES.test(code.replace(/^.*:/, ""));
}

/** What callers are not to learn from a fault: where the service is. */
function addressesOf({ url, to }: BackendSettings): string[] {
  const forms = (to ? [url, to] : [url]).flatMap((address) => {
    const { origin, host, hostname } = new URL(address);
    return [address, origin, host, hostname];
  });
  // A bare name such as "library" is also a word.
  return forms.filter((address) => /[.:]/.test(address));
}

/** The user names and header values that the gateway sends. These may be ordinary words, so only faults are searched. */
function privateValuesOf({ headers, auth = {} }: BackendSettings): string[] {
  const { basic, digest, ntlm, usernameToken, oauth2 } = auth;
  const names = [basic?.user, digest?.user, ntlm?.user, usernameToken?.user, oauth2?.clientId];
  const values = Object.values(headers).filter(({ length }) => length >= SHORTEST_PRIVATE_HEADER);
  return [...names.filter((name) => name !== undefined), ...values];
}

/** A detail that the contract does not declare is shown only under a rule, and only if that names it or there is no other. */
function shownDetail(fault: Fault, rule: FaultRule | undefined, scrub: (value: Value) => Value): Value | undefined {
  const named = rule?.detail === undefined ? undefined : undeclaredDetail(fault, rule.detail);
  if (named === undefined && fault.declared) return withoutUnknownDiagnostics(scrub(fault.declared.value));
  const plain = named ?? (rule && rule.detail === undefined ? undeclaredDetail(fault) : undefined);
  return plain === undefined ? undefined : withoutDiagnostics(scrub(plain));
}

/** The error for a fault. Its text is shown only when the mapping knows the fault, or the caller is to blame. */
export function faultError(
  fault: Fault,
  rule: Match | undefined,
  headers: Record<string, string[]>,
  { backend, accountNames }: Pick<Service, "backend" | "accountNames">,
  scrubber: Scrubber,
): RinseError {
  const sent = scrubber.with([...privateValuesOf(backend), ...accountNames]);
  // The text is scrubbed before it is shortened, because shortening could leave half a secret.
  const text = sent.text(fault.text);
  const constant = typeof rule?.text === "string" ? sent.text(rule.text) : undefined;
  const worded =
    constant ??
    rule?.texts
      .map((each) => withoutStackTrace(sent.text(each)))
      .filter(Boolean)
      .join("; ");
  const advice = fault.codes.map(({ local }) => ADDRESSING_ADVICE.get(local) ?? "").join("");
  const internal = isReplyFault(fault)
    ? `the reply matches the fault rule on ${fault.rule.when.map(({ keys }) => keys.join(".") || "$result").join(", ")}`
    : `${fault.codes.map(({ local }) => local).join(".")}: ${text.slice(0, 4000)}${advice}`;
  if (isAboutCredentials(fault) && !rule) {
    const isCallers = isCallersLogin(backend, "message") && fault.codes.some(({ local }) => WRONG_LOGIN.test(local));
    return (isCallers ? loginRefused : credentialsRefused)(internal, "fault", headers);
  }
  const addresses = new Scrubber(addressesOf(backend), "[the service]");
  const status = rule?.status ?? (blamesCaller(fault) ? 400 : undefined);
  const message = status
    ? addresses.text(worded || withoutStackTrace(text)) || "The service refused the request."
    : "The service failed to handle the request.";
  const detail = shownDetail(fault, rule, (value) => addresses.value(sent.value(value)));
  const Kind = isAboutCredentials(fault) ? Refusal : RinseError;
  return new Kind("fault", message, { status, fault: detail, internal, headers });
}
