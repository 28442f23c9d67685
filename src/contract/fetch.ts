import { readFile } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync, unzipSync } from "node:zlib";
import { basicAuthorization, loginIn } from "../basic-login.js";
import { causeOf, forbidden, worded } from "../connection-causes.js";
import { RinseError, messageOf } from "../errors.js";
import { USER_AGENT } from "../version.js";

export interface Fetched {
  readonly bytes: Buffer;
  readonly charset?: string;
  /** Where it was found, after redirects. */
  readonly url: URL;
}

/** Gets a document over HTTP, or throws an error that says why not. */
export type Fetcher = (url: URL) => Promise<Fetched>;

export interface HttpAnswer {
  readonly status: number;
  readonly header: (name: string) => string | undefined;
  readonly bytes: Buffer;
}

export const FETCH_TIMEOUT_MS = 30_000;
export const MAX_DOCUMENT_BYTES = 100 * 1024 * 1024;
const MAX_REDIRECTS = 5;

export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

/** Whether the location is an HTTP URL, or a net.tcp URL for metadata exchange. */
export function isContractUrl(location: string): boolean {
  return /^(https?|net\.tcp):\/\//i.test(location);
}

/** A location for messages: a plain path, or a URL without its password. */
export function displayed(url: URL): string {
  return url.protocol === "file:" ? fileURLToPath(url) : `${url.protocol}//${url.host}${url.pathname}${url.search}`;
}

/** Follows redirects itself, so that `get` decides for each URL whether credentials go with it. */
export function fetcherOver(get: (url: URL) => Promise<HttpAnswer>): Fetcher {
  return async (start) => {
    let url = start;
    const failure = (reason: string): RinseError =>
      new RinseError("contract", url === start ? reason : `it redirects to ${url.origin}${url.pathname}: ${reason}`);
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const answer = await get(url).catch((error: unknown) => Promise.reject(failure(whyNoAnswer(error))));
      const { status, header, bytes } = answer;
      if (status === 200)
        return { bytes, url, charset: /charset="?([^";\s]+)/i.exec(header("content-type") ?? "")?.[1] };
      const next = status >= 300 && status < 400 && header("location");
      if (!next) throw failure(`HTTP ${status}${adviceOn(answer)}`);
      const target = URL.canParse(next, url.href) ? new URL(next, url) : undefined;
      if (!target || !isUrl(target.href)) throw failure(`HTTP ${status} to a target that is not an HTTP URL`);
      url = target;
    }
    throw failure("too many redirects");
  };
}

function whyNoAnswer(error: unknown): string {
  const cause = error instanceof RinseError ? undefined : causeOf(error);
  const reason = messageOf(error instanceof Error && error.cause ? error.cause : error).trim();
  return cause ? `${worded(cause)} (${reason})` : reason;
}

function adviceOn({ status, header }: HttpAnswer): string {
  const login = "credentials (backend.auth, or --user for init)";
  if (status === 403 && /html/i.test(header("content-type") ?? "")) return `; ${forbidden(true)}, or it needs ${login}`;
  return status === 401 || status === 403 ? `; it needs ${login}` : "";
}

/** Gets a contract's documents with Node's own client. The entry's `user:password@` goes to its origin only. */
export function fetcherFor(entry: URL): Fetcher {
  const login = loginIn(entry);
  const authorization = login && basicAuthorization(login);
  return fetcherOver(async (url) => {
    const credentials = authorization && url.origin === entry.origin && { Authorization: authorization };
    const options = {
      headers: { Accept: "*/*", "User-Agent": USER_AGENT, ...credentials },
      signal: AbortSignal.timeout(FETCH_TIMEOUT_MS),
      agent: false,
    };
    // Not `fetch`, which writes the names of its own headers in lower case.
    const { get } = url.protocol === "https:" ? await import("node:https") : await import("node:http");
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      get(displayed(url), options, resolve).on("error", reject),
    );
    const header = (name: string): string | undefined => response.headersDistinct[name]?.[0];
    const bytes = decompressed(await bodyOf(response), header("content-encoding") ?? "");
    return { status: response.statusCode ?? 0, header, bytes };
  });
}

async function bodyOf(response: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_DOCUMENT_BYTES)
      throw new RinseError("contract", `it is over ${MAX_DOCUMENT_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Some servers compress without being asked. */
function decompressed(bytes: Buffer, encoding: string): Buffer {
  if (bytes.length === 0) return bytes;
  const limit = { maxOutputLength: MAX_DOCUMENT_BYTES };
  if (/gzip|deflate/i.test(encoding)) return unzipSync(bytes, limit);
  return /^br$/i.test(encoding) ? brotliDecompressSync(bytes, limit) : bytes;
}

export async function readLocal(url: URL): Promise<Fetched> {
  return { bytes: await readFile(url), url };
}
