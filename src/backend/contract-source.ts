import { addressingHeaders, envelopeParts } from "../codec/soap/envelope.js";
import { cached } from "../collections.js";
import { loginIn } from "../basic-login.js";
import {
  FETCH_TIMEOUT_MS,
  type HttpAnswer,
  MAX_DOCUMENT_BYTES,
  fetcherFor,
  fetcherOver,
  isContractUrl,
  isUrl,
} from "../contract/fetch.js";
import type { Discovery } from "../contract/discovery.js";
import { type LoadOptions, loadContract } from "../contract/load.js";
import type { Exchange } from "../contract/metadata.js";
import type { Contract } from "../contract/model.js";
import { RinseError } from "../errors.js";
import type { Connection } from "../mapping/backend.js";
import { ADDRESSING } from "../xml/namespaces.js";
import { BufferSink } from "./buffer-sink.js";
import { withDeadline } from "./cancellation.js";
import { Decompression } from "./decompression.js";
import type { HttpClient } from "./http/http-exchange.js";
import { valueOf } from "./outcome.js";
import { tlsForOthers } from "./tls-options.js";
import { TRANSFER_GET, getOverTcp } from "./transfer-get.js";
import { headerOf } from "./transport.js";

/** Reads a WSDL 1.1 contract, with all that it imports, from a path, a URL or a metadata exchange endpoint. */
export async function readContract(location: string | URL, options: LoadOptions = {}): Promise<Contract> {
  const url = URL.parse(String(location));
  if (options.fetcher || !url || !isContractUrl(url.href)) return loadContract(location, options);
  return openContract(url.href, {}, { fetcher: fetcherFor(url) });
}

/** Loads a contract from a path or URL. Credentials, a URL's `user:password@` too, go to that URL's origin only. */
export async function openContract(
  location: string,
  connection: Partial<Connection> = {},
  options: Partial<Discovery> = {},
): Promise<Contract> {
  if (!isContractUrl(location)) return loadContract(location.replaceAll("\\", "/"));
  if (!URL.canParse(location)) throw new RinseError("contract", "the contract's URL is not valid");
  const { httpClientFor } = await import("./http/http-client.js");
  const entry = new URL(location);
  const basic = loginIn(entry);
  entry.username = entry.password = "";
  const own = basic ? { ...connection, auth: { basic }, loginSources: undefined } : connection;
  const foreign: Partial<Connection> = { proxy: connection.proxy, tls: tlsForOthers(connection.tls) };
  const clients = new Map<string, HttpClient>();
  const ask = (url: URL, envelope?: string): Promise<HttpAnswer> => {
    const settings = url.origin === entry.origin ? own : foreign;
    return get(
      cached(clients, url.origin, () => httpClientFor(settings, url.origin)),
      url,
      settings,
      envelope,
    );
  };
  const exchange: Exchange = async (url) => {
    if (!isUrl(url.href)) return { url, bytes: await getOverTcp(url, MAX_DOCUMENT_BYTES).catch(withCause) };
    return fetcherOver((target) => ask(target, getEnvelope(target)))(url);
  };
  try {
    return await loadContract(entry, { fetcher: fetcherOver(ask), exchange, ...options });
  } finally {
    await Promise.all([...clients.values()].map((client) => client.close()));
  }
}

function getEnvelope({ href }: URL): string {
  const headers = addressingHeaders({ namespace: ADDRESSING, action: TRANSFER_GET, to: href, oneWay: false });
  const { start, end } = envelopeParts({ version: "1.2", attributes: "", headers, body: "" });
  return start + end;
}

/** Sends a GET, or a POST when there is an envelope. */
async function get(
  client: HttpClient,
  { origin, pathname, search }: URL,
  { headers = {}, spellings }: Partial<Connection>,
  envelope?: string,
): Promise<HttpAnswer> {
  const request = envelope
    ? {
        method: "POST",
        body: Buffer.from(envelope),
        headers: { ...headers, "content-type": "application/soap+xml; charset=utf-8" },
      }
    : { method: "GET", headers };
  const sink = new Decompression(new BufferSink(MAX_DOCUMENT_BYTES), MAX_DOCUMENT_BYTES);
  try {
    const reply = await withDeadline(FETCH_TIMEOUT_MS, (cancellation) =>
      client.send({ origin, path: pathname + search, spellings, ...request }, sink, cancellation).then(valueOf),
    );
    return { ...reply, header: (name) => headerOf(reply.headers, name) };
  } catch (error) {
    return withCause(error);
  }
}

function withCause(error: unknown): never {
  // This error goes to the operator and not to a caller, so it may include the internal cause.
  if (!(error instanceof RinseError)) throw error;
  const { internal } = error.details;
  throw new RinseError("contract", internal ? `${error.message.replace(/\.$/, "")} (${internal})` : error.message);
}
