import { isUtf8 } from "node:buffer";
import { createHmac, randomBytes } from "node:crypto";
import { LRUCache } from "lru-cache";
import { cached } from "../collections.js";
import { RinseError } from "../errors.js";
import type { AuthSettings } from "../mapping/callers.js";
import { isPassword } from "./hashes.js";
import { type Identity, type Scheme, credentialsOf } from "./scheme.js";

const MAX_WAITING = 32;
const MAX_REMEMBERED = 1000;

export function basic(accounts: NonNullable<AuthSettings["basic"]>): Scheme {
  // Credentials are remembered under a keyed hash, so a lookup's time and a heap dump tell nothing of them.
  const secret = randomBytes(32);
  const accepted = new Map<string, Identity>();
  // A client with a stale password keeps trying. Refusals have their own cache, so that guessing evicts no accepted login.
  const refused = new LRUCache<string, true>({ max: MAX_REMEMBERED });
  const checking = new Map<string, Promise<Identity | undefined>>();
  let queue: Promise<unknown> = Promise.resolve();

  const verify = async (bytes: Buffer): Promise<Identity | undefined> => {
    const [, name, password = ""] = /^([^:]*):(.*)$/s.exec(bytes.toString(isUtf8(bytes) ? "utf8" : "latin1")) ?? [];
    const account = accounts.find((each) => each.name === name);
    // An unknown name costs as much as a wrong password.
    const hash = (account ?? accounts[0])?.hash;
    const isRight = hash !== undefined && (await isPassword(password, hash));
    return account && isRight
      ? { id: `basic:${account.name}`, name: account.name, roles: account.roles ?? [], claims: {} }
      : undefined;
  };

  // One scrypt at a time, so that guessing cannot take the threads that DNS and compression need.
  const check = (fingerprint: string, bytes: Buffer): Promise<Identity | undefined> =>
    cached(checking, fingerprint, () => {
      if (checking.size >= MAX_WAITING)
        throw new RinseError("unavailable", "Too many sign-ins are waiting.", { headers: { "Retry-After": "5" } });
      const checked = queue.then(() => verify(bytes)).finally(() => checking.delete(fingerprint));
      queue = checked.catch(() => {});
      return checked;
    });

  return {
    challenge: 'Basic realm="rinse", charset="UTF-8"',
    async identify(request) {
      const credentials = credentialsOf(request, "basic");
      if (credentials === undefined) return undefined;
      const bytes = Buffer.from(credentials, "base64");
      const fingerprint = createHmac("sha256", secret).update(bytes).digest("base64");
      const identity = refused.get(fingerprint)
        ? undefined
        : (accepted.get(fingerprint) ?? (await check(fingerprint, bytes)));
      if (!identity) {
        refused.set(fingerprint, true);
        throw new RinseError("unauthenticated", "The user name or the password is wrong.");
      }
      if (accepted.size < MAX_REMEMBERED) accepted.set(fingerprint, identity);
      return identity;
    },
  };
}
