import { createHash, randomBytes, randomUUID } from "node:crypto";
import { type Envelope, type EnvelopeText, envelopeParts } from "../../codec/soap/envelope.js";
import type { BackendAuth, UsernameToken } from "../../mapping/format.js";
import type { MessageSecurity } from "../../mapping/message-security.js";
import type { Work } from "../../turns.js";
import { escapeText } from "../../xml/escape.js";
import { WS_SECURITY } from "../../xml/namespaces.js";
import type { ConversationContext } from "../transport.js";
import { endorsement } from "./context-token.js";
import { UTILITY, withPrefixesOf } from "./header-prefixes.js";
import { signedText } from "./signature.js";

const OASIS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss";
const LIFETIME_MS = 600_000;

/** An envelope's text with its addressing headers and, when `auth` asks for one, a fresh Security header. */
export function* securedText(
  envelope: Envelope,
  addressing: string,
  { usernameToken: account, signature }: BackendAuth = {},
  policy?: MessageSecurity,
  context?: ConversationContext,
): Work<EnvelopeText> {
  const now = Date.now();
  if (context) {
    const id = `Timestamp-${randomUUID()}`;
    const signed = withPrefixesOf(envelope, timestamp(now, id).replace(" ", ` xmlns:wsu="${UTILITY}" `));
    const content = signed + context.token + endorsement(signed, id, context, policy?.hash ?? "sha256");
    // The service's own markup keeps its prefixes.
    const frame = withPrefixesOf(envelope, addressing + securityHeader(""));
    const end = frame.lastIndexOf("</");
    return envelopeParts(envelope, frame.slice(0, end) + content + frame.slice(end));
  }
  const token = account ? usernameToken(account, timeAt(now)) : "";
  const hasTimestamp = account?.timestamp ?? true;
  if (signature) return yield* signedText(envelope, addressing, signature, { token, hasTimestamp }, policy);
  const header = token && securityHeader((hasTimestamp ? timestamp(now) : "") + token);
  return envelopeParts(envelope, withPrefixesOf(envelope, addressing + header));
}

const timeAt = (ms: number): string => new Date(ms).toISOString().replace(/\.\d+/, "");

function securityHeader(content: string): string {
  return `<wsse:Security s:mustUnderstand="1" xmlns:wsse="${WS_SECURITY}" xmlns:wsu="${UTILITY}">${content}</wsse:Security>`;
}

function timestamp(now: number, id = `Timestamp-${randomUUID()}`): string {
  const times = `<wsu:Created>${timeAt(now)}</wsu:Created><wsu:Expires>${timeAt(now + LIFETIME_MS)}</wsu:Expires>`;
  return `<wsu:Timestamp wsu:Id="${id}">${times}</wsu:Timestamp>`;
}

/** Created is written only with a nonce or a digest, since nothing else uses it. */
function usernameToken({ user, password, digest, nonce: hasNonce = true }: UsernameToken, created: string): string {
  const nonce = randomBytes(hasNonce ? 16 : 0);
  const [type, text] = digest
    ? ["PasswordDigest", createHash("sha1").update(nonce).update(`${created}${password}`).digest("base64")]
    : ["PasswordText", escapeText(password)];
  const encoding = `${OASIS}-soap-message-security-1.0#Base64Binary`;
  return [
    `<wsse:UsernameToken xmlns:wsu="${UTILITY}" wsu:Id="SecurityToken-${randomUUID()}">`,
    `<wsse:Username>${escapeText(user)}</wsse:Username>`,
    `<wsse:Password Type="${OASIS}-username-token-profile-1.0#${type}">${text}</wsse:Password>`,
    hasNonce ? `<wsse:Nonce EncodingType="${encoding}">${nonce.toString("base64")}</wsse:Nonce>` : "",
    hasNonce || digest ? `<wsu:Created>${created}</wsu:Created>` : "",
    "</wsse:UsernameToken>",
  ].join("");
}
