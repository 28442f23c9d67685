import { type Cause, worded } from "../connection-causes.js";
import { type ErrorKind, RinseError, codeOf, messageOf } from "../errors.js";
import { Refusal } from "./outcome.js";

/** The error for a failed connection. Its message does not reveal the service's address. */
export function connectionError(error: unknown, wasSent: boolean, cause?: Cause): RinseError {
  if (error instanceof RinseError) return error;
  const internal = `${codeOf(error) ?? "error"}: ${messageOf(error).trim()}`;
  if (cause?.isReply) return badReply(`${worded(cause)}.`, internal);
  if (!wasSent) return unreachable(internal, cause);
  const message = `The connection to the service broke, and its reply is missing or cut short${because(cause)}.`;
  return new RinseError("connection-lost", message, { internal });
}

const because = (cause: Cause | undefined): string => (cause ? `: ${worded(cause)}` : "");

export function unreachable(internal: string | undefined, cause?: Cause): RinseError {
  return new RinseError("unreachable", `The service cannot be reached${because(cause)}.`, { internal });
}

export function credentialsRefused(
  internal: string,
  kind: ErrorKind = "bad-reply",
  headers?: Record<string, string[]>,
): Refusal {
  return new Refusal(kind, "The service refused the gateway's credentials.", { internal, headers });
}

/** The caller's own login is wrong. The status is 403, because a 401 would need a challenge from the gateway. */
export function loginRefused(
  internal: string,
  kind: ErrorKind = "bad-reply",
  headers?: Record<string, string[]>,
): Refusal {
  return new Refusal(kind, "The service refused the caller's login.", { status: 403, internal, headers });
}

/** A 5xx reply from the service or a proxy that is not a SOAP fault. */
export class ErrorPage extends RinseError {}

export function badReply(reason: string, internal?: string): RinseError {
  return new RinseError("bad-reply", `The service's reply cannot be read: ${reason}`, { internal });
}

export function checkReplySize(size: number, limit: number): void {
  if (size > limit) throw badReply(`it is larger than the limit of ${limit} bytes (limits.responseBytes)`);
}
