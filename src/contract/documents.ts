import { RinseError } from "../errors.js";
import { decodeFile } from "../xml/charset.js";
import { isHtmlPage } from "../xml/doctype.js";
import { parseDocument } from "../xml/document.js";
import { normalizeLineEnds } from "../xml/escape.js";
import { attributeOf, isNamed } from "../xml/names.js";
import { WSDL, XSD } from "../xml/namespaces.js";
import { type XmlElement, elementsOf } from "../xml/tree.js";
import type { Fetched } from "./fetch.js";
import { checkNotBrowserView, misspeltNamespaceIn, unpacked } from "./damaged-files.js";

/** One WSDL or XSD file of a contract. */
export interface ContractDocument {
  readonly url: URL;
  /** The text with normalised line ends. The elements' offsets refer to this. */
  readonly text: string;
  readonly root: XmlElement;
  /** The document that each of its import elements led to. */
  readonly links: Map<XmlElement, ContractDocument>;
}

export const MAX_DEPTH = 1000;
export const MAX_DOCUMENTS = 2000;

export function readDocument({ bytes, charset, url }: Fetched): ContractDocument {
  const text = normalizeLineEnds(decodeFile(unpacked(bytes), charset));
  checkNotBrowserView(text);
  if (isHtmlPage(text)) {
    throw new RinseError(
      "contract",
      "it is a web page, not a WSDL; a service's WSDL is usually at its address plus ?wsdl",
    );
  }
  const root = parseDocument(text, { maxDepth: MAX_DEPTH, allowDoctype: true });
  if (root.namespace === "http://www.w3.org/ns/wsdl")
    throw new RinseError("contract", "it is WSDL 2.0; rinse reads WSDL 1.1");
  if (!isWsdl(root) && !isSchema(root))
    throw new RinseError(
      "contract",
      misspeltNamespaceIn(root) ?? `its root is <${root.local}>, so it is not a WSDL or XSD`,
    );
  return { url, text, root, links: new Map() };
}

export function isWsdl(root: XmlElement): boolean {
  return isNamed(root, WSDL, "definitions");
}

export function isSchema(root: XmlElement): boolean {
  return isNamed(root, XSD, "schema");
}

export function targetNamespaceOf(root: XmlElement): string {
  return attributeOf(root, "targetNamespace") ?? "";
}

export function schemasIn(root: XmlElement): XmlElement[] {
  if (isSchema(root)) return [root];
  return [root, ...elementsOf(root, undefined, "types")].flatMap((parent) => elementsOf(parent, XSD, "schema"));
}

/** The attribute in which an import, include or redefine names its document. */
export function locationAttributeOf(link: XmlElement): string {
  return link.namespace === WSDL ? "location" : "schemaLocation";
}
