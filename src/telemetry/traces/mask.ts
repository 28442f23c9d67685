import type { Headers } from "../../backend/transport.js";
import { escapeAttribute, escapeStrayAmpersands, escapeText, unescape } from "../../xml/escape.js";
import type { Redaction } from "../redaction.js";
import { HIDDEN, type Scrubber } from "../scrubber.js";
import { TOKENS, isEndTag, isStartTag } from "./indent.js";
import type { ShownHeaders } from "./trace.js";

export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
export const TIME = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;
const NUMBER = /^[+-]?\d+(\.\d+)?$/;
const BOOLEAN = /^(true|false)$/;

/** A marker names the type of the value that it hides, so that a replay can use a stand-in of that type. */
export const MARKERS = [
  { marker: "[redacted number]", pattern: NUMBER, standIn: "1" },
  { marker: "[redacted uuid]", pattern: UUID, standIn: "00000000-0000-4000-8000-000000000001" },
  { marker: "[redacted boolean]", pattern: BOOLEAN, standIn: "false" },
  { marker: "[redacted date]", pattern: /^\d{4}-\d\d-\d\d(Z|[+-]\d\d:\d\d)?$/, standIn: "2000-01-01" },
  { marker: "[redacted time]", pattern: TIME, standIn: "2000-01-01T00:00:00Z" },
  // This stand-in is also valid Base64.
  { marker: HIDDEN, pattern: /^/, standIn: "withheld" },
] as const;

const URL_HEADER = /^((content-)?location|referer|link)$/i;
const ATTRIBUTE = /([^\s=<>"']+)(\s*=\s*)("[^"]*"|'[^']*'|["'][^]*$)/g;
const JSON_MEMBER = /"([\w.-]{1,100})"\s*:\s*("(?:[^"\\]|\\.)*"?|-?\d[\d.]*)/g;
/** These say how a message is built, and are no data. */
const MARKUP_ATTRIBUTE = /^(xmlns|xmlns:.*|.*:(type|nil|arrayType|mustUnderstand|encodingStyle|Id|Ref)|Type)$/;
const DEEPEST_DOCUMENT = 3;

const localOf = (name: string): string => name.slice(name.indexOf(":") + 1);

/** What a name hides. A boolean or a time is no credential, but `log.redact` may name one, such as a date of birth. */
const [NOTHING, CREDENTIALS, EVERYTHING] = [0, 1, 2];

interface OpenElement {
  readonly local: string;
  readonly hidesText: number;
  readonly hidesChildren: number;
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

  /** Hides the values of a URL's query parameters that are named like secrets. */
  url(url: string): string {
    return url.replace(/(?<=[?&])([^?&=]+)=[^&]*/g, (whole, name: string) =>
      this.redaction.hides([...new URLSearchParams(name).keys()].join()) ? `${name}=${HIDDEN}` : whole,
    );
  }

  /** Accepts any text, including truncated XML and text that is not XML. */
  xml(text: string): string {
    // Where a secret with a "<" was not escaped, it is split over several tokens.
    return this.scrubber.containing("<").text(this.tokens(text, 0));
  }

  private tokens(text: string, nesting: number): string {
    const open: OpenElement[] = [];
    return text.replace(TOKENS, (token) => {
      const parent = open.at(-1);
      const hides = parent?.hidesText ?? NOTHING;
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
    if (!this.redaction.hides(name)) return this.scrubber.text(URL_HEADER.test(name) ? this.url(value) : value);
    return /authorization$/i.test(name) ? (/^[a-z\d]{1,12} (?=\S)/i.exec(value)?.[0] ?? "") + HIDDEN : HIDDEN;
  }

  private hiddenBy(name: string): number {
    if (this.redaction.lists(name)) return EVERYTHING;
    return this.redaction.hides(name) ? CREDENTIALS : NOTHING;
  }

  private elementOf(tag: string, parent: OpenElement | undefined): OpenElement {
    const local = localOf(/^<([^\s/>]*)/.exec(tag)?.[1] ?? "");
    // A dictionary's Key is no secret, and neither is everything inside the wrappers of an operation such as GetToken.
    const own = /^key(field)?$/i.test(local) && !this.redaction.lists(local) ? NOTHING : this.hiddenBy(local);
    const isWrapper = parent?.local === "Body" || /(Result|Response|Return)$/.test(local);
    const inherited = parent?.hidesChildren ?? NOTHING;
    const hidesText = Math.max(inherited, own);
    return { local, hidesText, hidesChildren: isWrapper ? inherited : hidesText };
  }

  private withAttributes(tag: string, { hidesChildren }: OpenElement): string {
    return tag.replace(ATTRIBUTE, (whole, name: string, equals: string, quoted: string) => {
      if (MARKUP_ATTRIBUTE.test(name)) return whole;
      const isLink = /^(href|id)$/.test(name);
      const hides = Math.max(this.hiddenBy(localOf(name)), isLink ? NOTHING : hidesChildren);
      const raw = quoted.replace(/^.|["']$/g, "");
      const masked = this.escaped(raw, hides, escapeAttribute, DEEPEST_DOCUMENT);
      return masked === raw ? whole : `${name}${equals}"${masked}"`;
    });
  }

  private escaped(raw: string, hides: number, escape: (text: string) => string, nesting: number): string {
    const text = textOf(raw);
    const masked = this.value(text, hides, nesting);
    return masked === text ? raw : escape(masked);
  }

  private value(text: string, hides: number, nesting: number): string {
    const value = text.trim();
    if (value === "" || (BOOLEAN.test(value) && hides < EVERYTHING)) return text;
    if (hides >= (TIME.test(value) ? EVERYTHING : CREDENTIALS) || this.isKnownSecret(value))
      return MARKERS.find(({ pattern }) => pattern.test(value))?.marker ?? HIDDEN;
    if (NUMBER.test(value) || TIME.test(value)) return text;
    if (value.startsWith("<") && nesting < DEEPEST_DOCUMENT) return this.tokens(text, nesting + 1);
    return this.scrubber.text(/^[{[]/.test(value) ? this.json(text) : text);
  }

  private isKnownSecret(value: string): boolean {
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
