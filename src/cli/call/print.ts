import { STATUS_CODES } from "node:http";
import { isTcpUrl } from "../../mapping/backend.js";
import { TOKENS, indented } from "../../telemetry/traces/indent.js";
import type { ShownExchange, ShownMessage, Trace } from "../../telemetry/traces/trace.js";

const COLOURS = { heading: 1, quiet: 2, bad: 31, good: 32, name: 36 };
/** Response headers that are not worth printing. */
const USUAL_HEADERS = /^(x-request-id|x-content-type-options|vary|content-length)$/;

const isColoured = (): boolean => process.stdout.isTTY && process.stdout.hasColors();

/** Escapes control characters, so that a message cannot control the terminal. */
const printable = (text: string): string =>
  text
    .replace(/\r\n/g, "\n")
    .replace(/[^\P{Cc}\n\t]/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`);

const paint = (colour: keyof typeof COLOURS, text: string): string =>
  isColoured() ? `\x1b[${COLOURS[colour]}m${printable(text)}\x1b[0m` : printable(text);

const section = (title: string, ...lines: (string | undefined)[]): string =>
  `${[paint("heading", `--- ${title}`), ...lines].filter((line) => line !== undefined).join("\n")}\n`;

const statusLine = (status: number): string =>
  paint(status < 300 ? "good" : "bad", `HTTP ${status} ${STATUS_CODES[status] ?? ""}`.trim());

const paintedXml = (xml: string): string =>
  indented(xml).replace(TOKENS, (token) => (token.startsWith("<") ? paint("name", token) : printable(token)));

const paintedJson = (json: string): string =>
  printable(json).replace(
    /^( *)("(?:[^"\\]|\\.)*")(?=:)/gm,
    (_, indent: string, key: string) => indent + paint("name", key),
  );

function linesOf({ headers, body, attachments = [] }: ShownMessage, painted: (body: string) => string): string[] {
  return [
    ...Object.entries(headers).flatMap(([name, values]) =>
      values.split("\n").map((value) => paint("quiet", `${name}: ${value}`)),
    ),
    ...(body === undefined ? [] : ["", painted(body)]),
    ...attachments.map(({ id, type = "bytes", bytes }) => paint("quiet", `[${id}: ${type}, ${bytes} bytes]`)),
  ];
}

export function requestSection({ operation, url, request }: ShownExchange): string {
  const head = isTcpUrl(url) ? `${url} (binary XML, shown as text)` : `${request?.body ? "POST " : ""}${url}`;
  return section(`Request: ${operation}`, printable(head), ...(request ? linesOf(request, paintedXml) : []));
}

export function replySection({ operation, url, ms, reply, error }: ShownExchange): string {
  const isHttp = reply && !isTcpUrl(url);
  const lines = reply ? linesOf(isHttp ? reply : { ...reply, headers: {} }, paintedXml) : [];
  const title = `${reply ? "Reply" : "No reply"}: ${operation}, after ${Math.round(ms)} ms`;
  return section(title, isHttp ? statusLine(reply.status) : undefined, ...lines, error && paint("bad", error));
}

export function notesSection(notes: readonly string[]): string {
  return notes.length > 0 ? section("Notes", ...notes.map((note) => printable(`- ${note}`))) : "";
}

export function answerSection({ status, response, error, cause }: Trace, title = "Answer"): string {
  const headers = Object.fromEntries(Object.entries(response.headers).filter(([name]) => !USUAL_HEADERS.test(name)));
  const why = cause ?? (error && !response.body?.includes(JSON.stringify(error)) ? error : undefined);
  return section(
    title,
    statusLine(status),
    ...linesOf({ ...response, headers }, paintedJson),
    why && `\nCause: ${printable(why)}`,
  );
}
