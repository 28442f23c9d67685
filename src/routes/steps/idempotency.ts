import { randomUUID } from "node:crypto";
import { answered, mayHaveActed, notSent } from "../../backend/outcome.js";
import { canonicalJson } from "../../codec/json/canonical.js";
import type { Value } from "../../codec/json/value.js";
import { RinseError, invalidInput } from "../../errors.js";
import type { Answer } from "../../formats/answer.js";
import { problemOf } from "../../formats/problem.js";
import { callerLoginOf, isSecretPart } from "../../mapping/caller-login.js";
import type { Route } from "../../mapping/plan.js";
import { headerNamesIn } from "../../mapping/routes/inputs.js";
import { digestOf, pack, packInTurns, unpackInTurns } from "../../state/records.js";
import { DAY, type Key, type Store } from "../../state/store.js";
import type { Scrubber } from "../../telemetry/scrubber.js";
import { atOnce } from "../../turns.js";
import type { RouteRequest, Step } from "../request.js";

type StoredAnswer = Omit<Answer, "bytes"> & { readonly base64?: string };

interface Claim {
  /** Tells this attempt's claim from a repeat's, so that it frees only its own. */
  readonly attempt: string;
  /** A hash of the request, so that a different request with the same key is noticed. */
  readonly fingerprint: string;
  /** When a first attempt that has left no answer can no longer be running, in milliseconds since 1970. */
  readonly runsUntil: number;
  readonly answer?: StoredAnswer;
}

const MAX_KEY_LENGTH = 255;
const MARGIN_MS = 2000;
/** A write may come after the reads of `If-Match` and of `merge`. */
const MOST_CALLS = 3;
/** Clients give these a new value for each attempt. */
const PER_ATTEMPT = /^(traceparent|tracestate|date|(x-)?(request|correlation)-id)$/;

/**
 * Makes a write with an `Idempotency-Key` happen at most once. The key is taken before the write, and is freed only
 * when the request provably did nothing.
 *
 * @example
 * curl -X POST /books -H 'Idempotency-Key: 7c9e6679-7425-40de-944b-e07fc1f90ae7' // a repeat gets the first answer
 */
export function idempotency(route: Route, store: Store, scrubber: Scrubber): Step {
  if (route.method === "GET") return (next) => next;
  const inputHeaders = inputHeadersOf(route);
  return (next) => async (request) => {
    const { incoming, context } = request;
    if (context.headers["idempotency-key"] === undefined) return next(request);
    // If expired credentials counted as none, a retry would get an anonymous caller's key and write again.
    if (incoming.signInError && !inputHeaders.includes("authorization")) throw incoming.signInError;
    const key = keyOf(route, request);
    const calls = route.method === "POST" && !context.headers["if-match"] ? 1 : MOST_CALLS;
    const claim: Claim = {
      attempt: randomUUID(),
      fingerprint: fingerprintOf(request, inputHeaders),
      runsUntil: Date.now() + calls * route.timeout + MARGIN_MS,
    };
    const taken = pack(claim);
    if (!(await store.add(key, taken, DAY))) return answered(await repeat(await store.get(key), claim));
    const outcome = await next(request).catch(notSent);
    if (!mayHaveActed(outcome)) return store.release(key, taken).then(() => outcome);
    const { bytes, ...answer } = "value" in outcome ? outcome.value : problemOf(outcome.error, incoming.id, scrubber);
    await store.settle(
      key,
      await packInTurns({ ...claim, answer: { ...answer, base64: bytes?.toString("base64") } }),
      DAY,
    );
    return outcome;
  };
}

function keyOf({ method, pattern, service }: Route, { incoming: { user, headers }, context }: RouteRequest): Key {
  const name = String(headers["idempotency-key"]).replace(/^"(.*)"$/, "$1");
  if (!name || name.length > MAX_KEY_LENGTH)
    throw invalidInput([{ parameter: "Idempotency-Key", detail: `must have 1 to ${MAX_KEY_LENGTH} characters` }]);
  // Callers without credentials are not told apart by address, because a retry may come from another one.
  const owner = user?.id ?? (service.backend.relaysCookies ? String(headers.cookie) : undefined);
  // A password or token may be renewed before a retry, so it tells callers apart only when nothing else does.
  const login = Object.entries(callerLoginOf(service.backend, context) ?? {});
  const names = login.filter(([part]) => !isSecretPart(part));
  const account = (names.length > 0 || user ? names : login).map(([, text]) => text);
  return `idempotency:${digestOf(method, pattern.shape, owner, name, ...account)}`;
}

async function repeat(stored: string | undefined, { fingerprint }: Claim): Promise<Answer> {
  const first = stored === undefined ? undefined : await unpackInTurns<Claim>(stored);
  if (first && first.fingerprint !== fingerprint)
    throw new RinseError("key-reused", "This Idempotency-Key was used for another request.");
  if (first?.answer) {
    const { base64, headers, ...answer } = first.answer;
    const bytes = base64 === undefined ? undefined : Buffer.from(base64, "base64");
    return { ...answer, bytes, headers: { ...headers, "Idempotent-Replayed": "true" } };
  }
  if (first && Date.now() > first.runsUntil) {
    throw new RinseError(
      "timeout",
      "The first request with this Idempotency-Key never finished. The outcome is unknown: it may have been carried out.",
    );
  }
  throw new RinseError("conflict", "The first request with this Idempotency-Key is still running.", {
    headers: { "Retry-After": "1" },
  });
}

/** The headers whose values go to the service. With another value in one, it is another write. */
function inputHeadersOf({ inputs }: Route): string[] {
  return headerNamesIn(inputs)
    .map((name) => name.toLowerCase())
    .filter((name) => !PER_ATTEMPT.test(name));
}

function fingerprintOf(
  { context: { path, query, headers }, sent }: RouteRequest,
  inputHeaders: readonly string[],
): string {
  const given = Object.fromEntries(Object.entries(headers).filter(([name]) => inputHeaders.includes(name)));
  const head = atOnce(canonicalJson([Object.values(path), query as Value, given]));
  // The body is the last item of that array.
  return digestOf(`${head.slice(0, -1)},${sent ?? "null"}]`);
}
