import { escapeAttribute } from "../xml/escape.js";
import { WSDL } from "../xml/namespaces.js";
import { type XmlElement, elementsOf } from "../xml/tree.js";
import { type ContractDocument, locationAttributeOf } from "./documents.js";

export interface Relocation {
  /** Where an imported document is to be found from now on. */
  readonly locationOf: (document: ContractDocument) => string;
  /** The address for the port of this name. Undefined keeps the one it has; null takes the port out. */
  readonly addressOf?: (port: string) => string | null | undefined;
}

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const START_TAG = /<(?:"[^"]*"|'[^']*'|[^>"'])*>/y;

/** A contract's document as UTF-8 text, unchanged but for where its imports and its ports are. */
export function relocated(document: ContractDocument, { locationOf, addressOf }: Relocation): string {
  const { text } = document;
  const edits = [...document.links].map(([link, target]) =>
    setAttribute(text, link, locationAttributeOf(link), locationOf(target)),
  );
  for (const port of elementsOf(document.root, WSDL, "service").flatMap((service) =>
    elementsOf(service, WSDL, "port"),
  )) {
    const address = addressOf?.(port.attributes.find(({ local }) => local === "name")?.value ?? "");
    if (address === null) edits.push({ start: port.offset ?? 0, end: endOf(text, port), text: "" });
    else if (address !== undefined) edits.push(...addressEdits(text, port, address));
  }
  const edited = edits
    .sort((a, b) => b.start - a.start)
    .reduce((all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end), text);
  return edited.trimStart().replace(/^(<\?xml[^>]*encoding\s*=\s*["'])[^"']*/, "$1utf-8");
}

function addressEdits(text: string, port: XmlElement, address: string): Edit[] {
  const references = elementsOf(port, undefined, "EndpointReference").flatMap((reference) =>
    elementsOf(reference, undefined, "Address"),
  );
  return [
    ...elementsOf(port, undefined, "address").map((node) => setAttribute(text, node, "location", address)),
    ...references.map((node) => {
      const [start, end] = [node.offset ?? 0, endOf(text, node)];
      return { start, end, text: text.slice(start, end).replace(/>[^<]*</, () => `>${escapeAttribute(address)}<`) };
    }),
  ];
}

export function startTagOf(text: string, { offset = 0 }: XmlElement): string {
  START_TAG.lastIndex = offset;
  return START_TAG.exec(text)?.[0] ?? "";
}

/** Finds the end of an element. It must not contain another element of the same name. */
function endOf(text: string, element: XmlElement): number {
  const { offset = 0, prefix, local } = element;
  const tag = startTagOf(text, element);
  return tag.endsWith("/>")
    ? offset + tag.length
    : text.indexOf(">", text.indexOf(`</${prefix && `${prefix}:`}${local}`, offset)) + 1;
}

function setAttribute(text: string, element: XmlElement, name: string, value: string): Edit {
  const tag = startTagOf(text, element);
  const written = ` ${name}="${escapeAttribute(value)}"`;
  const existing = new RegExp(`\\s${name}\\s*=\\s*("[^"]*"|'[^']*')`);
  const start = element.offset ?? 0;
  return {
    start,
    end: start + tag.length,
    text: existing.test(tag) ? tag.replace(existing, () => written) : tag.replace(/\s*\/?>$/, (end) => written + end),
  };
}

/** The document that a query such as `?wsdl` or `?xsd=2` asks for, with its imports served from the same URL. */
export function publishedDocument(
  documents: readonly ContractDocument[],
  query: string,
  url: string,
  addressOf: Relocation["addressOf"],
): string | undefined {
  const [asked, index = "0"] = /^(?:(?:single)?wsdl|xsd)(?:=(\d+)?)?$/i.exec(query) ?? [];
  const document = asked ? documents[Number(index)] : undefined;
  const locationOf = (other: ContractDocument): string =>
    other === documents[0]
      ? `${url}?wsdl`
      : `${url}?${other.root.namespace === WSDL ? "wsdl" : "xsd"}=${documents.indexOf(other)}`;
  return document && relocated(document, { locationOf, addressOf });
}

const MARKUP = new RegExp(`<!--.*?-->|<!\\[CDATA\\[.*?\\]\\]>|(${START_TAG.source})|[^<]+`, "gs");
const ABSOLUTE_URL = /[a-z][a-z.]{1,10}:\/\/[^\s<>"'\]]*[\w/]/gi;

/**
 * A published document with no URL on these addresses' hosts in its prose, its comments, or an import that could not
 * be followed. Namespaces and actions stay, whatever they look like, because they travel in messages.
 */
export function withoutAddresses(text: string, addresses: readonly string[], url: string): string {
  const hosts = new Set(addresses.map((address) => URL.parse(address)?.host).filter(Boolean));
  const isHidden = (found: string): boolean => !found.startsWith(url) && hosts.has(URL.parse(found)?.host);
  return text.replace(MARKUP, (piece, tag?: string) => {
    if (!tag) return piece.replace(ABSOLUTE_URL, (found) => (isHidden(found) ? escapeAttribute(url) : found));
    return tag.replace(/\s(?:schemaLocation|location)\s*=\s*(["'])(.*?)\1/g, (attribute, _, location: string) =>
      isHidden(location) ? "" : attribute,
    );
  });
}
