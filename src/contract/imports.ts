import { existsSync } from "node:fs";
import { cached } from "../collections.js";
import { RinseError, whyUnreadable } from "../errors.js";
import { positionIn } from "../xml/document.js";
import { attributeOf } from "../xml/names.js";
import { WCF_SERIALIZATION, WSDL, XSD } from "../xml/namespaces.js";
import { type XmlElement, elementsOf } from "../xml/tree.js";
import {
  type ContractDocument,
  MAX_DOCUMENTS,
  isWsdl,
  locationAttributeOf,
  readDocument,
  schemasIn,
  targetNamespaceOf,
} from "./documents.js";
import { type Fetcher, displayed, isUrl, readLocal } from "./fetch.js";
import { Neighbours } from "./neighbours.js";
import { isBuiltInNamespace } from "./xsd/built-in-schemas.js";
import type { SchemaSource } from "./xsd/source.js";

interface Link {
  readonly node: XmlElement;
  readonly importer: ContractDocument;
  readonly namespace: string;
  readonly location: string;
}

/** Gathers a contract's documents. From disk it never touches the network, and from the network never the disk. */
export class ImportWalk {
  readonly documents = new Set<ContractDocument>();
  readonly sources: SchemaSource[] = [];
  /** Why a namespace's document could not be read. */
  readonly missing = new Map<string, string>();
  readonly warnings: string[] = [];
  private readonly loaded = new Map<string, Promise<ContractDocument>>();
  private readonly visited = new Set<string>();
  private readonly withoutLocation: Link[] = [];
  private readonly neighbours?: Neighbours;

  constructor(
    private readonly entry: URL,
    private readonly fetcher: Fetcher,
    /** The documents that discovery has already fetched, the entry first. They may import each other by namespace. */
    private readonly found: readonly ContractDocument[] = [],
  ) {
    if (entry.protocol === "file:") this.neighbours = new Neighbours(entry);
    for (const document of found) this.loaded.set(document.url.href, Promise.resolve(document));
  }

  async run({ takesSchema = false } = {}): Promise<void> {
    const document = this.found[0] ?? (await this.load(this.entry));
    if (!takesSchema && !isWsdl(document.root))
      throw new RinseError("contract", `${displayed(this.entry)} is an XML schema, not a WSDL`);
    await this.visit(document, "");
    for (const link of this.withoutLocation) {
      if (!this.sources.some(({ namespace }) => namespace === link.namespace)) await this.follow(link);
    }
  }

  private load(url: URL): Promise<ContractDocument> {
    if (this.loaded.size >= MAX_DOCUMENTS) throw new RinseError("contract", `it has over ${MAX_DOCUMENTS} documents`);
    return cached(this.loaded, url.href, async () => {
      try {
        return readDocument(await (this.neighbours ? readLocal(url) : this.fetcher(url)));
      } catch (error) {
        throw new RinseError("contract", `cannot read ${displayed(url)}: ${whyUnreadable(error)}`);
      }
    });
  }

  /** `adoptedBy` is the includer's namespace, which a schema with none takes on. */
  private async visit(importer: ContractDocument, adoptedBy: string): Promise<void> {
    const key = `${importer.url.href} ${targetNamespaceOf(importer.root) || adoptedBy}`;
    if (this.visited.has(key)) return;
    this.visited.add(key);
    this.documents.add(importer);
    const linkOf = (node: XmlElement, own = ""): Link => ({
      node,
      importer,
      namespace: node.local === "import" ? (attributeOf(node, "namespace") ?? "") : own,
      location: attributeOf(node, locationAttributeOf(node))?.trim() ?? "",
    });
    for (const node of elementsOf(importer.root, WSDL, "import")) await this.follow(linkOf(node));
    for (const root of schemasIn(importer.root)) {
      const namespace = targetNamespaceOf(root) || adoptedBy;
      this.sources.push({ root, namespace });
      for (const node of elementsOf(root, XSD).filter(({ local }) => /^(import|include|redefine)$/.test(local))) {
        const link = linkOf(node, namespace);
        if (link.location) await this.follow(link);
        else this.withoutLocation.push(link);
      }
    }
    // Axis and some hand-written contracts put an import straight into wsdl:types.
    for (const types of elementsOf(importer.root, WSDL, "types")) {
      for (const node of elementsOf(types, XSD, "import")) await this.follow(linkOf(node));
    }
  }

  private async follow(link: Link): Promise<void> {
    try {
      const targets = await this.targetsOf(link);
      if (targets.length === 0 && !isBuiltInNamespace(link.namespace)) {
        const what = link.location ? `${link.location} is not at hand, and no` : "no";
        throw new RinseError("contract", `${what} file beside the contract has the namespace "${link.namespace}"`);
      }
      for (const url of targets) {
        const document = await this.load(url);
        if (!link.importer.links.has(link.node)) link.importer.links.set(link.node, document);
        await this.visit(document, link.node.local === "import" ? "" : link.namespace);
      }
    } catch (error) {
      if (!(error instanceof RinseError)) throw error;
      if (!this.missing.has(link.namespace)) this.missing.set(link.namespace, "its import could not be read");
      const { line, column } = positionIn(link.importer.text, link.node.offset ?? 0);
      if (link.location) this.warnings.push(`${displayed(link.importer.url)}:${line}:${column} ${error.message}`);
    }
  }

  private async targetsOf({ node, importer, namespace, location }: Link): Promise<URL[]> {
    const href = location.replaceAll("\\", "/");
    const url = href && URL.canParse(href, importer.url.href) ? new URL(href, importer.url) : undefined;
    if (url) url.hash = "";
    if (!this.neighbours) {
      if (url && this.found.some((other) => other.url.href === url.href)) return [url];
      const sections = this.found.filter(
        (other) =>
          other !== importer &&
          targetNamespaceOf(other.root) === namespace &&
          (node.namespace === WSDL || !isWsdl(other.root)),
      );
      if (this.found.length > 1 && sections.length > 0 && namespace !== XSD)
        return sections.map((section) => section.url);
      // WCF serves its own copy of this namespace, with elements that the built-in one has no need of.
      const isOwnCopy = namespace === WCF_SERIALIZATION && url?.hostname !== new URL(namespace).hostname;
      const known = node.local === "import" && isBuiltInNamespace(namespace) && !isOwnCopy;
      return url && isUrl(url.href) && !known ? [url] : [];
    }
    if (namespace === XSD) return [];
    if (url?.protocol === "file:" && !url.host && !url.search && existsSync(url)) return [url];
    return this.neighbours.find({ namespace, location, wsdlToo: node.namespace === WSDL }, importer.url);
  }
}
