/** What went wrong. `formats/statuses.ts` turns each kind into an HTTP status. */
export type ErrorKind =
  | "contract"
  | "configuration"
  | "malformed"
  | "invalid-input"
  | "unauthenticated"
  | "forbidden"
  | "not-found"
  | "wrong-method"
  | "not-acceptable"
  | "conflict"
  | "stale"
  | "too-large"
  | "headers-too-large"
  | "too-slow"
  | "unsupported-type"
  | "wrong-host"
  | "key-reused"
  | "rate-limited"
  | "internal"
  | "fault"
  | "bad-reply"
  | "unreachable"
  | "connection-lost"
  | "unavailable"
  | "timeout"
  | "cancelled";

/** One mistake in a caller's input: in the body (`pointer`) or in the path, query or headers (`parameter`). */
export interface Mistake {
  pointer?: string;
  parameter?: string;
  detail: string;
}

export interface ErrorDetails {
  mistakes?: readonly Mistake[];
  /** Headers for the response, such as `Allow`. */
  headers?: Record<string, string | string[]>;
  /** For the log alone: addresses, back-end text and other internals. */
  internal?: string;
  /** For a fault: the status that the mapping gives it, and its declared detail. */
  status?: number;
  fault?: unknown;
  cause?: unknown;
}

/** Every error that rinse raises on purpose. Its message is safe to show to whoever caused it. */
export class RinseError extends Error {
  override readonly name: string = "RinseError";

  constructor(
    readonly kind: ErrorKind,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
  }
}

export function isKind(error: unknown, ...kinds: ErrorKind[]): error is RinseError {
  return error instanceof RinseError && kinds.includes(error.kind);
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join("; ");
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

export const MAX_MISTAKES = 20;

export function invalidInput(found: readonly Mistake[]): RinseError {
  const mistakes = found.slice(0, MAX_MISTAKES);
  const [first] = mistakes;
  const place = first?.parameter ? `parameter ${first.parameter}` : first?.pointer || "the body";
  const more = mistakes.length > 1 ? " (and more)" : "";
  return new RinseError("invalid-input", `Invalid input: ${place} ${first?.detail}${more}`, { mistakes });
}

export function malformed(reason: string): never {
  throw new RinseError("malformed", reason);
}

const FILE_ERRORS: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export function whyUnreadable(error: unknown): string {
  return FILE_ERRORS[codeOf(error) ?? ""] ?? messageOf(error);
}
