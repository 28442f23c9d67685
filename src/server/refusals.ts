import { randomUUID } from "node:crypto";
import { type IncomingMessage, STATUS_CODES, type ServerResponse } from "node:http";
import { type Duplex, finished } from "node:stream";
import { parse } from "node:url";
import { stringifyJson } from "../codec/json/stringify.js";
import { RinseError, codeOf } from "../errors.js";
import { PROBLEM_TYPE, problemOf } from "../formats/problem.js";
import { EXPECTATION_FAILED } from "../formats/statuses.js";
import { Scrubber } from "../telemetry/scrubber.js";
import { abortBody } from "./body.js";

// Node answers these itself, before any middleware and with no body. Here they get a problem like any other.

const NOT_HTTP = new RinseError("malformed", "The request is not valid HTTP.");
const NO_HOST = new RinseError("malformed", "The request has no Host header.");
const UNMET = new RinseError("malformed", "The only expectation that can be met is 100-continue.", {
  status: EXPECTATION_FAILED,
});
const CLIENT_ERRORS: Record<string, RinseError> = {
  ERR_HTTP_REQUEST_TIMEOUT: new RinseError("too-slow", "The request did not arrive in time."),
  HPE_HEADER_OVERFLOW: new RinseError("headers-too-large", "The request's URL and headers are too large."),
};

/** Answers bytes that could not be parsed as a request. `latest` is the connection's most recent response. */
export function refuseConnection(error: Error, socket: Duplex, latest?: ServerResponse): void {
  const code = codeOf(error) ?? "";
  const reason = code.startsWith("HPE_") ? (CLIENT_ERRORS[code] ?? NOT_HTTP) : CLIENT_ERRORS[code];
  if (!socket.writable || !reason) return void socket.destroy();
  // A refusal would be taken for the answer to that request, whose write may be on its way.
  if (latest && !(latest.writableFinished && latest.req.complete)) {
    abortBody(latest.req, reason);
    latest.shouldKeepAlive = false;
    return void finished(latest, () => socket.end(() => socket.destroy()));
  }
  const { status, headers, body } = refusalFor(reason);
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join("")}\r\n${body}`, () => socket.destroy());
}

export function refuseExpectation(_: IncomingMessage, response: ServerResponse): void {
  refuse(response, UNMET);
}

/** True when it has refused the request. Koa would throw on a target that is no URL. */
export function refuseIfMalformed(
  { headers, httpVersion, url = "" }: IncomingMessage,
  response: ServerResponse,
): boolean {
  if (headers.host === undefined && httpVersion === "1.1") refuse(response, NO_HOST);
  else if (!url.startsWith("/") && !isParsable(url)) refuse(response, NOT_HTTP);
  return response.writableEnded;
}

function isParsable(url: string): boolean {
  try {
    return (url === "*" || URL.canParse(url)) && parse(url).pathname !== null;
  } catch {
    return false;
  }
}

function refuse(response: ServerResponse, reason: RinseError): void {
  const { status, headers, body } = refusalFor(reason);
  response.writeHead(status, headers).end(body);
}

function refusalFor(reason: RinseError): { status: number; headers: Record<string, string>; body: string } {
  const requestId = randomUUID();
  const { status, value } = problemOf(reason, requestId, new Scrubber());
  const body = stringifyJson(value);
  const headers = {
    Date: new Date().toUTCString(),
    Connection: "close",
    "X-Request-Id": requestId,
    "Content-Type": PROBLEM_TYPE,
    "Content-Length": String(Buffer.byteLength(body)),
  };
  return { status, headers, body };
}
