import { pathToFileURL } from "node:url";
import { RinseError } from "../errors.js";
import { type Discovery, discover } from "./discovery.js";
import { isWsdl } from "./documents.js";
import { type Fetcher, displayed, fetcherFor, isContractUrl } from "./fetch.js";
import { ImportWalk } from "./imports.js";
import { misspeltNamespaceIn } from "./damaged-files.js";
import type { Contract } from "./model.js";
import { Definitions } from "./wsdl/definitions.js";
import { readPorts } from "./wsdl/ports.js";
import { SchemaSet } from "./xsd/schema-set.js";

export interface LoadOptions {
  /** Gets the documents of a contract at a URL. By default the only credentials are the URL's own. */
  fetcher?: Fetcher;
}

/** Reads a WSDL 1.1 contract, with all that it imports, from a path or a URL. */
export async function loadContract(location: string | URL, options: Partial<Discovery> = {}): Promise<Contract> {
  const given = toUrl(location);
  // Documents keep their URLs and imports start from them, so the login stays with the fetcher.
  const entry = new URL(given);
  entry.username = entry.password = "";
  const fetcher = options.fetcher ?? fetcherFor(given);
  const found = entry.protocol === "file:" ? [] : await discover(entry, { ...options, fetcher });
  const walk = new ImportWalk(entry, fetcher, found);
  await walk.run();
  const documents = [...walk.documents];
  const misspelt = documents.flatMap(({ root, url }) => {
    const cause = misspeltNamespaceIn(root);
    return cause ? [`in ${displayed(url)}, ${cause}`] : [];
  });
  const warnings = [...misspelt, ...walk.warnings];
  const schemas = new SchemaSet(walk.sources, walk.missing);
  const ports = readPorts(new Definitions(documents.map(({ root }) => root).filter(isWsdl)), schemas);
  if (ports.length === 0) {
    const why = warnings[0] ?? "if another WSDL imports this one, name that one";
    throw new RinseError("contract", `${displayed(entry)} has no SOAP binding: ${why}`);
  }
  return { location: displayed(entry), ports, schemas, documents, warnings };
}

function toUrl(location: string | URL): URL {
  if (typeof location !== "string") return location;
  if (!isContractUrl(location) && !location.startsWith("file:")) return pathToFileURL(location);
  // The text may hold a password, so it is not repeated.
  if (!URL.canParse(location)) throw new RinseError("contract", "the contract's URL is not valid");
  return new URL(location);
}
