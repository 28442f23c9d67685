import type { Headers } from "../../backend/transport.js";
import { escapeAttribute, escapeStrayAmpersands, escapeText, unescape } from "../../xml/escape.js";
import type { Redaction } from "../redaction.js";
import { HIDDEN, type Scrubber } from "../scrubber.js";
import { TOKENS, isEndTag, isStartTag } from "./indent.js";
import type { ShownHeaders } from "./trace.js";

/** These say what kind of value was hidden, so that a replay can put one of that kind in its place. */
export const HIDDEN_NUMBER = "[redacted number]";
export const HIDDEN_UUID = "[redacted uuid]";

export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
export const TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;
const NUMBER = /^[+-]?\d+(\.\d+)?$/;
const ATTRIBUTE = /([^\s=<>"']+)(\s*=\s*)("[^"]*"|'[^']*'|["'][^]*$)/g;
const JSON_MEMBER = /"([\w.-]{1,100})"\s*:\s*("(?:[^"\\]|\\.)*"?|-?\d[\d.]*)/g;
/** These say how a message is built, and are no data. */
const MARKUP_ATTRIBUTE = /^(xmlns|xmlns:.*|.*:(type|nil|arrayType|mustUnderstand|encodingStyle|Id|Ref)|Type)$/;
const DEEPEST_DOCUMENT = 3;

const localOf = (name: string): string => name.slice(name.indexOf(":") + 1);

interface OpenElement {
  readonly local: string;
  readonly hidesText: boolean;
  readonly hidesChildren: boolean;
}

/** Applies the scrubber and the log's names to messages, and leaves their markup as it is. */
export class Mask {
  constructor(
    readonly redaction: Redaction,
    readonly scrubber: Scrubber,
  ) {}

  headers(headers: Headers): ShownHeaders {
    const shown = Object.entries(headers).map(([name, given]) => {
      const values = [given ?? []].flat().map((value) => this.header(name, value));
      return [name, values.join("\n")] as const;
    });
    return Object.fromEntries(shown.filter(([, value]) => value));
  }

  /** It takes any text, also one that is cut short or is no XML. */
  xml(text: string, nesting = 0): string {
    const open: OpenElement[] = [];
    return text.replace(TOKENS, (token) => {
      const parent = open.at(-1);
      const hides = parent?.hidesText ?? false;
      if (!token.startsWith("<")) return this.escaped(token, hides, escapeText, nesting);
      if (token.startsWith("<![CDATA["))
        return token.replace(/(?<=^.{9})[^]*?(?=\]\]>$|$)/, (data) => this.value(data, hides, nesting));
      if (token.startsWith("<!")) return this.scrubber.text(token);
      if (isEndTag(token)) return (open.pop(), token);
      const element = this.elementOf(token, parent);
      if (isStartTag(token)) open.push(element);
      return this.withAttributes(token, element);
    });
  }

  private header(name: string, value: string): string {
    if (/^(set-)?cookie$/i.test(name))
      return value.replace(/^set/i.test(name) ? /=[^;]*/ : /=[^;]*/g, () => `=${HIDDEN}`);
    if (!this.redaction.hides(name)) return this.scrubber.text(value);
    return /authorization$/i.test(name) ? (/^[a-z\d]{1,12} (?=\S)/i.exec(value)?.[0] ?? "") + HIDDEN : HIDDEN;
  }

  private elementOf(tag: string, parent: OpenElement | undefined): OpenElement {
    const local = localOf(/^<([^\s/>]*)/.exec(tag)?.[1] ?? "");
    // A dictionary's entries have a Key. An operation such as GetToken names its wrapper and its result.
    const isNamed = local.toLowerCase() !== "key" && this.redaction.hides(local);
    const isWrapper = parent?.local === "Body" || /(Result|Response|Return)$/.test(local);
    const inherits = parent?.hidesChildren ?? false;
    return { local, hidesText: inherits || isNamed, hidesChildren: inherits || (isNamed && !isWrapper) };
  }

  private withAttributes(tag: string, { hidesChildren }: OpenElement): string {
    return tag.replace(ATTRIBUTE, (whole, name: string, equals: string, quoted: string) => {
      if (MARKUP_ATTRIBUTE.test(name)) return whole;
      const isLink = /^(href|id)$/.test(name);
      const hides = this.redaction.hides(localOf(name)) || (hidesChildren && !isLink);
      const raw = quoted.replace(/^.|["']$/g, "");
      const masked = this.escaped(raw, hides, escapeAttribute, DEEPEST_DOCUMENT);
      return masked === raw ? whole : `${name}${equals}"${masked}"`;
    });
  }

  private escaped(raw: string, hides: boolean, escape: (text: string) => string, nesting: number): string {
    const text = textOf(raw);
    const masked = this.value(text, hides, nesting);
    return masked === text ? raw : escape(masked);
  }

  private value(text: string, hides: boolean, nesting: number): string {
    const value = text.trim();
    if (/^(|true|false)$/.test(value) || (TIME.test(value) && !this.isListed(value))) return text;
    const isNumber = NUMBER.test(value);
    if (hides || this.isListed(value)) return isNumber ? HIDDEN_NUMBER : UUID.test(value) ? HIDDEN_UUID : HIDDEN;
    if (isNumber) return text;
    if (value.startsWith("<") && nesting < DEEPEST_DOCUMENT) return this.xml(text, nesting + 1);
    return this.scrubber.text(/^[{[]/.test(value) ? this.json(text) : text);
  }

  private isListed(value: string): boolean {
    return this.scrubber.text(value) === HIDDEN && value !== HIDDEN;
  }

  private json(text: string): string {
    return text.replace(JSON_MEMBER, (whole, name: string, value: string) =>
      this.redaction.hides(name) ? `${whole.slice(0, -value.length)}"${HIDDEN}"` : whole,
    );
  }
}

function textOf(raw: string): string {
  try {
    return unescape(escapeStrayAmpersands(raw));
  } catch {
    // A page may have entities that XML lacks.
    return raw;
  }
}
