import type { BackendSettings } from "../../../mapping/backend.js";
import { authFor } from "../../../mapping/caller-login.js";
import type { BackendAuth } from "../../../mapping/format.js";
import { dispatcherFor } from "../dispatcher.js";
import { type HttpClient, type HttpRequest, exchange } from "../http-exchange.js";
import type { Headers, ReplySink } from "../../transport.js";

/** Registers a secret obtained at run time, such as a token, so that it is redacted like those in the mapping. */
export type NoteSecret = (secret: string) => void;

/** Where a scheme signs in. */
export interface Target {
  readonly connection: Partial<BackendSettings>;
  readonly origin: string;
  readonly noteSecret: NoteSecret;
}

export function plainClient({ connection, origin }: Pick<Target, "connection" | "origin">): HttpClient {
  const dispatcher = dispatcherFor(connection, origin);
  return {
    send: (request, sink, cancellation) => exchange(dispatcher, request, sink, cancellation),
    close: () => dispatcher.destroy(),
  };
}

export function authorized(request: HttpRequest, authorization: string | undefined): HttpRequest {
  return authorization ? { ...request, headers: { ...request.headers, authorization } } : request;
}

/** A client for schemes that send their header without waiting for a challenge. */
export function preemptiveClient(target: Target, headerFor: (auth: BackendAuth) => string | undefined): HttpClient {
  const client = plainClient(target);
  const headerOf = ({ login }: HttpRequest): string | undefined => headerFor(authFor(target.connection, login) ?? {});
  return {
    send: (request, sink, cancellation) => client.send(authorized(request, headerOf(request)), sink, cancellation),
    close: () => client.close(),
  };
}

/**
 * Hides a 401 from the sink and gives undefined, if `willRepeat` says that the request will be resent. Resending is
 * safe for a write too, because the service has done nothing. `onAccepted` is called for any other status.
 */
export function unlessChallenged<T>(
  sink: ReplySink<T>,
  willRepeat: (headers: Headers) => boolean = () => true,
  onAccepted?: (headers: Headers) => void,
): ReplySink<{ reply: T } | undefined> {
  let isChallenge = false;
  return {
    start(status, headers) {
      if (status !== 401) onAccepted?.(headers);
      isChallenge = status === 401 && willRepeat(headers);
      if (!isChallenge) sink.start(status, headers);
    },
    write: (bytes) => (isChallenge ? undefined : sink.write(bytes)),
    end: async () => (isChallenge ? undefined : { reply: await sink.end() }),
  };
}
