import { RinseError } from "../errors.js";

/**
 * How a call ended. Retries, the breaker, idempotency keys, the cache, jobs and the caller's text all read this value.
 * A function that gives an outcome rejects only before anything is sent.
 */
export type Outcome<T> = { readonly kind: "answered"; readonly value: T } | Failure;

export interface Failure {
  /** `answered` is a fault, or a result that the gateway then failed on. */
  readonly kind: "not-sent" | "refused" | "answered" | "unknown";
  readonly error: unknown;
}

/** The service turned the call away before it did anything. */
export class Refusal extends RinseError {}

export const answered = <T>(value: T): Outcome<T> => ({ kind: "answered", value });

export const notSent = (error: unknown): Failure => ({ kind: "not-sent", error });

export const failedAfterSending = (error: unknown): Failure => ({
  kind: error instanceof Refusal ? "refused" : "unknown",
  error,
});

export const mayHaveActed = ({ kind }: Outcome<unknown>): boolean => kind === "answered" || kind === "unknown";

/** Returns the value, or throws the error without saying whether the request was sent. */
export function valueOf<T>(outcome: Outcome<T>): T {
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}

/** Maps an answer. If `next` fails, the outcome still counts as answered. */
export async function andThen<T, U>(outcome: Outcome<T>, next: (value: T) => U | Promise<U>): Promise<Outcome<U>> {
  try {
    return "error" in outcome ? outcome : answered(await next(outcome.value));
  } catch (error) {
    return { kind: "answered", error };
  }
}

/** Adds to the error of a failed write whether the request may have been carried out. */
export function explained<T>(outcome: Outcome<T>): Outcome<T> {
  if (!("error" in outcome) || !(outcome.error instanceof RinseError)) return outcome;
  const { kind, message, details } = outcome.error;
  if (outcome.kind !== "unknown" && kind !== "timeout") return outcome;
  const advice =
    outcome.kind === "unknown"
      ? "The outcome is unknown: the request may have been carried out."
      : "The request was not sent.";
  return { ...outcome, error: new RinseError(kind, `${message.replace(/\.?$/, ".")} ${advice}`, details) };
}
