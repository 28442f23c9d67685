import type { Backend } from "../backend/backend.js";
import { type Cancellation, withDeadline } from "../backend/cancellation.js";
import type { Reply } from "../backend/envelope-sink.js";
import { credentialsRefused } from "../backend/failures.js";
import { type Outcome, Refusal, answered, explained, notSent } from "../backend/outcome.js";
import type { SignIn } from "../backend/sign-in.js";
import type { Received } from "../codec/soap/message-reader.js";
import { RinseError } from "../errors.js";
import type { Login, Route } from "../mapping/plan.js";
import type { Capture } from "../telemetry/traces/capture.js";
import { meets } from "./conditions.js";
import type { Session } from "./session.js";

type Ended = Outcome<Reply<Received>>;

export interface SignedIn {
  readonly login: Login;
  readonly signIn: SignIn<Session, Capture>;
  /** Runs a call on the back end that the session is for. */
  readonly reach: (session: Session, call: (backend: Backend) => Promise<Ended>) => Promise<Ended>;
}

/** The request that waits for a session. If it begins a login, that is part of its trace. */
interface Waiter {
  readonly cancellation: Cancellation;
  readonly capture?: Capture;
}

/** Rejects only before it has sent anything. */
type Attempt = (session: Session, backend: Backend) => Promise<Ended>;

/** Makes a call in the current session. The route's time-out covers signing in, the call and its repeat. */
export function inSession(signedIn: SignedIn, route: Route, waiter: Waiter, attempt: Attempt): Promise<Ended> {
  const unsent = (error: unknown): Ended => (route.method === "GET" ? notSent(error) : explained(notSent(error)));
  const calling = (): Promise<Ended> => withOneRepeat(signedIn, route, waiter, attempt);
  return withDeadline(route.timeout, calling, waiter.cancellation).catch(unsent);
}

/** A call that is refused as expired was not carried out, so it goes once more. */
async function withOneRepeat(
  signedIn: SignedIn,
  { operation }: Route,
  waiter: Waiter,
  attempt: Attempt,
): Promise<Ended> {
  const { login, signIn, reach } = signedIn;
  for (let tries = 0; tries < 2; tries++) {
    const session = await usableSession(signedIn, waiter);
    const outcome = await reach(session, (backend) => attempt(session, backend));
    if ("error" in outcome) {
      // No rule can name an HTTP 401, and without a `ttl` such a session would be used for ever.
      if (isGatewayRefused(outcome.error)) signIn.discard(session);
      return outcome;
    }
    const { message, headers } = outcome.value;
    if (!login.expiredFor(operation).some((condition) => meets(message, condition)))
      return answered({ message, headers: session.cookies.takeFrom(headers) });
    waiter.capture?.note("The service said that the session has expired (backend.login.expired)");
    signIn.discard(session);
  }
  const error = credentialsRefused("the service took a new session for expired; check backend.login");
  return { kind: "refused", error };
}

/** Whether the service refused the gateway's login. The refusal of a caller's login carries a status, and this does not. */
const isGatewayRefused = (error: unknown): boolean => error instanceof Refusal && error.details.status === undefined;

/** A reload may have begun to use a part of the login's result that the kept session lacks. */
async function usableSession({ login, signIn }: SignedIn, { cancellation, capture }: Waiter): Promise<Session> {
  for (let tries = 0; tries < 2; tries++) {
    const session = await signIn.current(cancellation, capture);
    if (!session.useFor(login.used)) return session;
    signIn.discard(session);
  }
  throw new RinseError("unavailable", "The mapping changed while the gateway was signing in.");
}
