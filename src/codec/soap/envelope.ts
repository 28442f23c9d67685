import { randomUUID } from "node:crypto";
import type { SoapVersion } from "../../contract/model.js";
import type { Work } from "../../turns.js";
import { escapeText } from "../../xml/escape.js";
import { ADDRESSING, SOAP11, SOAP12, SOAP12_ENC, SOAP_ENC } from "../../xml/namespaces.js";
import { type Value, type ValueObject, isObject, own } from "../json/value.js";
import { type LongText, type Packed, textsOf, wholeText } from "../long-text.js";
import { type Prefixes, prefixFor } from "../prefixes.js";
import { BASE64 } from "../scalars/binary.js";
import type { ObjectShape } from "../shapes/object.js";
import { writeContent } from "../shapes/object-writer.js";
import { type Attachment, Writing, type WritingStyle } from "../writing.js";
import type { MessageShape } from "./message.js";

/** A written message, in parts, so that headers can still be added. */
export interface Envelope {
  readonly version: SoapVersion;
  /** The attributes of the Envelope element, besides the declaration of its own prefix. */
  readonly attributes: string;
  readonly headers: string;
  /** The content of the Body. When that is very long, `packed` has the rest. */
  readonly body: string;
  readonly packed?: Packed;
  /** Set when it is to be sent as a MIME package. */
  readonly attachments?: readonly Attachment[];
  /** Whether that is SOAP with Attachments, and not MTOM. */
  readonly isSwa?: boolean;
  readonly prefixes?: Prefixes;
}

const ENVELOPE_NAMESPACES: Record<SoapVersion, string> = { "1.1": SOAP11, "1.2": SOAP12 };
const ENCODING_STYLES: Record<SoapVersion, string> = { "1.1": SOAP_ENC, "1.2": SOAP12_ENC };

export interface Content {
  readonly body: Value;
  readonly headers?: ValueObject;
}

export function* writeEnvelope(
  message: MessageShape,
  content: Content,
  version: SoapVersion,
  style: WritingStyle = {},
): Work<Envelope> {
  if (message.carried) {
    const { message: carried, conversion } = message.carried;
    const body = yield* conversion.toWire(carried.root, content.body, undefined, true);
    const headers = content.headers && ((yield* conversion.toWire(carried.headers, content.headers)) as ValueObject);
    return yield* writeEnvelope(carried, { body, headers }, version, style);
  }
  const { prefixes } = style;
  const s = envelopePrefix({ version, prefixes });
  const writing = new Writing(message.encoded, style);
  const hasParts = message.attached.length > 0 && message.direction === "request";
  const { rest, accessors } = hasParts ? attachParts(message, content.body, writing) : { rest: content.body };
  if (message.isWrapped) yield* message.root.write(rest, writing) ?? [];
  else yield* writeContent(message.shape, rest as ValueObject, writing);
  if (accessors) writing.text = writing.text.replace(/<\/[^<]*$/, (end) => accessors + end);
  const { start, packed } = writing.take();
  writing.path.push("$soapHeader");
  if (content.headers) yield* writeContent(message.headers.shape as ObjectShape, content.headers, writing);
  const headers = wholeText(writing.take());
  const body = message.encoded ? withEncodingStyle(start, version, s) : start;
  const attachments = writing.attachments ?? (style.mtom ? [] : undefined);
  const isSwa = attachments && !style.mtom;
  return { version, attributes: writing.declarations(s), headers, body, packed, attachments, isSwa, prefixes };
}

/** Takes out the members that the WSDL binds to MIME. In rpc/encoded, each leaves an element that points to it. */
function attachParts(message: MessageShape, body: Value, writing: Writing): { rest: Value; accessors?: string } {
  if (!isObject(body)) return { rest: body };
  const rest = { ...body };
  let accessors = "";
  for (const { key, slot } of message.attached) {
    const value = own(rest, key) ?? null;
    delete rest[key];
    if (value === null) continue;
    writing.path.push(key);
    const base64 = BASE64.write(value, writing) ?? writing.fail(`must be ${BASE64.expects}`);
    accessors += `<${slot.name.local} href="${writing.attach(base64, slot.name.local)}"/>`;
    writing.path.pop();
  }
  return { rest, accessors: message.encoded && message.isWrapped ? accessors : undefined };
}

export function envelopePrefix({ version, prefixes }: Pick<Envelope, "version" | "prefixes">): string {
  return prefixFor(ENVELOPE_NAMESPACES[version], "s", prefixes);
}

/** SOAP 1.2 allows the style on the Body's children only, and 1.1 services look for it there too. */
function withEncodingStyle(body: string, version: SoapVersion, s: string): string {
  return body.replace(/^<[^\s/>]+/, (start) => `${start} ${s}:encodingStyle="${ENCODING_STYLES[version]}"`);
}

/** An envelope's text: `start`, then what is packed, then `end`. */
export interface EnvelopeText extends LongText {
  readonly end: string;
}

export function envelopeParts(envelope: Envelope, moreHeaders = "", bodyAttributes = ""): EnvelopeText {
  const { version, attributes, headers, body, packed } = envelope;
  const s = envelopePrefix(envelope);
  const header = moreHeaders || headers ? `<${s}:Header>${moreHeaders}${headers}</${s}:Header>` : "";
  const start = `<${s}:Envelope xmlns:${s}="${ENVELOPE_NAMESPACES[version]}"${attributes}>${header}<${s}:Body${bodyAttributes}>${body}`;
  return { start, packed, end: `</${s}:Body></${s}:Envelope>` };
}

export function* piecesOf(text: EnvelopeText): Iterable<string> {
  yield* textsOf(text);
  yield text.end;
}

/** The whole envelope as one string. Do not use it for callers' data, which may be very large. */
export function envelopeText(envelope: Envelope, moreHeaders = "", bodyAttributes = ""): string {
  const parts = envelopeParts(envelope, moreHeaders, bodyAttributes);
  return wholeText(parts) + parts.end;
}

export interface Addressing {
  readonly namespace: string;
  readonly action: string;
  readonly to?: string;
  /** The endpoint's reference parameters, as XML. */
  readonly parameters?: string;
  readonly oneWay: boolean;
}

/** The WS-Addressing headers of a request. */
export function addressingHeaders({ namespace, action, to, parameters = "", oneWay }: Addressing): string {
  const header = (name: string, content: string, more = ""): string =>
    `<a:${name} xmlns:a="${namespace}"${more}>${content}</a:${name}>`;
  const anonymous = namespace === ADDRESSING ? `${namespace}/anonymous` : `${namespace}/role/anonymous`;
  const mustUnderstand = ' s:mustUnderstand="1"';
  return (
    header("Action", escapeText(action), mustUnderstand) +
    header("MessageID", `urn:uuid:${randomUUID()}`) +
    (oneWay ? "" : header("ReplyTo", `<a:Address>${anonymous}</a:Address>`)) +
    (to ? header("To", escapeText(to), mustUnderstand) : "") +
    parameters
  );
}
