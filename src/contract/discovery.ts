import { RinseError, whyUnreadable } from "../errors.js";
import { type ContractDocument, readDocument } from "./documents.js";
import { type Fetcher, displayed, isUrl } from "./fetch.js";
import { type Exchange, exchangeMetadata } from "./metadata.js";

export interface Discovery {
  readonly fetcher: Fetcher;
  readonly exchange?: Exchange;
  /** The URL is known to be where the service is called, and not that of a document. */
  readonly isService?: boolean;
}

interface Candidate {
  readonly url: URL;
  readonly exchange?: Exchange;
}

/** Finds the contract at a URL, which may be a document's, a metadata endpoint's or a service's. The WSDL is first. */
export async function discover(entry: URL, options: Discovery): Promise<ContractDocument[]> {
  const failures: string[] = [];
  for (const { url, exchange } of candidatesFor(entry, options)) {
    try {
      if (exchange) return await exchangeMetadata(url, exchange, options.fetcher);
      return [readDocument(await options.fetcher(url))];
    } catch (error) {
      const why = whyUnreadable(error);
      failures.push(`${displayed(url)}${exchange ? " by metadata exchange" : ""}: ${why}`);
      // Trying a refused password again could lock its account, and a host that is silent stays so.
      if (/^(HTTP 401|The service (cannot be reached \(E[A-Z_]+:|did not answer))/.test(why)) break;
    }
  }
  throw new RinseError("contract", `cannot read ${failures.join("\n  nor ") || displayed(entry)}`);
}

function candidatesFor(entry: URL, { exchange, isService }: Discovery): Candidate[] {
  const [wsdl, mex] = [new URL(entry), new URL(entry)];
  wsdl.search += `${entry.search ? "&" : ""}wsdl`;
  mex.pathname = `${entry.pathname.replace(/\/$/, "")}/mex`;
  const isMex = /\/mex\/?$/i.test(entry.pathname);
  const [here, below] = [entry, mex].map((url): Candidate[] => (exchange ? [{ url, exchange }] : [])) as [
    Candidate[],
    Candidate[],
  ];
  if (!isUrl(entry.href) && isMex) return here;
  if (!isUrl(entry.href)) return isService ? below : [...below, ...here];
  if (isService) return [{ url: wsdl }, ...below];
  if (isMex && !entry.search) return [...here, { url: entry }];
  if (entry.search || /\.(wsdl|xsd|xml)$/i.test(entry.pathname)) return [{ url: entry }];
  return [{ url: entry }, { url: wsdl }, ...below, ...here];
}
