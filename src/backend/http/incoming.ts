import { type Outline, outlineOf } from "../../codec/soap/outline.js";
import { RinseError } from "../../errors.js";
import { countText, isDue } from "../../pace.js";
import type { Work } from "../../turns.js";
import { type MediaType, parseMediaType } from "../../xml/media-type.js";
import { decodedPieces } from "../../xml/parse-in-turns.js";
import { readPackage, withoutBrackets } from "../mime/multipart.js";
import { type Headers, headerOf } from "../transport.js";

const PACKAGE_TYPE = "multipart/related";
const MAX_HEAD_LENGTH = 16_384;
const REQUEST_TYPES = ["text/xml", "application/soap+xml", "application/xml", PACKAGE_TYPE];
/** Matches an `action` parameter, even one nested in another parameter such as MTOM's `start-info`. */
const ACTION_PARAMETER = /[;\s"]action[*\d]*\s*=\s*(?:\\*"([^"\\]*)|([^;\s"\\]*))/gi;
/** These charsets can encode markup as plain ASCII, so the gateway and the service could see different documents. */
const SHIFTING_CHARSET = /\b(?:charset|encoding)\s*=[\s"'\\]*[\w-]*(?:utf-?7|2022|hz)/i;

/** The outline of a SOAP client's request, with every action that it names: in the envelope, in HTTP and in MIME. */
export function* outlineOfRequest(bytes: Buffer, headers: Headers, maxDepth: number): Work<Outline> {
  const contentType = headerOf(headers, "content-type") ?? "";
  const type = parseMediaType(contentType);
  const isPackage = type.type === PACKAGE_TYPE;
  const { envelope, charset } = isPackage
    ? readPackage(bytes, type)
    : { envelope: bytes, charset: type.parameters.get("charset") };
  const outline = yield* outlineOf(decodedPieces(envelope, charset), maxDepth);
  const types = [contentType, ...(isPackage ? yield* partTypesOf(bytes, type) : [])];
  const outside = [
    headerOf(headers, "soapaction")
      ?.trim()
      .replace(/^"(.*)"$/, "$1"),
    ...types.flatMap((each) => [...each.matchAll(ACTION_PARAMETER)].map(([, quoted, bare]) => quoted ?? bare)),
  ];
  return {
    ...outline,
    actions: [...outline.actions, ...outside.filter((action): action is string => Boolean(action))],
  };
}

/** Refuses a request in which the service could find another envelope than `outlineOfRequest` does. */
export function checkUnambiguous(bytes: Buffer, headers: Headers): void {
  const contentType = headerOf(headers, "content-type") ?? "";
  const type = parseMediaType(contentType);
  if (!REQUEST_TYPES.includes(type.type))
    throw new RinseError("unsupported-type", `A SOAP request's Content-Type is one of ${REQUEST_TYPES.join(", ")}.`);
  if (/;\s*(charset|boundary|start)\s*=.*;\s*\1\s*=/i.test(contentType.replace(/"(?:[^"\\]|\\.)*"/g, '""')))
    throw new RinseError("malformed", "its Content-Type has a parameter twice");
  const envelope = type.type === PACKAGE_TYPE ? soleEnvelopeOf(bytes, type) : bytes;
  const declaration = envelope.toString("latin1", 0, envelope.indexOf(">") + 1);
  if (SHIFTING_CHARSET.test(contentType) || SHIFTING_CHARSET.test(declaration))
    throw new RinseError("unsupported-type", "UTF-7 and ISO-2022 cannot be passed through; send UTF-8.");
}

/** Some stacks take the part that `start` names, and some the first. */
function soleEnvelopeOf(bytes: Buffer, type: MediaType): Buffer {
  const { envelope, attachments } = readPackage(bytes, type);
  const start = withoutBrackets(type.parameters.get("start"));
  if (!start) return envelope;
  const first = readPackage(bytes, { ...type, parameters: new Map(type.parameters).set("start", "") }).envelope;
  const hasRival = !first.equals(envelope) && first.toString("latin1").replaceAll("\0", "").includes("Envelope");
  const hasTwin = attachments.some(({ id, location }) => id === start || location === start);
  if (hasRival || hasTwin) throw new RinseError("malformed", "its MIME package has two envelopes");
  return envelope;
}

function* partTypesOf(bytes: Buffer, { parameters }: MediaType): Work<Set<string>> {
  const delimiter = `\n--${parameters.get("boundary") ?? ""}`;
  const text = `\n${bytes.toString("latin1")}`;
  const types = new Set<string>();
  for (let start = 0; start <= text.length;) {
    const found = text.indexOf(delimiter, start);
    const end = found < 0 ? text.length : found;
    const head = text.slice(start, Math.min(end, start + MAX_HEAD_LENGTH)).split(/\n\r?\n/, 1)[0] ?? "";
    for (const type of head.replace(/\r?\n[ \t]/g, " ").match(/^content-type[ \t]*:.*/gim) ?? []) types.add(type);
    countText(head.length);
    if (isDue()) yield;
    start = end + delimiter.length;
  }
  return types;
}
