import { basicAuthorization } from "../../basic-login.js";
import { type HttpScheme, httpSchemeOf } from "../../mapping/backend-auth.js";
import type { BackendAuth } from "../../mapping/format.js";
import { dispatcherFor } from "./dispatcher.js";
import type { HttpClient } from "./http-exchange.js";
import { KerberosTickets } from "../windows/kerberos/account.js";
import { DigestClient } from "./schemes/digest.js";
import { NegotiateClient } from "./schemes/negotiate.js";
import { NtlmClient } from "./schemes/ntlm.js";
import { OAuth2Client } from "./schemes/oauth2.js";
import { type Target, plainClient, preemptiveClient } from "./schemes/scheme.js";

type Accounts = Required<Pick<BackendAuth, HttpScheme>>;

/** Each scheme is a client that signs its requests in. */
const SCHEMES: { [Scheme in HttpScheme]: (account: Accounts[Scheme], target: Target) => HttpClient } = {
  basic: (_, target) => preemptiveClient(target, ({ basic }) => basic && basicAuthorization(basic)),
  bearer: (_, target) => preemptiveClient(target, ({ bearer }) => bearer && `Bearer ${bearer}`),
  digest: (account, target) => new DigestClient(account, plainClient(target)),
  kerberos: (account, target) => new NegotiateClient(new KerberosTickets(account), target),
  ntlm: (account, { connection, origin }) =>
    new NtlmClient(
      account,
      (onConnected) => dispatcherFor(connection, origin, true, onConnected),
      connection.keepAlive,
    ),
  oauth2: (account, target) => new OAuth2Client(account, target),
};

/** A client that signs in as the connection says. */
export function httpClientFor(
  connection: Target["connection"],
  origin: string,
  noteSecret: Target["noteSecret"] = () => {},
): HttpClient {
  const target = { connection, origin, noteSecret };
  const clientOf = <Scheme extends HttpScheme>(scheme: Scheme): HttpClient =>
    SCHEMES[scheme]((connection.auth as Accounts)[scheme], target);
  const scheme = httpSchemeOf(connection.auth);
  return scheme ? clientOf(scheme) : plainClient(target);
}
