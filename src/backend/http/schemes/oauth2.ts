import type { OAuth2Account } from "../../../mapping/format.js";
import type { Cancellation } from "../../cancellation.js";
import type { HttpClient, HttpRequest } from "../http-exchange.js";
import { type Outcome, answered } from "../../outcome.js";
import { SignIn } from "../../sign-in.js";
import type { ReplySink } from "../../transport.js";
import { type Target, authorized, plainClient, unlessChallenged } from "./scheme.js";
import { TokenIssuer } from "./token-issuer.js";

/** Sends a bearer token that all calls share. A call that gets a 401 is repeated once, with a new token. */
export class OAuth2Client implements HttpClient {
  private readonly client: HttpClient;
  private readonly issuer: TokenIssuer;
  private readonly tokens = new SignIn(() => this.issuer.issue());

  constructor(account: OAuth2Account, target: Target) {
    this.client = plainClient(target);
    this.issuer = new TokenIssuer(account, target);
  }

  async send<T>(request: HttpRequest, sink: ReplySink<T>, cancellation: Cancellation): Promise<Outcome<T>> {
    if (request.isProbe) return this.client.send(request, sink, cancellation);
    const bearing = ({ text }: { text: string }): HttpRequest => authorized(request, `Bearer ${text}`);
    const token = await this.tokens.current(cancellation);
    const outcome = await this.client.send(bearing(token), unlessChallenged(sink), cancellation);
    if ("error" in outcome) return outcome;
    if (outcome.value) return answered(outcome.value.reply);
    this.tokens.discard(token);
    return this.client.send(bearing(await this.tokens.current(cancellation)), sink, cancellation);
  }

  async close(): Promise<void> {
    await Promise.all([this.client.close(), this.issuer.close()]);
  }
}
