import { readFileSync } from "node:fs";
import { Scalar, parse, stringify } from "yaml";
import type { WholeReply } from "../../backend/buffer-sink.js";
import { swaRoot, writePackage } from "../../backend/mime/multipart-writer.js";
import { RinseError, messageOf, whyUnreadable } from "../../errors.js";
import { isTcpUrl } from "../../mapping/backend.js";
import { shortPath } from "../../mapping/files/problems.js";
import { indented, unindented } from "../../telemetry/traces/indent.js";
import { MARKERS } from "../../telemetry/traces/mask.js";
import { headerNamed } from "../../telemetry/traces/messages.js";
import type { ShownExchange, ShownMessage } from "../../telemetry/traces/trace.js";
import { decodeFile } from "../../xml/charset.js";

/** The SOAP exchanges of one example, with no secret in them. */
export interface Recording {
  readonly version: 1;
  readonly recordedAt: string;
  readonly exchanges: readonly RecordedExchange[];
  /** Pointers to the members that the REST answer had. */
  readonly members?: readonly string[];
}

export interface RecordedExchange {
  readonly operation: string;
  /** Over net.tcp there is none, and the envelope is SOAP 1.2 whatever the port says. */
  readonly action?: string;
  readonly request: RecordedMessage;
  readonly reply: RecordedMessage & { readonly status: number; readonly headers?: Record<string, string> };
}

export interface RecordedMessage {
  /** Indented for reading. A replay removes the whitespace between its elements. */
  readonly xml?: string;
  /** In place of `xml` when the message had such whitespace itself, which may be part of a value. */
  readonly verbatim?: string;
  readonly attachments?: readonly { id: string; type?: string; base64: string }[];
}

const HEADING = "# The SOAP exchanges of an example, written by rinse call --save. Secrets are left out.\n";
/** These describe the bytes as they travelled, or change with each reply. */
const UNRECORDED_HEADERS = /^(content-(length|encoding)|transfer-encoding|connection|keep-alive|date|mime-version)$/;
export function actionIn(headers: Readonly<Record<string, string>>): string {
  const inContentType = /;\s*action=("[^"]*")/.exec(headerNamed(headers, "content-type") ?? "")?.[1];
  return (headerNamed(headers, "soapaction") ?? inContentType ?? "").replaceAll('"', "");
}

/** An attempt that got no reply is left out: it was repeated, or there is nothing to record. */
export function recordingOf(exchanges: readonly ShownExchange[]): Recording {
  const answered = exchanges.flatMap(({ operation, url, request, reply }): RecordedExchange[] => {
    if (!request || !reply) return [];
    const headers = Object.entries(reply.headers).filter(([name]) => !UNRECORDED_HEADERS.test(name));
    const head = { status: reply.status, headers: Object.fromEntries(headers) };
    const action = isTcpUrl(url) ? undefined : actionIn(request.headers);
    return [{ operation, action, request: recorded(request), reply: { ...head, ...recorded(reply) } }];
  });
  return { version: 1, recordedAt: new Date().toISOString(), exchanges: answered };
}

function recorded({ body = "", attachments }: ShownMessage): RecordedMessage {
  const xml = body.replace(/^\s*<\?xml[^>]*\?>/, "").trim();
  return {
    ...(xml && (unindented(xml) === xml ? { xml: indented(xml) } : { verbatim: xml })),
    attachments: attachments?.map(({ id, type, base64 = "" }) => ({ id, type, base64 })),
  };
}

export function textIn({ xml = "", verbatim }: RecordedMessage): string {
  return verbatim ?? unindented(xml);
}

/** The reply as a service would send it, in UTF-8. */
export function replyOf({ reply }: RecordedExchange): WholeReply {
  const usable = (text: string): string =>
    MARKERS.reduce((done, { marker, standIn }) => done.replaceAll(marker, standIn), text);
  const given = Object.entries(reply.headers ?? {}).map(([name, value]) => [name, usable(String(value)).split("\n")]);
  const type = /multipart/i.test(reply.headers?.["content-type"] ?? "") ? undefined : reply.headers?.["content-type"];
  const plainType = type?.split(";")[0] ?? "text/xml";
  const envelope = Buffer.from(usable(textIn(reply)));
  const { contentType, body } = reply.attachments
    ? writePackage(envelope, swaRoot(plainType, "; charset=utf-8"), reply.attachments)
    : { contentType: `${plainType}; charset=utf-8`, body: envelope };
  return {
    status: reply.status,
    headers: { ...Object.fromEntries(given), "content-type": contentType },
    bytes: Buffer.isBuffer(body) ? body : Buffer.concat([...body.pieces()]),
  };
}

export function recordingText(recording: Recording): string {
  const asBlock = (key: unknown, value: unknown): unknown =>
    key === "xml" || key === "verbatim" ? Object.assign(new Scalar(value), { type: Scalar.BLOCK_LITERAL }) : value;
  return HEADING + stringify(recording, asBlock, { lineWidth: 0, aliasDuplicateObjects: false });
}

export function readRecording(path: string): Recording {
  const refuse = (reason: string): never => {
    throw new RinseError("configuration", `${shortPath(path)}: ${reason}; record it again with rinse call --save`);
  };
  let read: Partial<Recording> | null;
  try {
    read = parse(decodeFile(readFileSync(path))) as Partial<Recording> | null;
  } catch (error) {
    return refuse(`cannot be read: ${whyUnreadable(error) || messageOf(error)}`);
  }
  if (read?.version !== 1 || !Array.isArray(read.exchanges)) return refuse("is not a recording of version 1");
  if (read.members !== undefined && !Array.isArray(read.members)) return refuse("its members are not a list");
  const broken = read.exchanges.findIndex((each: Partial<RecordedExchange> | null) => !isExchange(each));
  return broken < 0 ? (read as Recording) : refuse(`exchange ${broken + 1} lacks its operation, request or reply`);
}

function isExchange(exchange: Partial<RecordedExchange> | null): boolean {
  const { operation, request, reply } = exchange ?? {};
  const texts = [operation, request?.xml ?? request?.verbatim, reply?.xml ?? reply?.verbatim ?? ""];
  return texts.every((text) => typeof text === "string") && typeof reply?.status === "number";
}
