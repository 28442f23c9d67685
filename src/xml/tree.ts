import { escapeText } from "./escape.js";
import { FragmentWriter } from "./markup-writer.js";
import { type Tag, isNamed } from "./names.js";
import { StreamParser, type XmlHandler } from "./stream-parser.js";

export type XmlNode = XmlElement | string;

export interface XmlElement extends Tag {
  readonly children: XmlNode[];
  /** Where the start tag is in the document's text, when that is known. */
  readonly offset?: number;
}

export function elementsOf(parent: XmlElement | undefined, namespace?: string, local?: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (child): child is XmlElement =>
      typeof child !== "string" &&
      (namespace === undefined || child.namespace === namespace) &&
      (local === undefined || child.local === local),
  );
}

export function childOf(parent: XmlElement | undefined, namespace: string, local: string): XmlElement | undefined {
  return parent?.children.find(
    (child): child is XmlElement => typeof child !== "string" && isNamed(child, namespace, local),
  );
}

export function descendantsOf(parent: XmlElement): XmlElement[] {
  const found: XmlElement[] = [];
  const visit = (child: XmlNode): void => {
    if (typeof child === "string") return;
    found.push(child);
    child.children.forEach(visit);
  };
  parent.children.forEach(visit);
  return found;
}

export function textOf(node: XmlNode | undefined): string {
  return typeof node === "object" ? node.children.map(textOf).join("") : (node ?? "");
}

export function appendText({ children }: XmlElement, text: string): void {
  if (typeof children.at(-1) === "string") children[children.length - 1] += text;
  else children.push(text);
}

/** Sends a node to a handler as if it were being parsed. */
function replay(node: XmlNode, handler: XmlHandler): void {
  if (typeof node === "string") return handler.text(node);
  handler.open(node);
  for (const child of node.children) replay(child, handler);
  handler.close();
}

/** Builds a tree from a parser's events. */
export class TreeBuilder implements XmlHandler {
  root?: XmlElement;
  private readonly openElements: XmlElement[] = [];

  open(tag: Tag): void {
    const element = { ...tag, children: [] };
    this.openElements.at(-1)?.children.push(element);
    this.openElements.push(element);
    this.root ??= element;
  }

  text(text: string): void {
    appendText(this.openElements.at(-1) as XmlElement, text);
  }

  close(): void {
    this.openElements.pop();
  }
}

/** The nodes of a piece of XML content, which must declare every prefix that it uses. */
export function parseFragment(xml: string, maxDepth: number): XmlNode[] {
  const tree = new TreeBuilder();
  const parser = new StreamParser(tree, maxDepth);
  parser.write(`<fragment>${xml}</fragment>`);
  parser.end();
  return tree.root?.children ?? [];
}

/** A node as text that stands alone: it declares the namespaces that it took from around it. */
export function serialize(node: XmlNode): string {
  if (typeof node === "string") return escapeText(node);
  const writer = new FragmentWriter();
  replay(node, writer);
  return writer.toString();
}
