import type { IncomingMessage } from "node:http";
import type { Caller } from "../mapping/sources.js";

/** A caller, with an id that tells it from one of the same name who signs in another way. */
export interface Identity extends Caller {
  readonly id: string;
}

/** One way to sign in. */
export interface Scheme {
  /** For `WWW-Authenticate`. */
  readonly challenge: string;
  /** Replaces `challenge` after this scheme has refused the credentials. */
  readonly challengeOnRefusal?: string;
  /** Undefined when the request has no such credentials. Throws when it has wrong ones. */
  identify(request: IncomingMessage): Promise<Identity | undefined> | Identity | undefined;
}

/** What follows the scheme's name in the Authorization header. */
export function credentialsOf({ headers }: IncomingMessage, scheme: string): string | undefined {
  const [name, credentials = ""] = headers.authorization?.trim().split(/ +/) ?? [];
  return name?.toLowerCase() === scheme ? credentials : undefined;
}
