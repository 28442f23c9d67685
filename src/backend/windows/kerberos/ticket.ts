import { randomUUID } from "node:crypto";
import type { KerberosAccount } from "../../../mapping/format.js";
import { type Handle, acquireCredential, destroyCache, releaseCredential } from "./gssapi.js";

const EMPTY_KEYTAB = "MEMORY:rinse-empty";

/** A ticket-granting ticket, with the service tickets that it has bought. */
export interface Ticket {
  readonly credential: Handle;
  readonly seconds: number;
  /** The name of its cache, when the library would not free that by itself. */
  readonly cache?: string;
}

export function obtainTicket({ user, password, keytab }: KerberosAccount): Promise<Ticket> {
  if (password !== undefined) return acquireCredential(user, { password });
  return keytab === undefined ? acquireCredential(user, {}) : fromKeytab(user, keytab);
}

export function releaseTicket(ticket: Ticket | undefined): void {
  if (ticket) releaseCredential(ticket.credential);
  if (ticket?.cache) destroyCache(ticket.cache);
}

/**
 * Given a keytab and an old ticket, the library renews by itself and hides a refusal, so an outdated key would lock the
 * account. It therefore sees the keytab only once, with an empty cache.
 */
async function fromKeytab(user: string | undefined, keytab: string): Promise<Ticket> {
  const cache = `MEMORY:rinse-${randomUUID()}`;
  try {
    releaseTicket(await acquireCredential(user, { client_keytab: `FILE:${keytab}`, ccache: cache }));
    return { ...(await acquireCredential(user, { client_keytab: EMPTY_KEYTAB, ccache: cache })), cache };
  } catch (error) {
    destroyCache(cache);
    throw error;
  }
}
