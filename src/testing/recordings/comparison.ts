import { hash } from "node:crypto";
import { DEFAULT_LIMITS } from "../../codec/limits.js";
import { MARKERS, TIME, UUID } from "../../telemetry/traces/mask.js";
import { escapeAttribute, escapeText } from "../../xml/escape.js";
import { type Attribute, clark } from "../../xml/names.js";
import { ADDRESSING, ADDRESSING_2004, SOAP11, SOAP12, WS_SECURITY, XSI } from "../../xml/namespaces.js";
import { type XmlElement, type XmlNode, elementsOf, parseFragment } from "../../xml/tree.js";
import { type RecordedMessage, textIn } from "./file.js";

const HOUR = 3_600_000;

/** What may differ between a request and its recording. */
export interface Allowances {
  /** How long ago it was recorded, in milliseconds. */
  readonly age: number;
  /** Whether an id or a time is the same in every run, as opposed to generated for each request. */
  readonly isConstant: (value: string) => boolean;
  /** The members whose variables are not set, in lower case, each with a text that it gets instead. */
  readonly unset: readonly { readonly name: string; readonly standIn: string }[];
  readonly isOverTcp: boolean;
}

/**
 * Renders two requests as indented XML without prefixes, so that equivalent requests give equal texts. Where the
 * recording has a hidden secret, or a generated id or time, both texts get the recorded value.
 */
export function comparable(
  actual: RecordedMessage,
  recorded: RecordedMessage,
  allowances: Allowances,
): [string, string] {
  const [ours, theirs] = [actual, recorded].map((each) => new Rendering(each, allowances).lines) as [Line[], Line[]];
  const text = (lines: Line[]): string => lines.map((line) => line.map(({ text: part }) => part).join("")).join("\n");
  // Values are paired by their path, so that one added element does not make every later id differ.
  const recordedAt = new Map(theirs.flat().map((part) => [part.place, part]));
  const aligned = ours.map((line) =>
    line.map((part) => {
      const other = part.place ? recordedAt.get(part.place) : undefined;
      return other && isAllowed(part, other, allowances) ? other : part;
    }),
  );
  return [text(aligned), text(theirs)];
}

/** Markup, or a value with its place. */
interface Part {
  readonly text: string;
  readonly place?: string;
  readonly name?: string;
}

type Line = Part[];

function isAllowed(
  { text, name = "" }: Part,
  { text: recorded }: Part,
  { age, isConstant, unset }: Allowances,
): boolean {
  const standIns = unset.filter((each) => each.name === name.toLowerCase()).map(({ standIn }) => standIn);
  if (standIns.some((standIn) => text === escapeText(standIn) || text === escapeAttribute(standIn))) return true;
  if (MARKERS.some(({ marker }) => recorded.includes(marker)))
    return hasInOrder(text, recorded.split(/\[redacted[a-z ]*\]/));
  if (isConstant(text) || isConstant(recorded)) return false;
  const isId = (value: string): boolean => UUID.test(value.replace(/^(urn:)?uuid:/, ""));
  if (isId(text) && isId(recorded)) return true;
  if (!TIME.test(text) || !TIME.test(recorded)) return false;
  // The time must have advanced by the age of the recording. A date, or a time with no zone, may be a day off.
  const leeway = /T.*(Z|[+-]\d\d:\d\d)$/.test(text) ? HOUR / 6 : 26 * HOUR;
  return Math.abs(Date.parse(text) - Date.parse(recorded) - age) <= leeway;
}

function hasInOrder(text: string, [first = "", ...rest]: string[]): boolean {
  let at = text.startsWith(first) ? first.length : -1;
  for (const piece of rest) at = at < 0 || !text.includes(piece, at) ? -1 : text.indexOf(piece, at) + piece.length;
  return at >= 0 && text.endsWith(rest.at(-1) ?? "");
}

class Rendering {
  readonly lines: Line[] = [];

  constructor(
    private readonly message: RecordedMessage,
    private readonly allowances: Allowances,
  ) {
    this.add(parseFragment(textIn(message), 10 * DEFAULT_LIMITS.depth), "", "", "");
    for (const { id } of message.attachments ?? [])
      this.lines.push([{ text: `<!-- ${this.contentOf(`cid:${id}`)} -->` }]);
  }

  private add(nodes: readonly XmlNode[], place: string, outer: string, indent: string): void {
    const counts = new Map<string, number>();
    for (const node of nodes.filter((each) => !this.isIgnoredHeader(each))) {
      const name = typeof node === "string" ? "#text" : node.local;
      counts.set(name, (counts.get(name) ?? 0) + 1);
      const own = `${place}/${name}[${counts.get(name)}]`;
      if (typeof node === "string") this.lines.push([{ text: indent }, { text: escapeText(node), place: own }]);
      else this.addElement(node, own, outer, indent);
    }
  }

  private addElement(element: XmlElement, place: string, outer: string, indent: string): void {
    const { local, children } = element;
    const namespace = this.allowances.isOverTcp && element.namespace === SOAP11 ? SOAP12 : element.namespace;
    const start: Line = [
      { text: `${indent}<${local}${namespace === outer ? "" : ` xmlns="${escapeAttribute(namespace)}"`}` },
      ...this.attributesOf(element, place),
      { text: ">" },
    ];
    const end = { text: `</${local}>` };
    const [only = ""] = children;
    if (children.length <= 1 && typeof only === "string")
      return void this.lines.push([...start, { text: escapeText(this.contentOf(only)), place, name: local }, end]);
    this.lines.push(start);
    this.add(children, place, namespace, `${indent}  `);
    this.lines.push([{ text: indent }, end]);
  }

  private attributesOf({ attributes, scope }: XmlElement, place: string): Part[] {
    const valueOf = ({ local, namespace, value }: Attribute): string => {
      if (!namespace || !/^(type|arrayType|itemType)$/.test(local)) return this.contentOf(value);
      const name = scope.resolve(value);
      return name ? clark(name) : value;
    };
    return attributes
      .filter(({ namespace }) => !namespace.includes("wssecurity-utility"))
      .toSorted((a, b) => a.local.localeCompare(b.local))
      .flatMap((attribute) => [
        { text: ` ${attribute.namespace === XSI ? `xsi:${attribute.local}` : clark(attribute)}="` },
        { text: escapeAttribute(valueOf(attribute)), place: `${place}/@${attribute.local}`, name: attribute.local },
        { text: '"' },
      ]);
  }

  /** An attachment's id is new each time, so it is compared by its content. */
  private contentOf(text: string): string {
    const found = this.message.attachments?.find(({ id }) => [id, id.replaceAll("%", "%25")].includes(text.slice(4)));
    return found ? `an attachment with the SHA-256 ${hash("sha256", Buffer.from(found.base64, "base64"))}` : text;
  }

  /** The headers for addressing and security depend on where the service is and who calls it, which a replay does not know. */
  private isIgnoredHeader(node: XmlNode): boolean {
    if (typeof node === "string") return false;
    if (node.local === "Header" && [SOAP11, SOAP12].includes(node.namespace))
      return elementsOf(node).every((child) => this.isIgnoredHeader(child));
    if ([ADDRESSING, ADDRESSING_2004].includes(node.namespace))
      return /^(To|MessageID|ReplyTo)$/.test(node.local) || (node.local === "Action" && this.allowances.isOverTcp);
    return node.namespace === WS_SECURITY && node.local === "Security";
  }
}
