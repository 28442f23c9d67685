import { causeOf, worded } from "../../connection-causes.js";
import { RinseError, messageOf } from "../../errors.js";
import { quote } from "../../text.js";
import { Refusal } from "../outcome.js";

const WINDOWS_ADVICE =
  "Set backend.auth.ntlm for Windows transport security, netTcpBinding's default, backend.tls for TLS, and neither for no security.";

const BINDING_ADVICE = "The contract does not describe this endpoint. Give wsdl a current one, with its net.tcp port.";

const ADVICE: ReadonlyMap<string, string> = new Map([
  ["UpgradeInvalid", `The service wants other security. ${WINDOWS_ADVICE}`],
  ["EndpointNotFound", "Check the path in backend.url."],
  ["ViaTooLong", "Check backend.url."],
  ["ContentTypeInvalid", BINDING_ADVICE],
  ["UnsupportedMode", BINDING_ADVICE],
  ["MaxMessageSizeExceededFault", "The request is larger than the binding's maxReceivedMessageSize."],
]);

/** The error for a fault record. Only the last word of its URI is shown, because a service's own can hold its address. */
export function framingFault(uri: string, wasSent: boolean): RinseError {
  const name = /[/#:]([A-Za-z]\w{0,79})$/.exec(uri.replace(/^\w[\w.+-]*:\/\/[^/]*/, ""))?.[1] ?? "of its own";
  const message = `The service answered with the net.tcp fault ${name}. ${ADVICE.get(name) ?? ""}`.trimEnd();
  const internal = quote(uri, 300);
  if (!wasSent) return new RinseError("unreachable", message, { internal });
  return name === "MaxMessageSizeExceededFault"
    ? new Refusal("bad-reply", message, { internal })
    : new RinseError("connection-lost", message, { internal });
}

export function hungUpEarly({ details }: RinseError): Refusal {
  const message =
    "The service hung up before it had the whole request, as it does when that is larger than the binding's maxReceivedMessageSize.";
  return new Refusal("bad-reply", message, details);
}

/** Not a `Refusal`, because a streamed operation begins before the service has the whole request. */
export function streamCutOff({ details }: RinseError): RinseError {
  const message =
    "The service broke off a streamed call, as it does when the request is larger than the binding's maxReceivedMessageSize.";
  return new RinseError("bad-reply", message, details);
}

export function notNetTcp(internal: string): RinseError {
  return new RinseError("unreachable", "The service does not answer in net.tcp. Check backend.url.", { internal });
}

export function tlsFailure(cause: unknown): RinseError {
  const found = causeOf(cause);
  // Advice about HTTP does not apply to net.tcp.
  const why = found && !found.what.includes("HTTP") ? `: ${worded(found)}` : "";
  const message = `The TLS upgrade with the service failed${why}. Check backend.tls: ca, and cert if the service wants one.`;
  return new RinseError("unreachable", message, { internal: messageOf(cause) });
}

/** WCF sends no fault to a client that skips the security that it wants: it hangs up. */
export function hungUp(cause: unknown): RinseError {
  const message = `The service closed the connection before the call, as it does when it wants other security. ${WINDOWS_ADVICE}`;
  return new RinseError("unreachable", message, { internal: messageOf(cause) });
}
