import type { Envelope, EnvelopeText } from "../../codec/soap/envelope.js";
import { httpSchemeOf } from "../../mapping/backend-auth.js";
import type { BackendSettings } from "../../mapping/backend.js";
import type { CallerLogin } from "../../mapping/caller-login.js";
import type { Work } from "../../turns.js";
import { attemptText } from "../attempt-text.js";
import { mtomRoot, swaRoot, writePackage } from "../mime/multipart-writer.js";
import { type Payload, encodedPayload, envelopePayload } from "../payload.js";
import type { Sent, SoapRequest } from "../transport.js";
import { wireHeaders } from "./header-names.js";

/** An HTTP request's content, ready to leave. */
export interface Outgoing {
  readonly body: Payload;
  readonly headers: Readonly<Record<string, string>>;
  readonly login?: CallerLogin;
  /** What `body` was made of, for a trace. */
  readonly text?: EnvelopeText;
  readonly attachments?: Envelope["attachments"];
}

/** An action is a URI, so what a header cannot hold is escaped as a URI's characters are. */
const quoted = (action: string): string => `"${action.replace(/[^ !#-[\]-~]+/g, encodeURIComponent)}"`;

/** Builds the HTTP body and headers for one attempt. */
export function* toOutgoing(request: SoapRequest, settings: BackendSettings): Work<Outgoing> {
  const { envelope, soapAction, addressing, login } = request;
  const { declaration, charset } = settings.xml;
  const bare = yield* attemptText(request, settings);
  const text = declaration ? { ...bare, start: declaration + bare.start } : bare;
  const bytes = charset ? yield* encodedPayload(text, charset) : envelopePayload(text);
  const headers: Record<string, string> = { "accept-encoding": "gzip, deflate", ...request.trace, ...request.headers };
  const action = addressing?.action ?? soapAction;
  const isSoap11 = envelope.version === "1.1";
  const type = isSoap11 ? "text/xml" : "application/soap+xml";
  const actionParameter = !isSoap11 && action ? `; action=${quoted(action)}` : "";
  if (isSoap11) headers.soapaction ??= quoted(action);
  const charsetParameter = `; charset=${charset ?? "utf-8"}`;
  if (!envelope.attachments) {
    headers["content-type"] = type + charsetParameter + actionParameter;
    return { body: bytes, headers, login, text };
  }
  const root = envelope.isSwa ? swaRoot(type, charsetParameter + actionParameter) : mtomRoot(type, charsetParameter);
  const { contentType, body } = writePackage(bytes, root, envelope.attachments);
  // WCF puts the action beside `start-info`, not inside it.
  headers["content-type"] = contentType + actionParameter;
  headers["mime-version"] = "1.0";
  return { body, headers, login, text, attachments: envelope.attachments };
}

/** The request as a trace shows it. Authorization is added later, so only the scheme's name is shown. */
export function sentOverHttp({ headers, body, text, attachments }: Outgoing, settings: Partial<BackendSettings>): Sent {
  const scheme = httpSchemeOf(settings.auth);
  return {
    headers: wireHeaders({ ...headers, ...(scheme && { authorization: `${scheme} ...` }) }, settings.spellings),
    body: text ?? (Buffer.isBuffer(body) ? body : undefined),
    attachments,
  };
}
