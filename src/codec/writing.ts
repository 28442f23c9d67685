import { randomUUID } from "node:crypto";
import { invalidInput } from "../errors.js";
import { SLICE_LENGTH, isDue, slicesOf } from "../pace.js";
import type { Work } from "../turns.js";
import { escapeAttribute } from "../xml/escape.js";
import type { QName } from "../xml/names.js";
import { SOAP_ENC, XML, XSD, XSI } from "../xml/namespaces.js";
import { toPointer } from "./json/value.js";
import { type LongText, PIECE_LENGTH, Spool } from "./long-text.js";
import { type Prefixes, prefixFor } from "./prefixes.js";
import type { Qualifier } from "./scalars/scalar.js";

export interface Attachment {
  readonly id: string;
  readonly base64: string;
  /** By default `application/octet-stream`. */
  readonly type?: string;
}

export type RowState = "added" | "modified" | "deleted" | "unchanged";

export interface WritingStyle {
  /** How the rows of a DataSet are marked. */
  readonly rowState?: RowState;
  /** Whether binary values go as attachments. */
  readonly mtom?: boolean;
  /** Whether the message can have MIME parts at all, as a `swaRef` needs. */
  readonly mime?: boolean;
  /** The media type of those parts, where it is known. */
  readonly attachedType?: string;
  readonly prefixes?: Prefixes;
}

/** The remaining work of writing a value. It is undefined when a short value was written at once. */
export type Rest = Work<void> | undefined;

/** A MIME part takes hundreds of bytes, so past this many only long values get one. */
const MANY_ATTACHMENTS = 100;
const LONG_ATTACHMENT = 1024;
/** WCF reads at most 1,000 parts, and the envelope is one. */
const MOST_ATTACHMENTS = 999;

const USUAL_PREFIXES = new Map([
  [XSI, "xsi"],
  [XSD, "xsd"],
  [SOAP_ENC, "enc"],
]);

/**
 * The state of writing one message. Every name gets a prefix and no default namespace is ever declared, so an
 * unqualified element or a caller's fragment cannot fall into the wrong one.
 */
export class Writing implements Qualifier {
  /** What has been written most recently. */
  text = "";
  private earlier = new Spool();
  /** Where in the JSON value the writer is. */
  readonly path: (string | number)[] = [];
  private readonly prefixes = new Map<string, string>();
  private readonly tags = new Map<QName, { start: string; end: string }>();
  attachments?: Attachment[];

  constructor(
    public encoded: boolean,
    readonly style: WritingStyle = {},
  ) {}

  qualify({ namespace, local }: QName): string {
    if (!namespace) return local;
    if (namespace === XML) return `xml:${local}`;
    let prefix = this.prefixes.get(namespace);
    if (!prefix) {
      const usual = USUAL_PREFIXES.get(namespace) ?? `ns${this.prefixes.size + 1}`;
      this.prefixes.set(namespace, (prefix = prefixFor(namespace, usual, this.style.prefixes)));
    }
    return `${prefix}:${local}`;
  }

  /** An element's unfinished start tag and its end tag, made once however often it occurs. */
  tagsOf(name: QName): { start: string; end: string } {
    let tags = this.tags.get(name);
    if (!tags)
      this.tags.set(
        name,
        (tags = { start: ["<", this.qualify(name)].join(""), end: ["</", this.qualify(name), ">"].join("") }),
      );
    return tags;
  }

  /** Adds a short value to the start tag that is being written. */
  attribute(name: QName, value: string): void {
    this.text += ` ${this.qualify(name)}="${escapeAttribute(value)}"`;
  }

  /** Like `attribute`, for a caller's value, which may have any length. */
  *longAttribute(name: QName, value: string): Work<void> {
    this.text += ` ${this.qualify(name)}="`;
    yield* this.escaped(value, escapeAttribute) ?? [];
    this.text += '"';
  }

  escaped(text: string, escape: (text: string) => string): Rest {
    if (text.length > SLICE_LENGTH) return this.inSlices(text, escape);
    this.text += escape(text);
    return undefined;
  }

  private *inSlices(text: string, escape: (text: string) => string): Work<void> {
    for (const slice of slicesOf(text)) {
      this.text += escape(slice);
      if (this.isDue()) yield;
    }
  }

  /** Writes the items of an array. */
  *each<T>(items: readonly T[], write: (item: T, index: number) => Rest): Work<void> {
    for (let index = 0; index < items.length; index++) {
      this.path.push(index);
      const rest = write(items[index] as T, index);
      if (rest) yield* rest;
      this.path.pop();
      if (this.isDue()) yield;
    }
  }

  /** Adds an end tag, once the rest of the content is written. */
  endWith(tag: string, rest: Rest): Rest {
    if (rest) return this.endingWith(tag, rest);
    this.text += tag;
    return undefined;
  }

  private *endingWith(tag: string, rest: Work<void>): Work<void> {
    yield* rest;
    this.text += tag;
  }

  /** Writers ask this after each value of many, and yield when it says so. It also keeps `text` short. */
  isDue(): boolean {
    if (this.text.length < PIECE_LENGTH) return isDue();
    this.earlier.add(this.text);
    this.text = "";
    return true;
  }

  /** Returns the URL of the value's MTOM attachment, or nothing when it belongs in the envelope. */
  optimize(base64: string): string | undefined {
    const count = this.attachments?.length ?? 0;
    if (count >= MOST_ATTACHMENTS) return undefined;
    const shortest = count < MANY_ATTACHMENTS ? 1 : LONG_ATTACHMENT;
    return this.style.mtom && base64.length >= shortest ? this.add({ id: `${randomUUID()}@rinse`, base64 }) : undefined;
  }

  /** Returns the URL of a new MIME part. The Attachments Profile starts its id with the name of the WSDL's `part`. */
  attach(base64: string, part?: string): string {
    if (!this.style.mime) this.fail("goes as a MIME attachment, which only a call over HTTP can have");
    const id = `${part ? `${encodeURIComponent(part)}=` : ""}${randomUUID()}@rinse`;
    return this.add({ id, base64, type: this.style.attachedType });
  }

  private add(attachment: Attachment): string {
    (this.attachments ??= []).push(attachment);
    return `cid:${attachment.id.replaceAll("%", "%25")}`;
  }

  /** What has been written since the last call. */
  take(): LongText {
    const { earlier } = this;
    earlier.add(this.text);
    this.text = "";
    this.earlier = new Spool();
    return earlier;
  }

  /** The declarations of the prefixes used so far, but for one that is declared already. */
  declarations(known?: string): string {
    let text = "";
    for (const [namespace, prefix] of this.prefixes)
      if (prefix !== known) text += ` xmlns:${prefix}="${escapeAttribute(namespace)}"`;
    return text;
  }

  fail(detail: string): never {
    throw invalidInput([{ pointer: toPointer(this.path), detail }]);
  }
}
