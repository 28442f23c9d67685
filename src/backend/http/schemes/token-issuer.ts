import { basicAuthorization } from "../../../basic-login.js";
import { FETCH_TIMEOUT_MS } from "../../../contract/fetch.js";
import { RinseError, isKind } from "../../../errors.js";
import type { OAuth2Account } from "../../../mapping/format.js";
import { BufferSink } from "../../buffer-sink.js";
import { type Cancellation, withDeadline } from "../../cancellation.js";
import { Decompression } from "../../decompression.js";
import type { HttpClient } from "../http-exchange.js";
import { Refusal, valueOf } from "../../outcome.js";
import type { Grant } from "../../sign-in.js";
import { tlsForOthers } from "../../tls-options.js";
import { type Target, authorized, plainClient } from "./scheme.js";

/** Tokens are compared by identity, because a renewal may return the same text. */
export interface Token {
  readonly text: string;
}

interface TokenReply {
  readonly status: number;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** Where the client's id and secret go. */
type ClientAuthentication = "basic" | "form";

const MAX_REPLY_BYTES = 256 * 1024;
const LONGEST_MARGIN_MS = 60_000;
const NO_TOKEN = "The gateway could not get a token for the service.";

const formEncoded = (text: string): string => new URLSearchParams({ "": text }).toString().slice(1);
const isRefusal = ({ status }: TokenReply): boolean => status === 400 || status === 401 || status === 403;

/** The token endpoint of RFC 6749, for the client credentials grant. */
export class TokenIssuer {
  private readonly url: URL;
  private readonly client: HttpClient;
  /** The method that the issuer last accepted. */
  private authentication?: ClientAuthentication;

  constructor(
    private readonly account: OAuth2Account,
    private readonly target: Target,
  ) {
    this.url = new URL(account.tokenUrl);
    const { origin } = this.url;
    const { proxy, tls } = target.connection;
    // Tokens are asked for so rarely that a kept connection would mostly be a dead one.
    const connection = { proxy, tls: origin === target.origin ? tls : tlsForOthers(tls), keepAlive: false };
    this.client = plainClient({ connection, origin });
  }

  async issue(): Promise<Grant<Token>> {
    const timeout = this.target.connection.timeout ?? FETCH_TIMEOUT_MS;
    const reply = await withDeadline(timeout, (cancellation) => this.ask(cancellation)).catch((error: unknown) => {
      if (!(error instanceof RinseError)) throw error;
      const kind = isKind(error, "timeout", "bad-reply") ? error.kind : "unreachable";
      const cause = [error.message.replace("The service", "The issuer"), error.details.internal].filter(Boolean);
      throw new RinseError(kind, NO_TOKEN, { internal: `${cause.join(" ")}; check backend.auth.oauth2.tokenUrl` });
    });
    const grant = grantIn(reply);
    this.target.noteSecret(grant.value.text);
    return grant;
  }

  close(): Promise<void> {
    return this.client.close();
  }

  /** Every issuer must take Basic, but some take only form fields. */
  private async ask(cancellation: Cancellation): Promise<TokenReply> {
    const reply = await this.post(this.authentication ?? "basic", cancellation);
    const mayWantForm = !this.authentication && isRefusal(reply) && reply.fields.error !== "invalid_scope";
    return mayWantForm ? this.post("form", cancellation) : reply;
  }

  private async post(authentication: ClientAuthentication, cancellation: Cancellation): Promise<TokenReply> {
    const { clientId, clientSecret, scope } = this.account;
    const { origin, pathname, search } = this.url;
    const form = new URLSearchParams({
      grant_type: "client_credentials",
      ...(scope && { scope }),
      ...(authentication === "form" && { client_id: clientId, client_secret: clientSecret }),
    });
    const headers = { "content-type": "application/x-www-form-urlencoded", accept: "application/json" };
    const request = { origin, path: pathname + search, method: "POST", headers, body: form.toString() };
    const basic = basicAuthorization({ user: formEncoded(clientId), password: formEncoded(clientSecret) });
    const sink = new Decompression(new BufferSink(MAX_REPLY_BYTES), MAX_REPLY_BYTES);
    const { status, bytes } = valueOf(
      await this.client.send(authentication === "basic" ? authorized(request, basic) : request, sink, cancellation),
    );
    if (status < 300) this.authentication = authentication;
    return { status, fields: fieldsIn(bytes) };
  }
}

function fieldsIn(bytes: Buffer): TokenReply["fields"] {
  try {
    return { ...(JSON.parse(new TextDecoder().decode(bytes)) as object) };
  } catch {
    return {};
  }
}

function grantIn(reply: TokenReply): Grant<Token> {
  if (reply.status >= 300) throw failureOf(reply);
  const { access_token: text, token_type: type, expires_in: seconds } = reply.fields;
  if (typeof text !== "string" || !/^[!-~]+$/.test(text)) throw unusable("no access_token that a header can hold");
  if (typeof type === "string" && !/^bearer/i.test(type)) throw unusable("a token_type other than Bearer");
  const lifetime = Number(seconds) * 1000;
  // It is renewed a little early, so that it does not run out on its way.
  return { value: { text }, lifetime: lifetime > 0 ? lifetime - Math.min(lifetime / 5, LONGEST_MARGIN_MS) : undefined };
}

const unusable = (what: string): RinseError =>
  new RinseError("bad-reply", NO_TOKEN, { internal: `the issuer's reply has ${what}` });

/** Only the error's code is logged, since its description may repeat the request. */
function failureOf(reply: TokenReply): RinseError {
  const { status, fields } = reply;
  const code = typeof fields.error === "string" && /^[a-z_]{1,40}$/.test(fields.error) ? ` (${fields.error})` : "";
  const redirect = status < 400 ? ", a redirect, which is not followed" : "";
  const internal = `the issuer answered HTTP ${status}${code}${redirect}; check backend.auth.oauth2`;
  if (isRefusal(reply))
    return new Refusal("bad-reply", "The token issuer refused the gateway's credentials.", { internal });
  return new RinseError(status >= 500 ? "unreachable" : "bad-reply", NO_TOKEN, { internal });
}
