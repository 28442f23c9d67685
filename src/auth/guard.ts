import type { IncomingMessage } from "node:http";
import { RinseError, isKind } from "../errors.js";
import type { Access } from "../mapping/access.js";
import type { AuthSettings } from "../mapping/callers.js";
import { apiKeys } from "./api-keys.js";
import { basic } from "./basic.js";
import { certificates } from "./certificates.js";
import { jwt } from "./jwt.js";
import type { Identity, Scheme } from "./scheme.js";

export interface SignIn {
  readonly user?: Identity;
  /** Why the credentials that came were not accepted. It is the answer wherever a caller turns out to be needed. */
  readonly signInError?: RinseError;
}

export interface Requester extends SignIn {
  readonly client: { readonly ip: string };
}

/** The one place that decides access: to routes, built-in paths, jobs, links and the SOAP path alike. */
export class Guard {
  private readonly schemes: Scheme[];

  constructor(private readonly auth: AuthSettings | undefined) {
    this.schemes = [
      auth?.jwt && jwt(auth.jwt),
      auth?.basic && basic(auth.basic),
      auth?.apiKeys && apiKeys(auth.apiKeys),
      auth?.certificates && certificates(auth.certificates),
    ].filter((scheme) => scheme !== undefined);
  }

  async signIn(request: IncomingMessage): Promise<SignIn> {
    for (const scheme of this.schemes) {
      try {
        const user = await scheme.identify(request);
        if (user) return { user };
      } catch (error) {
        if (!isKind(error, "unauthenticated", "unavailable")) throw error;
        if (error.kind === "unavailable") return { signInError: error };
        const headers = { "WWW-Authenticate": this.challenges(scheme) };
        return { signInError: new RinseError(error.kind, error.message, { ...error.details, headers }) };
      }
    }
    return {};
  }

  /** Throws unless the requester has access. Wrong credentials on a public endpoint count as none. */
  check(requester: Requester, access: Access): void {
    this.checkNetwork(requester, access);
    if (this.allows(requester, access)) return;
    if (requester.user) throw new RinseError("forbidden", "The caller has none of the roles that this needs.");
    throw requester.signInError ?? new RinseError("unauthenticated", "This needs credentials.");
  }

  allows({ user, client }: Requester, { isPublic, roles, networks }: Access): boolean {
    if (networks && !networks(client.ip)) return false;
    if (roles) return roles.some((role) => user?.roles.includes(role));
    return isPublic === true || !this.auth || user !== undefined;
  }

  /** For `WWW-Authenticate`. */
  challenges(refusing?: Scheme): string[] {
    return this.schemes.map((scheme) => (scheme === refusing && scheme.challengeOnRefusal) || scheme.challenge);
  }

  checkNetwork({ client }: Requester, { networks }: Access): void {
    if (networks && !networks(client.ip)) throw new RinseError("forbidden", "This cannot be called from your network.");
  }
}
