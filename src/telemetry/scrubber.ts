import { partsToEdit } from "../codec/json/packed.js";
import { isLargerThan } from "../codec/json/pieces.js";
import { type Value, type ValueObject, isHolder, isNumber, isObject, mapValues, put } from "../codec/json/value.js";
import { cached } from "../collections.js";
import type { Work } from "../turns.js";
import { escapeAttribute, escapeText } from "../xml/escape.js";

export const HIDDEN = "[redacted]";
/** A shorter secret counts only as a word of its own. */
const SHORTEST_INSIDE_WORD = 4;
/** A shorter secret may be in ordinary data by chance, and data must not be changed. */
const SHORTEST_IN_DATA = 8;
const MOST_ROTATING = 64;
const SIZE_OF_A_STEP = 128 * 1024;

/** A secret as services and parsers repeat it: as it is, and escaped for XML, a URL or a JSON string. */
function spellingsOf(secret: string): string[] {
  const forUrl = encodeURIComponent(Buffer.from(secret).toString());
  const forXml = [escapeText(secret), escapeAttribute(secret), escapeAttribute(secret).replaceAll("'", "&apos;")];
  return [secret, ...forXml, forUrl, JSON.stringify(secret).slice(1, -1)];
}

const isLetterAt = (text: string, at: number): boolean => /[\p{L}\p{N}]/u.test(text.charAt(at));

export type NoteSecret = (secret: string, series: string) => void;

/** Takes secrets out of whatever leaves the gateway. It is the only code that does. */
export class Scrubber {
  private readonly spellings = new Set<string>();
  /** The rotating secrets of each series, oldest first. */
  private readonly rotating = new Map<string, Set<string>>();
  /** For a spelling that only rotating secrets have, how many do. */
  private readonly referenceCounts = new Map<string, number>();

  constructor(
    secrets: Iterable<string> = [],
    private readonly replacement = HIDDEN,
  ) {
    this.add(secrets);
  }

  /** Secrets are never forgotten: a stored answer may repeat one that a reload has replaced. */
  add(secrets: Iterable<string>): void {
    for (const secret of secrets) {
      for (const spelling of secret.trim() ? spellingsOf(secret) : []) {
        this.spellings.add(spelling);
        this.referenceCounts.delete(spelling);
      }
    }
  }

  /**
   * For a secret that is replaced again and again, such as a token. Only the latest ones of its series are kept, so a
   * cookie that changes with each call pushes out no token that is still in use.
   */
  addRotating(secret: string, series = ""): void {
    if (!secret.trim()) return;
    const latest = cached(this.rotating, series, () => new Set<string>());
    if (!latest.delete(secret)) this.countReferences(secret, 1);
    latest.add(secret);
    for (const oldest of latest) {
      if (latest.size <= MOST_ROTATING) break;
      latest.delete(oldest);
      this.countReferences(oldest, -1);
    }
  }

  private countReferences(secret: string, change: 1 | -1): void {
    for (const spelling of new Set(spellingsOf(secret))) {
      if (this.spellings.has(spelling) && !this.referenceCounts.has(spelling)) continue;
      const count = (this.referenceCounts.get(spelling) ?? 0) + change;
      if (count > 0) {
        this.referenceCounts.set(spelling, count);
        this.spellings.add(spelling);
      } else {
        this.referenceCounts.delete(spelling);
        this.spellings.delete(spelling);
      }
    }
  }

  /** A scrubber that hides some more, such as one request's passwords. */
  with(secrets: Iterable<string>): Scrubber {
    const wider = new Scrubber(secrets, this.replacement);
    for (const spelling of this.spellings) wider.spellings.add(spelling);
    return wider;
  }

  /** A scrubber for only the secrets that contain this text. */
  containing(part: string): Scrubber {
    const narrower = new Scrubber([], this.replacement);
    for (const spelling of this.spellings) if (spelling.includes(part)) narrower.spellings.add(spelling);
    return narrower;
  }

  /** For a message: an error's text, a log field, a command's output. */
  text(text: string, shortest = 1): string {
    if (this.spellings.size === 0 || text.length < shortest) return text;
    // Marked first and replaced at the end, because one secret may be part of another.
    const spans: [start: number, end: number][] = [];
    for (const secret of this.spellings) {
      if (secret.length < shortest) continue;
      for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
        const end = at + secret.length;
        if (secret.length >= SHORTEST_INSIDE_WORD || !(isLetterAt(text, at - 1) || isLetterAt(text, end)))
          spans.push([at, end]);
      }
    }
    if (spans.length === 0) return text;
    let [scrubbed, done] = ["", -1];
    for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
      if (start > done) scrubbed += text.slice(Math.max(done, 0), start) + this.replacement;
      done = Math.max(done, end);
    }
    return scrubbed + text.slice(done);
  }

  /** For a message's parts, such as a fault's detail. The same value when it has no secret. */
  value<T extends Value>(value: T, shortest = 1): T {
    return this.finds(value, shortest) ? (this.copy(value, shortest) as T) : value;
  }

  private finds(value: Value | undefined, shortest: number): boolean {
    if (Array.isArray(value)) return value.some((item) => this.finds(item, shortest));
    if (isObject(value)) return Object.values(value).some((member) => this.finds(member, shortest));
    return value !== undefined && this.copy(value, shortest) !== value;
  }

  /** A PIN may have come as a number. */
  private copy(value: Value, shortest: number): Value {
    if (typeof value === "string") return this.text(value, shortest);
    if (Array.isArray(value)) return value.map((item) => this.copy(item, shortest));
    if (isObject(value)) return mapValues(value, (member) => this.copy(member, shortest));
    const digits = isNumber(value) ? String(value) : "";
    return digits.length >= Math.max(shortest, SHORTEST_INSIDE_WORD) && this.spellings.has(digits)
      ? this.replacement
      : value;
  }

  /** For a successful result, or its headers. It changes them in place, since they may be large. */
  *inData(holder: Value[] | ValueObject): Work<void> {
    const mentionsOne = (json: Buffer): boolean =>
      [...this.spellings].some((secret) => json.includes(JSON.stringify(secret).slice(1, -1)));
    for (const part of partsToEdit(holder, mentionsOne)) {
      for (const key of Array.isArray(part) ? part.keys() : Object.keys(part)) {
        const value = (part as ValueObject)[key] ?? null;
        if (isHolder(value) && isLargerThan(value, SIZE_OF_A_STEP)) yield* this.inData(value);
        else if (this.finds(value, SHORTEST_IN_DATA))
          put(part as ValueObject, String(key), this.copy(value, SHORTEST_IN_DATA));
        yield;
      }
    }
  }

  /** For another server's body. The same buffer when it has no secret. */
  bytes(bytes: Buffer, isError: boolean): Buffer {
    const found = [...this.spellings].filter(
      (secret) => secret.length >= (isError ? 1 : SHORTEST_IN_DATA) && bytes.includes(secret),
    );
    if (found.length === 0) return bytes;
    // Latin-1 keeps every byte, whatever the body's charset is.
    const inLatin1 = new Scrubber(found.map((secret) => Buffer.from(secret).toString("latin1")));
    return Buffer.from(inLatin1.text(bytes.toString("latin1")), "latin1");
  }
}
