import { type Hash, createHash } from "node:crypto";
import { PIECE_LENGTH } from "../../codec/long-text.js";
import type { Attachment } from "../../codec/writing.js";
import { slicesOf } from "../../pace.js";
import type { Work } from "../../turns.js";
import { type Tag, attributeOf, isNamed, prefixedName } from "../../xml/names.js";
import { XOP } from "../../xml/namespaces.js";
import { parseInTurns } from "../../xml/parse-in-turns.js";
import { StreamParser, type XmlHandler } from "../../xml/stream-parser.js";

/** The digest of the Body of an envelope with no Header, in Exclusive XML Canonicalization 1.0. */
export function* digestOfBody(
  envelope: Iterable<string>,
  attachments: readonly Attachment[] = [],
  hash = "sha256",
): Work<string> {
  const body = new CanonicalBody(new Map(attachments.map(({ id, base64 }) => [`cid:${id}`, base64])), createHash(hash));
  yield* parseInTurns(new StreamParser(body, Infinity), envelope);
  return body.digest();
}

const REFERENCES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\t": "&#x9;",
  "\n": "&#xA;",
  "\r": "&#xD;",
};
const [IN_TEXT, IN_ATTRIBUTE] = [/[&<>\r]/g, /[&<"\t\n\r]/g];

/** Compares by code point, which is the same as comparing UTF-8 bytes. */
const compare = (a: string, b: string): number => (a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b)));

interface OpenElement {
  readonly end: string;
  /** The outer bindings of the prefixes that this element declares. */
  readonly outer: readonly [prefix: string, namespace: string | undefined][];
}

class CanonicalBody implements XmlHandler {
  private readonly elements: OpenElement[] = [];
  /** The declarations in force in what has been written. */
  private readonly declared = new Map<string, string | undefined>([["", ""]]);
  private pending = "";

  constructor(
    private readonly attachments: ReadonlyMap<string, string>,
    private readonly hash: Hash,
  ) {}

  open(tag: Tag): void {
    // The service checks the signature after it has put MTOM's attachments back.
    const attached = isNamed(tag, XOP, "Include") ? this.attachments.get(attributeOf(tag, "href") ?? "") : undefined;
    if (this.elements.length === 0 || attached !== undefined) {
      this.add(attached ?? "");
      this.elements.push({ end: "", outer: [] });
      return;
    }
    const outer: [string, string | undefined][] = [];
    const used = [tag, ...tag.attributes.filter(({ prefix }) => prefix)].sort((a, b) => compare(a.prefix, b.prefix));
    this.add(`<${prefixedName(tag)}`);
    for (const { prefix, namespace } of used) {
      if (prefix === "xml" || this.declared.get(prefix) === namespace) continue;
      outer.push([prefix, this.declared.get(prefix)]);
      this.declared.set(prefix, namespace);
      this.attribute(`xmlns${prefix && `:${prefix}`}`, namespace);
    }
    for (const each of tag.attributes.toSorted(
      (a, b) => compare(a.namespace, b.namespace) || compare(a.local, b.local),
    ))
      this.attribute(prefixedName(each), each.value);
    this.add(">");
    this.elements.push({ end: `</${prefixedName(tag)}>`, outer });
  }

  text(text: string): void {
    this.escaped(text, IN_TEXT);
  }

  close(): void {
    const { end, outer } = this.elements.pop() as OpenElement;
    this.add(end);
    for (const [prefix, namespace] of outer) this.declared.set(prefix, namespace);
  }

  digest(): string {
    return this.hash.update(this.pending).digest("base64");
  }

  private attribute(name: string, value: string): void {
    this.add(` ${name}="`);
    this.escaped(value, IN_ATTRIBUTE);
    this.add('"');
  }

  private escaped(text: string, special: RegExp): void {
    for (const slice of slicesOf(text)) this.add(slice.replace(special, (char) => REFERENCES[char] ?? char));
  }

  private add(text: string): void {
    if ((this.pending += text).length < PIECE_LENGTH) return;
    this.hash.update(this.pending);
    this.pending = "";
  }
}
