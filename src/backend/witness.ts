import type { BackendSettings } from "../mapping/backend.js";
import { httpSchemeOf } from "../mapping/backend-auth.js";
import { wireHeaders } from "./http/header-names.js";
import type { Outcome } from "./outcome.js";
import type { Outgoing } from "./http/outgoing.js";
import type { Sent, Witness } from "./transport.js";

/** A scheme adds its header later and perhaps several times, so only its name is given. */
export function sentOverHttp({ headers, body, text, attachments }: Outgoing, settings: Partial<BackendSettings>): Sent {
  const scheme = httpSchemeOf(settings.auth);
  return {
    headers: wireHeaders({ ...headers, ...(scheme && { authorization: `${scheme} ...` }) }, settings.spellings),
    body: text ?? (Buffer.isBuffer(body) ? body : undefined),
    attachments,
  };
}

/** Makes an attempt, and tells its witness how it ended. */
export function witnessed<T>(witness: Witness | undefined, attempt: Promise<Outcome<T>>): Promise<Outcome<T>> {
  if (witness) attempt.then(witness.end.bind(witness), (error: unknown) => witness.end({ kind: "not-sent", error }));
  return attempt;
}
