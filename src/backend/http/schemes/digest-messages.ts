import { createHash, randomBytes } from "node:crypto";
import type { Account } from "../../../mapping/format.js";
import type { HttpRequest } from "../http-exchange.js";
import type { Headers } from "../../transport.js";
import { challengesIn } from "./challenges.js";

// RFC 7616. Texts here have one character for each byte, as headers do, so a realm is hashed as the server sent it.

const HASHES = new Map([
  ["MD5", "md5"],
  ["SHA-256", "sha256"],
  ["SHA-512-256", "sha512-256"],
]);

export interface DigestChallenge {
  readonly realm: string;
  readonly nonce: string;
  readonly opaque?: string;
  /** As the server spells it. */
  readonly algorithm?: string;
  /** The algorithm's name in `node:crypto`. */
  readonly hash: string;
  readonly hasQop: boolean;
  /** The password was right, and only the nonce was too old. */
  readonly isStale: boolean;
  readonly hashesUser: boolean;
  readonly knowsUtf8: boolean;
}

/** Returns the first challenge that rinse supports, since servers list them in order of preference. */
export function digestChallengeIn(headers: Headers): DigestChallenge | undefined {
  for (const { scheme, parameters } of challengesIn(headers)) {
    const { realm = "", nonce, opaque, algorithm, qop, stale, userhash, charset } = Object.fromEntries(parameters);
    const hash = HASHES.get((algorithm ?? "MD5").toUpperCase().replace(/-SESS$/, ""));
    const hasQop = /(^|,)\s*auth\s*(,|$)/i.test(qop ?? "");
    if (scheme.toLowerCase() !== "digest" || nonce === undefined || !hash || (qop && !hasQop)) continue;
    const [isStale, hashesUser] = [stale?.toLowerCase() === "true", userhash?.toLowerCase() === "true"];
    const knowsUtf8 = charset?.toLowerCase() === "utf-8";
    return { realm, nonce, opaque, algorithm, hash, hasQop, isStale, hashesUser, knowsUtf8 };
  }
  return undefined;
}

/** The state of one server nonce. The client nonce stays the same, because a `-sess` key is derived from it. */
export interface NonceUse {
  readonly clientNonce: string;
  count: number;
}

export const firstUse = (): NonceUse => ({ clientNonce: randomBytes(16).toString("hex"), count: 0 });

const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;

export function digestAuthorization(
  { realm, nonce, opaque, algorithm, hash, hasQop, hashesUser, knowsUtf8 }: DigestChallenge,
  { clientNonce, count }: NonceUse,
  account: Account,
  { method, path }: HttpRequest,
): string {
  const digest = (...parts: string[]): string => createHash(hash).update(parts.join(":"), "latin1").digest("hex");
  const bytesOf = (text: string): string => Buffer.from(knowsUtf8 ? text.normalize() : text).toString("latin1");
  const user = bytesOf(account.user);
  const isSession = /-sess$/i.test(algorithm ?? "");
  const secret = digest(user, realm, bytesOf(account.password));
  const key = isSession ? digest(secret, nonce, clientNonce) : secret;
  const nc = count.toString(16).padStart(8, "0");
  const response = digest(key, nonce, ...(hasQop ? [nc, clientNonce, "auth"] : []), digest(method, path));
  const parameters = [
    userParameter(hashesUser ? digest(user, realm) : user, knowsUtf8),
    `realm=${quoted(realm)}, nonce=${quoted(nonce)}, uri=${quoted(path)}, response="${response}"`,
    algorithm && `algorithm=${algorithm}`,
    hasQop && `qop=auth, nc=${nc}`,
    (hasQop || isSession) && `cnonce="${clientNonce}"`,
    opaque !== undefined && `opaque=${quoted(opaque)}`,
    hashesUser && "userhash=true",
  ];
  return `Digest ${parameters.filter(Boolean).join(", ")}`;
}

/** Servers that name no charset are older than `username*`, and take the name's bytes as they are. */
function userParameter(user: string, knowsUtf8: boolean): string {
  if (!knowsUtf8 || /^[ -~]*$/.test(user)) return `username=${quoted(user)}`;
  const escaped = (byte: string): string => `%${Buffer.from(byte, "latin1").toString("hex").toUpperCase()}`;
  return `username*=UTF-8''${user.replace(/[^\w.~-]/g, escaped)}`;
}
