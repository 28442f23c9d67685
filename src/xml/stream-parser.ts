import { RinseError, isKind, malformed } from "../errors.js";
import { quote } from "../text.js";
import { attributeValue, escapeStrayAmpersands, isBlank, normalizeLineEnds, unescape } from "./escape.js";
import { type WrittenName, noteLeaf, noteOrder, remember, writtenName } from "./known-names.js";
import { type RawAttribute, Scope, type Tag, resolveTag } from "./names.js";

export interface XmlHandler {
  open(tag: Tag): void;
  /** One run of text may arrive in several pieces. */
  text(text: string): void;
  close(): void;
}

/** Makes the parser accept two unambiguous well-formedness errors, and is told when they occur. */
export interface Lenience {
  strayAmpersand(element: string): void;
  afterRoot(text: string): void;
}

const INCOMPLETE = -1;
const [LESS, GREATER, SLASH, BANG, QUESTION, SPACE] = [60, 62, 47, 33, 63, 32];
const ATTRIBUTE = /\s+([^\s=<>/"']+)\s*=\s*(?:"([^"<]*)"|'([^'<]*)')/y;
const TAG_END = /\s*\/?>/y;
const LARGE_MESSAGE = 256 * 1024;
const CDATA_END = "]]>";

/**
 * Turns the text of a message, in pieces of any size, into namespace-resolved events. It refuses a DOCTYPE and
 * whatever is not well-formed, and takes time in proportion to the text.
 */
export class StreamParser {
  lenience?: Lenience;
  private isPastRoot = false;
  private readonly openNames: WrittenName[] = [];
  private readonly outerScopes: Scope[] = [];
  private pending = "";
  private retryAt = 0;
  private offset = 0;
  private position = 0;
  /** The name in the latest tag, and whether that tag ended its element. */
  private lastName?: WrittenName;
  private hasEnded = false;
  /** What ends the CDATA section, comment or processing instruction that the text has got into. */
  private terminator = "";
  /** Where the pending text next has a reference, and a carriage return. Text before both needs no decoding. */
  private nextReference = -1;
  private nextReturn = -1;

  constructor(
    private readonly handler: XmlHandler,
    private readonly maxDepth: number,
    /** How many outer levels do not count against `maxDepth`. */
    private readonly freeLevels = 0,
    /** The declarations around the root element. */
    private scope = Scope.root,
  ) {}

  write(piece: string): void {
    this.pending += piece;
    if (this.pending.length >= this.retryAt) this.consume(false);
  }

  end(): void {
    this.consume(true);
    if (this.pending || this.terminator || this.openNames.length > 0) {
      throw new RinseError("malformed", `it is cut short after ${this.offset + this.pending.length} characters`);
    }
    if (!this.lastName) throw new RinseError("malformed", "it is empty");
  }

  private consume(last: boolean): void {
    const xml = this.pending;
    this.position = 0;
    this.nextReference = this.nextReturn = -1;
    try {
      while (this.position < xml.length && !this.isPastRoot) {
        const at = this.position;
        let next: number;
        if (this.terminator !== "") next = this.section(xml, at);
        else
          next =
            this.expectedLeaf(xml, at) ??
            (xml.charCodeAt(at) === LESS ? this.markup(xml, at) : this.text(xml, at, last));
        if (next === INCOMPLETE) break;
        this.position = next;
      }
    } catch (error) {
      if (!isKind(error, "malformed")) throw error;
      throw new RinseError("malformed", `${error.message} (at character ${this.offset + this.position + 1})`);
    }
    if (this.isPastRoot) {
      this.lenience?.afterRoot(xml.slice(this.position));
      this.position = xml.length;
    }
    this.offset += this.position;
    this.pending = xml.slice(this.position);
    // An unfinished token is tried again only when it has doubled, or a long one would be scanned for every piece.
    this.retryAt = this.pending.length * 2;
  }

  /** Most of a message is elements of plain text in the same order as before. One match reads such an element. */
  private expectedLeaf(xml: string, start: number): number | undefined {
    const name = this.expected();
    const known = name?.last;
    if (!name || !known?.leaf || known.outer !== this.scope || this.openNames.length === 0) return undefined;
    const { leaf } = known;
    leaf.lastIndex = start;
    if (!leaf.test(xml)) return undefined;
    const end = leaf.lastIndex;
    this.checkDepth();
    this.lastName = name;
    this.hasEnded = true;
    this.handler.open(known.tag);
    this.giveText(xml.slice(start + known.text.length, end - name.written.length - "</>".length));
    this.handler.close();
    return end;
  }

  private expected(): WrittenName | undefined {
    return this.hasEnded ? this.lastName?.nextSibling : this.lastName?.firstChild;
  }

  private checkDepth(): void {
    if (this.openNames.length >= this.maxDepth + this.freeLevels)
      malformed(`it is nested deeper than the limit of ${this.maxDepth}`);
  }

  private giveText(text: string): void {
    this.handler.text(this.offset > LARGE_MESSAGE ? detached(text) : text);
  }

  private text(xml: string, start: number, last: boolean): number {
    let end = xml.indexOf("<", start);
    if (end < 0 && last && this.openNames.length > 0) return INCOMPLETE;
    if (end < 0) end = last ? xml.length : safeEndOfText(xml, start);
    if (end === start) return INCOMPLETE;
    const raw = xml.slice(start, end);
    if (this.openNames.length === 0) {
      if (!isBlank(raw.replaceAll("\uFEFF", "")))
        malformed(this.lastName ? "there is text after the root element" : "it is not XML: it starts with text");
      return end;
    }
    if (this.nextReference < start) this.nextReference = indexOrEnd(xml, "&", start);
    if (this.nextReturn < start) this.nextReturn = indexOrEnd(xml, "\r", start);
    const normalized = end <= this.nextReturn ? raw : normalizeLineEnds(raw);
    this.giveText(end <= this.nextReference ? normalized : unescape(this.repaired(normalized, this.openNames.at(-1))));
    return end;
  }

  private repaired(text: string, element: WrittenName | undefined): string {
    if (!this.lenience) return text;
    const repaired = escapeStrayAmpersands(text);
    if (repaired.length > text.length) this.lenience.strayAmpersand(element?.local ?? "");
    return repaired;
  }

  private markup(xml: string, start: number): number {
    if (start + 1 === xml.length) return INCOMPLETE;
    const second = xml.charCodeAt(start + 1);
    if (second === SLASH) return this.endTag(xml, start);
    if (second === QUESTION) return this.enter("?>", start + 2);
    if (second !== BANG) return this.startTag(xml, start);
    if (xml.startsWith("<!--", start)) return this.enter("-->", start + 4);
    if (xml.length - start < "<![CDATA[".length) return INCOMPLETE;
    if (xml.slice(start, start + 9).toUpperCase() === "<!DOCTYPE") malformed("it has a DOCTYPE, which SOAP forbids");
    if (!xml.startsWith("<![CDATA[", start) || this.openNames.length === 0)
      malformed("a <! starts neither a comment nor a CDATA section inside an element");
    return this.enter(CDATA_END, start + 9);
  }

  private enter(terminator: string, at: number): number {
    this.terminator = terminator;
    return at;
  }

  /** Reads as much of a section as has come, except for what may be the start of its terminator or of a line end. */
  private section(xml: string, start: number): number {
    const { terminator } = this;
    const found = xml.indexOf(terminator, start);
    let end = found < 0 ? xml.length - terminator.length : found;
    if (found < 0 && (xml[end - 1] === "\r" || (xml.codePointAt(end - 1) ?? 0) > 0xffff)) end--;
    if (found < 0 && end <= start) return INCOMPLETE;
    if (terminator === CDATA_END) this.handler.text(normalizeLineEnds(xml.slice(start, end)));
    return found < 0 ? end : this.enter("", found + terminator.length);
  }

  private startTag(xml: string, start: number): number {
    const expected = this.expected();
    const last = expected?.last;
    if (expected && last?.outer === this.scope && hasAt(xml, start, last.text))
      return this.open(expected, last.tag, xml, start + last.text.length);

    const nameEnd = endOfName(xml, start + 1);
    if (nameEnd === xml.length) return INCOMPLETE;
    const name = writtenName(xml.slice(start + 1, nameEnd));
    if (this.lastName) noteOrder(this.lastName, this.hasEnded, name);
    if (name.last?.outer === this.scope && hasAt(xml, start, name.last.text))
      return this.open(name, name.last.tag, xml, start + name.last.text.length);

    const attributes: RawAttribute[] = [];
    const end = xml.charCodeAt(nameEnd) === GREATER ? nameEnd + 1 : this.restOfTag(name, xml, nameEnd, attributes);
    if (end === INCOMPLETE) return end;
    const tag = resolveTag(name.prefix, name.local, attributes, this.scope);
    const text = xml.slice(start, end);
    // The tag cache is shared, so a tag that may have been repaired must not reach a strict parser.
    if (!text.includes("&")) remember(name, text, this.scope, tag);
    return this.open(name, tag, xml, end);
  }

  /** `at` is just after the start tag. */
  private open(name: WrittenName, tag: Tag, xml: string, at: number): number {
    if (this.openNames.length === 0 && this.lastName) malformed("there is a second root element");
    this.checkDepth();
    this.lastName = name;
    this.hasEnded = xml.charCodeAt(at - 2) === SLASH;
    this.handler.open(tag);
    if (this.hasEnded) {
      this.handler.close();
    } else {
      this.openNames.push(name);
      this.outerScopes.push(this.scope);
      this.scope = tag.scope;
    }
    return at;
  }

  private restOfTag(name: WrittenName, xml: string, start: number, attributes: RawAttribute[]): number {
    for (let at = start; ; at = ATTRIBUTE.lastIndex) {
      TAG_END.lastIndex = ATTRIBUTE.lastIndex = at;
      if (TAG_END.test(xml)) return TAG_END.lastIndex;
      const found = ATTRIBUTE.exec(xml);
      // No tag holds a <, so one further on means that this tag is not merely unfinished.
      if (!found) return xml.includes("<", at) ? malformed("a tag's attributes cannot be read") : INCOMPLETE;
      const value = attributeValue(this.repaired(found[2] ?? found[3] ?? "", name));
      attributes.push([writtenName(found[1] ?? "").written, value]);
    }
  }

  private endTag(xml: string, start: number): number {
    const expected = this.openNames[this.openNames.length - 1]?.written ?? "";
    let end = start + 2 + expected.length;
    if (!expected || xml.charCodeAt(end) !== GREATER || !hasAt(xml, start + 2, expected)) {
      end = xml.indexOf(">", start);
      if (end < 0) return INCOMPLETE;
      const written = xml.slice(start + 2, end);
      if (!expected || written.trimEnd() !== expected)
        malformed(`the end tag ${quote(written)} does not close ${expected ? `<${expected}>` : "anything"}`);
    }
    if (!this.hasEnded && this.lastName) noteLeaf(this.lastName);
    this.lastName = this.openNames.pop();
    this.hasEnded = true;
    this.scope = this.outerScopes.pop() ?? Scope.root;
    if (this.openNames.length === 0 && this.lenience) this.isPastRoot = true;
    this.handler.close();
    return end + 1;
  }
}

/** Measurably faster than `startsWith`, which compares character by character. */
function hasAt(xml: string, at: number, text: string): boolean {
  return xml.slice(at, at + text.length) === text;
}

/** Copies a substring. V8's slices retain their source string, which would keep a whole large message in memory. */
function detached(text: string): string {
  return text.length > 12 && text.length < 4096 ? [text.slice(0, 1), text.slice(1)].join("") : text;
}

function indexOrEnd(xml: string, char: string, from: number): number {
  const at = xml.indexOf(char, from);
  return at < 0 ? xml.length : at;
}

function endOfName(xml: string, start: number): number {
  let at = start;
  for (; at < xml.length; at++) {
    const code = xml.charCodeAt(at);
    if (code === GREATER || code === SLASH || code <= SPACE) break;
  }
  return at;
}

/** Holds back a reference or a line end that the next piece may finish. */
function safeEndOfText(xml: string, start: number): number {
  const reference = xml.includes("&", start) ? xml.lastIndexOf("&") : -1;
  if (reference >= 0 && !xml.includes(";", reference)) return reference;
  return xml.endsWith("\r") ? xml.length - 1 : xml.length;
}
