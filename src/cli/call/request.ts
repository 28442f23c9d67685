import { readFileSync } from "node:fs";
import { validateHeaderName, validateHeaderValue } from "node:http";
import { RinseError, whyUnreadable } from "../../errors.js";
import type { Plan } from "../../mapping/plan.js";
import { takesBody } from "../../mapping/routes/pattern.js";
import type { RouteMatch } from "../../routes/request.js";
import { builtIn } from "../../server/endpoint.js";
import { RouteTable } from "../../server/route-table.js";
import type { RestRequest } from "../../testing/local-gateway.js";
import { didYouMean, quote } from "../../text.js";
import { decodeFile } from "../../xml/charset.js";

export interface RequestOptions {
  readonly data?: string;
  readonly header?: readonly string[];
}

function refuse(message: string): never {
  throw new RinseError("configuration", message);
}

/** The request that a command line describes, and the route that it is for. */
export function requestFrom(line: string, options: RequestOptions, plan: Plan): RouteMatch & { request: RestRequest } {
  const [, word = "GET", written] = /^\s*(?:([a-z]+)\s+)?(\/.*?)\s*$/is.exec(line) ?? [];
  if (!written) refuse(`${quote(line)} is not a request; write a method and a path, as in "GET /books/1"`);
  const { pathname, search } = new URL(`http://localhost${written}`);
  const method = word.toUpperCase();
  const { route, captures } = routeFor(method, pathname, plan);
  if (options.data !== undefined && !takesBody(route.method)) refuse(`a ${method} takes no --data; use its query`);
  const headers = headersFrom(options.header ?? []);
  if (options.data !== undefined) headers["content-type"] ??= route.inputs.rawBody ?? "application/json";
  const body =
    options.data === undefined ? undefined : bodyFrom(options.data, /json/.test(headers["content-type"] ?? ""));
  return { route, captures, request: { method, target: pathname + search, headers, body } };
}

function routeFor(method: string, path: string, { routes }: Plan): RouteMatch {
  const endpoints = routes.map((route) =>
    builtIn(route.method, "/", () => ({ status: 404 }), { route, pattern: route.pattern }),
  );
  const match = new RouteTable(endpoints).find(path).find(({ endpoint }) => endpoint.method === method);
  if (match?.endpoint.route) return { route: match.endpoint.route, captures: match.captures };
  const known = routes.map((route) => `${route.method} ${route.pattern.text}`);
  return refuse(
    `no route takes ${method} ${path}${didYouMean(`${method} ${path}`, known) || "; rinse routes lists them"}`,
  );
}

function headersFrom(lines: readonly string[]): Record<string, string> {
  const headers = new Map<string, string>();
  for (const [index, line] of lines.entries()) {
    const [, name = "", text = ""] = /^\s*([^:]*?)\s*:\s*(.*?)\s*$/s.exec(line) ?? [];
    // As other clients send it: UTF-8, which Node takes for Latin-1.
    const value = Buffer.from(text).toString("latin1");
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      // The header is not quoted, because it may hold a secret.
      refuse(`--header number ${index + 1} is not written as "Name: value"`);
    }
    const earlier = headers.get(name.toLowerCase());
    headers.set(name.toLowerCase(), earlier === undefined ? value : `${earlier}, ${value}`);
  }
  return Object.fromEntries(headers);
}

function bodyFrom(data: string, isJson: boolean): Buffer {
  if (!data.startsWith("@")) return Buffer.from(data);
  try {
    const bytes = readFileSync(data === "@-" ? 0 : data.slice(1));
    // Windows tools save JSON with a byte order mark, or in UTF-16.
    return isJson ? Buffer.from(decodeFile(bytes)) : bytes;
  } catch (error) {
    return refuse(`--data ${data} cannot be read: ${whyUnreadable(error)}`);
  }
}
