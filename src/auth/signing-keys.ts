import { X509Certificate } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { type JWK, type JWTVerifyGetKey, createLocalJWKSet, createRemoteJWKSet, errors } from "jose";
import { RinseError, codeOf, messageOf } from "../errors.js";

/** The least time between two fetches, however many requests need one. */
const COOLDOWN_MS = 1000;
/** How long requests wait for a fetch, which may go on without them. */
const MAX_WAIT_MS = 2000;
const MAX_AGE_MS = 10 * 60 * 1000;

/** An identity provider's published keys. jose only fetches them: left to itself, it retries a failure for each token. */
export class SigningKeys {
  private readonly remote: ReturnType<typeof createRemoteJWKSet>;
  private known?: { find: ReturnType<typeof createLocalJWKSet>; until: number };
  private refreshing?: Promise<void>;
  private failure?: RinseError;
  private nextFetch = 0;
  /** Increases with each successful fetch. */
  version = 0;

  constructor(url: string) {
    this.remote = createRemoteJWKSet(new URL(url));
  }

  readonly find: JWTVerifyGetKey = async (...parts) => {
    while (!this.known || this.known.until <= Date.now()) await this.refresh();
    return this.known.find(...parts).catch((error: unknown) => {
      // Anything else is a key that cannot be used, which is the provider's fault and not the token's.
      throw /^ERR_(JWKS_(NO|MULTIPLE)_MATCHING|JOSE_NOT_SUPPORTED)/.test(codeOf(error) ?? "")
        ? error
        : unavailable(error);
    });
  };

  /** While the provider is failing, only the request that starts the next try waits for it. */
  async refresh(): Promise<void> {
    const wait = Math.max(0, this.nextFetch - performance.now());
    if (this.failure && (this.refreshing || wait > 0)) throw this.failure;
    this.refreshing ??= delay(wait)
      .then(() => this.fetch())
      .finally(() => (this.refreshing = undefined));
    const isLate = await Promise.race([this.refreshing, delay(wait + MAX_WAIT_MS, true, { ref: false })]);
    if (isLate) this.failure = unavailable("no answer in time");
    if (this.failure) throw this.failure;
  }

  private async fetch(): Promise<void> {
    try {
      await this.remote.reload();
      const keys = this.remote.jwks()?.keys.flatMap(completed) ?? [];
      if (keys.length === 0) throw new errors.JWKSInvalid("it lists no keys");
      this.known = { find: createLocalJWKSet({ keys }), until: Date.now() + MAX_AGE_MS };
      this.version++;
      this.failure = undefined;
    } catch (error) {
      this.failure = unavailable(error);
    }
    this.nextFetch = performance.now() + COOLDOWN_MS;
  }
}

/** A key may be given only as a certificate, and named only by its thumbprint. One that cannot be read is left out. */
function completed(key: JWK): JWK[] {
  const certificate = key.n || key.x ? undefined : key.x5c?.[0];
  try {
    const inside = certificate && new X509Certificate(Buffer.from(certificate, "base64")).publicKey;
    const whole = { kid: key.x5t, ...key, ...(inside && inside.export({ format: "jwk" })) };
    return whole.kty ? [whole] : [];
  } catch {
    return [];
  }
}

function unavailable(error: unknown): RinseError {
  const cause = error instanceof Error && error.cause ? error.cause : error;
  const details = { internal: `auth.jwt.jwksUrl: ${messageOf(cause)}`, headers: { "Retry-After": "5" } };
  return new RinseError("unavailable", "The identity provider's keys cannot be fetched.", details);
}
