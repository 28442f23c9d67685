import { type EnvelopeText, addressingHeaders } from "../codec/soap/envelope.js";
import type { BackendSettings } from "../mapping/backend.js";
import { authFor } from "../mapping/caller-login.js";
import type { Work } from "../turns.js";
import { securedText } from "./security/ws-security.js";
import type { SoapRequest } from "./transport.js";

/** The envelope for one attempt, with a message id and a Security header of its own. */
export function attemptText(
  { envelope, addressing, oneWay, login, context }: SoapRequest,
  settings: BackendSettings,
): Work<EnvelopeText> {
  const headers = addressing ? addressingHeaders({ ...addressing, to: settings.to ?? settings.url, oneWay }) : "";
  return securedText(envelope, headers, authFor(settings, login), settings.security, context);
}
