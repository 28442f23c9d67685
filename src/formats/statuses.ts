import type { ErrorKind, RinseError } from "../errors.js";

/** The one table from errors to statuses. */
const STATUSES: Record<ErrorKind, number> = {
  malformed: 400,
  "invalid-input": 400,
  unauthenticated: 401,
  forbidden: 403,
  "not-found": 404,
  "wrong-method": 405,
  "not-acceptable": 406,
  "too-slow": 408,
  conflict: 409,
  stale: 412,
  "too-large": 413,
  "unsupported-type": 415,
  "wrong-host": 421,
  "key-reused": 422,
  "rate-limited": 429,
  "headers-too-large": 431,
  // The caller has left, so only the log shows this status. The number is nginx's.
  cancelled: 499,
  contract: 500,
  configuration: 500,
  internal: 500,
  fault: 502,
  "bad-reply": 502,
  unreachable: 502,
  "connection-lost": 502,
  unavailable: 503,
  timeout: 504,
};

/** For a `malformed` request whose only mistake is its Expect header. */
export const EXPECTATION_FAILED = 417;

export function statusOf({ kind, details }: RinseError): number {
  return details.status ?? STATUSES[kind];
}

/** Whether a route with this status answers without a body, whatever its result. */
export function hasNoContent(status: number): boolean {
  return status === 204 || status === 205;
}
