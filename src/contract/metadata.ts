import { memoized } from "../collections.js";
import { RinseError, whyUnreadable } from "../errors.js";
import { decodeFile } from "../xml/charset.js";
import { parseDocument } from "../xml/document.js";
import { normalizeLineEnds } from "../xml/escape.js";
import { WSDL } from "../xml/namespaces.js";
import { type XmlElement, childOf, elementsOf, serialize, textOf } from "../xml/tree.js";
import { type ContractDocument, MAX_DEPTH, MAX_DOCUMENTS, isSchema, isWsdl, readDocument } from "./documents.js";
import { type Fetched, type Fetcher, MAX_DOCUMENT_BYTES, displayed, isContractUrl, isUrl } from "./fetch.js";
import { startTagOf } from "./publish.js";

/** Sends WS-Transfer's Get to an address, and gives the envelope that answers it. */
export type Exchange = (url: URL) => Promise<Fetched>;

/** `content` is a document that the section holds itself, in pieces that it shares with other sections. */
interface Section {
  readonly node: XmlElement;
  readonly content?: readonly string[];
}

/** The prefixes that a start tag declares, each with its declaration as it is written. */
type Declarations = ReadonlyMap<string, string>;

const MEX = "http://schemas.xmlsoap.org/ws/2004/09/mex";
const DECLARATION = /\s([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;

/** The documents that an address gives by metadata exchange, the main WSDL first. */
export async function exchangeMetadata(start: URL, exchange: Exchange, fetcher: Fetcher): Promise<ContractDocument[]> {
  const documents: ContractDocument[] = [];
  const asked = new Set<string>();
  const checkCount = (): void => {
    if (Math.max(asked.size, documents.length) > MAX_DOCUMENTS)
      throw new RinseError("contract", `it has over ${MAX_DOCUMENTS} documents`);
  };
  // One limit for all: replies can refer on and on, and every section gets a copy of the envelope's prefixes.
  const sizes = { received: 0, kept: 0 };
  const count = (what: keyof typeof sizes, bytes: number): void => {
    if ((sizes[what] += bytes) > MAX_DOCUMENT_BYTES)
      throw new RinseError("contract", `its metadata is over ${MAX_DOCUMENT_BYTES} bytes`);
  };
  const follow = async (node: XmlElement, base: URL): Promise<void> => {
    const url = targetOf(node, base);
    const key = `${node.local} ${url.href}`;
    if (asked.has(key)) return;
    asked.add(key);
    checkCount();
    const unreadable = (error: unknown): never => {
      throw new RinseError("contract", `cannot read its section at ${displayed(url)}: ${whyUnreadable(error)}`);
    };
    const read = async (): Promise<ContractDocument> => {
      const fetched = await fetcher(url);
      count("kept", fetched.bytes.length);
      return readDocument(fetched);
    };
    if (node.local === "Location") documents.push(await read().catch(unreadable));
    else await gather(await sectionsAt(url).catch(unreadable), url);
  };
  const sectionsAt = async (url: URL): Promise<Section[]> => {
    const { bytes, charset } = await exchange(url);
    count("received", bytes.length);
    return sectionsIn(normalizeLineEnds(decodeFile(bytes, charset)), (size) => count("kept", size));
  };
  const gather = async (sections: Section[], url: URL): Promise<void> => {
    for (const { node, content } of sections) {
      if (node.namespace === MEX && /^(Location|MetadataReference)$/.test(node.local)) await follow(node, url);
      else if (content) {
        documents.push(
          readDocument({ bytes: Buffer.from(content.join("")), url: addressOf(node, url, documents.length) }),
        );
        checkCount();
      }
    }
  };
  asked.add(`MetadataReference ${start.href}`);
  await gather(await sectionsAt(start), start);
  return withMainFirst(documents);
}

/** All are measured before any is put together and parsed, which takes far longer. */
function sectionsIn(text: string, count: (bytes: number) => void): Section[] {
  const declarationsOf = memoized((ancestor: XmlElement) => declarationsIn(startTagOf(text, ancestor)));
  return contentsOf(parseDocument(text, { maxDepth: MAX_DEPTH })).map(([node, ...ancestors]) => {
    const content = isWsdl(node) || isSchema(node) ? standalone(node, ancestors.map(declarationsOf)) : undefined;
    for (const piece of content ?? []) count(Buffer.byteLength(piece));
    return { node, content };
  });
}

/** Where a section's Location or MetadataReference leads. */
function targetOf(node: XmlElement, base: URL): URL {
  const isLocation = node.local === "Location";
  const url = URL.parse(textOf(isLocation ? node : elementsOf(node, undefined, "Address")[0]).trim(), base.href);
  if (!url || !(isLocation ? isUrl : isContractUrl)(url.href))
    throw new RinseError("contract", `a section's ${node.local} is not the URL of a service`);
  url.username = url.password = url.hash = "";
  return url;
}

/** A section has no address of its own, so it gets one in the style of WCF's `?xsd=xsd1`. */
function addressOf(section: XmlElement, endpoint: URL, index: number): URL {
  const [own, kind] = [new URL(endpoint), isWsdl(section) ? "wsdl" : "xsd"];
  own.searchParams.append(kind, kind + index);
  return own;
}

/** The main WSDL is the one with a service, or else the one with a binding. */
function withMainFirst(documents: readonly ContractDocument[]): ContractDocument[] {
  const holding = (local: string): ContractDocument | undefined =>
    documents.find(({ root }) => childOf(root, WSDL, local));
  const main = holding("service") ?? holding("binding") ?? documents.find(({ root }) => isWsdl(root));
  if (!main) throw new RinseError("contract", "its metadata holds no WSDL");
  return [main, ...documents.filter((document) => document !== main)];
}

/** What a reply's sections hold, each followed by its ancestors from the nearest on. */
function contentsOf(envelope: XmlElement): [XmlElement, ...XmlElement[]][] {
  const [body] = elementsOf(envelope, envelope.namespace, "Body");
  const [content] = elementsOf(body);
  if (!body || !content) throw new RinseError("contract", "its answer holds no metadata");
  if (content.local === "Fault") {
    const reason = elementsOf(content).find(({ local }) => local === "Reason" || local === "faultstring");
    throw new RinseError("contract", `it answers with a fault: ${textOf(reason).trim().slice(0, 300)}`);
  }
  // A reference may lead to a single document.
  if (content.namespace !== MEX) return [[content, body, envelope]];
  return elementsOf(content, MEX, "MetadataSection").flatMap((section) =>
    elementsOf(section).map((node): [XmlElement, ...XmlElement[]] => [node, section, content, body, envelope]),
  );
}

/** Attribute values such as `type="xs:int"` may use a prefix that only the envelope declares. */
function standalone(node: XmlElement, ofAncestors: readonly Declarations[]): string[] {
  const xml = serialize(node);
  const declared = new Set(declarationsIn(startTagOf(xml, { ...node, offset: 0 })).keys());
  const nameEnd = xml.search(/[\s/>]/);
  const pieces = [xml.slice(0, nameEnd)];
  for (const declarations of ofAncestors) {
    for (const [name, written] of declarations) {
      if (!declared.has(name)) pieces.push(written);
      declared.add(name);
    }
  }
  return [...pieces, xml.slice(nameEnd)];
}

function declarationsIn(startTag: string): Declarations {
  const all = [...startTag.matchAll(DECLARATION)].map(([written, name = ""]) => [name, written] as const);
  return new Map(all.filter(([name]) => name.startsWith("xmlns:")));
}
