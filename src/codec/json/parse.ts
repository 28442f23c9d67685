import { cached } from "../../collections.js";
import { RinseError } from "../../errors.js";
import { quote } from "../../text.js";
import { type Work, atOnce } from "../../turns.js";
import { positionIn } from "../../xml/document.js";
import { MANY_KEYS, type Value, type ValueObject, emptyObject, numberFrom, put, trackKeys } from "./value.js";
import { WIDE, widened } from "./wide-object.js";

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORDS: readonly [string, Value][] = [
  ["true", true],
  ["false", false],
  ["null", null],
];
const [QUOTE, BACKSLASH, SPACE, BRACE, BRACKET] = [34, 92, 32, 123, 91];
const [ZERO, NINE, POINT, SMALL_E, CAPITAL_E, UNDERSCORE] = [48, 57, 46, 101, 69, 95];
const SAFE_DIGITS = 15;
const KNOWN_KEYS = 256;
const CHARACTERS_PER_YIELD = 8 * 1024;
const ITEMS_PER_RUN = 8 * 1024;
/** Numbers up to this length are cached: there are few of them, and each may occur millions of times. */
const LONGEST_SHARED_NUMBER = 5;

/** `JSON.parse` rounds numbers, drops the first of two equal keys and has no depth limit; this does none of that. */
export function parseJson(text: string, maxDepth: number): Value {
  return atOnce(parsingJson(text, maxDepth));
}

/** Like `parseJson`, but yields to the event loop. */
export function* parsingJson(text: string, maxDepth: number): Work<Value> {
  const parser = new JsonParser(text, maxDepth);
  for (;;) {
    const value = parser.advance();
    if (parser.longArrays.length > 0) yield* filling(parser.longArrays.splice(0));
    if (value !== undefined) return value;
    yield;
  }
}

/** An array that has its place in the document, and does not have its items yet. */
interface LongArray {
  readonly whole: Value[];
  readonly runs: Value[][];
}

function* filling(arrays: readonly LongArray[]): Work<void> {
  for (const { whole, runs } of arrays) {
    let at = 0;
    for (let run = runs.shift(); run; run = runs.shift()) {
      yield;
      for (const item of run) whole[at++] = item;
    }
  }
}

/** An object or array whose end has not come yet. */
class OpenContainer {
  /** The key of the member that is being read. */
  key = "";
  private count = 0;
  private items: Value[] = [];
  /** A long array is gathered in runs, because one that grows leaves twice its size behind. */
  private runs?: Value[][];

  constructor(public object?: ValueObject) {}

  add(value: Value): void {
    if (this.object) {
      // Most keys need none of the care that `put` takes.
      if (this.count < MANY_KEYS && this.key.charCodeAt(0) > UNDERSCORE) this.object[this.key] = value;
      else put(this.object, this.key, value);
      if (++this.count === MANY_KEYS) trackKeys(this.object);
      else if (this.count === WIDE) this.object = widened(this.object);
    } else if (this.items.push(value) === ITEMS_PER_RUN) {
      (this.runs ??= []).push(this.items.slice());
      this.items.length = 0;
    }
  }

  /** A short array is copied to drop its spare capacity. A long one is added to `unfilled`. */
  end(unfilled: LongArray[]): Value {
    const { object, runs, items } = this;
    if (!runs) return object ?? items.slice();
    const whole = new Array<Value>(runs.length * ITEMS_PER_RUN + items.length);
    runs.push(items);
    unfilled.push({ whole, runs });
    return whole;
  }
}

class JsonParser {
  readonly longArrays: LongArray[] = [];
  private at: number;
  private readonly open: OpenContainer[] = [];
  /** Which key came after which. A key that is met again need not be cut out and hashed. */
  private readonly nextKeys = new Map<string, string>();
  private lastKey = "";
  /** How far the string that starts here has been searched for its end; 0 when no search is under way. */
  private searched = 0;
  private isPlain = true;
  private numbers?: Map<string, Value>;

  constructor(
    private readonly text: string,
    private readonly maxDepth: number,
  ) {
    this.at = text.startsWith("\uFEFF") ? 1 : 0;
  }

  /** Parses the next few kilobytes, and returns the document once it is complete. */
  advance(): Value | undefined {
    const { open } = this;
    for (const until = this.at + CHARACTERS_PER_YIELD; this.at < until;) {
      let value = this.value();
      if (this.searched > 0) break;
      while (value !== undefined) {
        if (open.length === 0) return Number.isNaN(this.peek()) ? value : this.expected("the end");
        value = this.after(value, open[open.length - 1] as OpenContainer);
      }
    }
    return undefined;
  }

  /** Returns undefined after opening an object or array, or partway through a long string. */
  private value(): Value | undefined {
    const first = this.peek();
    if (first === QUOTE) return this.findsQuote(CHARACTERS_PER_YIELD) ? this.string() : undefined;
    if (first === BRACE || first === BRACKET) {
      if (this.open.length >= this.maxDepth) this.fail(`it is nested deeper than the limit of ${this.maxDepth}`);
      this.at++;
      if (this.take(first === BRACE ? "}" : "]")) return first === BRACE ? emptyObject() : [];
      const opened = new OpenContainer(first === BRACE ? {} : undefined);
      this.open.push(opened);
      if (opened.object) opened.key = this.key(opened.object);
      return undefined;
    }
    const whole = first > ZERO && first <= NINE ? this.wholeNumber() : undefined;
    if (whole !== undefined) return whole;
    NUMBER.lastIndex = this.at;
    if (NUMBER.test(this.text)) return this.number(this.text.slice(this.at, (this.at = NUMBER.lastIndex)));
    const [word, value] =
      WORDS.find(([spelling]) => this.text.startsWith(spelling, this.at)) ?? this.expected("a value");
    this.at += word.length;
    return value;
  }

  /** Adds a value to its container, and returns the container if that ends here. */
  private after(value: Value, holder: OpenContainer): Value | undefined {
    holder.add(value);
    const { object } = holder;
    if (this.take(",")) {
      if (object) holder.key = this.key(object);
      return undefined;
    }
    if (!this.take(object ? "}" : "]")) this.expected(object ? '"," or "}"' : '"," or "]"');
    this.open.pop();
    return holder.end(this.longArrays);
  }

  private key(object: ValueObject): string {
    if (this.peek() !== QUOTE) this.expected("a key in double quotes");
    const key = (this.lastKey = this.expectedKey() ?? this.newKey());
    if (Object.hasOwn(object, key)) this.fail(`the key ${quote(key)} is there twice`);
    if (!this.take(":")) this.expected('":"');
    return key;
  }

  private expectedKey(): string | undefined {
    const { text, at } = this;
    const key = this.nextKeys.get(this.lastKey);
    if (key === undefined || text.charCodeAt(at + key.length + 1) !== QUOTE) return undefined;
    for (let index = 0; index < key.length; index++)
      if (text.charCodeAt(at + 1 + index) !== key.charCodeAt(index)) return undefined;
    this.at += key.length + 2;
    return key;
  }

  private newKey(): string {
    const { at } = this;
    this.findsQuote(this.text.length);
    const key = this.string();
    const hasNoEscapes = this.at - at === key.length + 2;
    if (hasNoEscapes && this.nextKeys.size < KNOWN_KEYS) this.nextKeys.set(this.lastKey, key);
    return key;
  }

  /** Undefined unless the number is a few digits and nothing else. */
  private wholeNumber(): number | undefined {
    const { text, at } = this;
    let end = at;
    let number = 0;
    let code = text.charCodeAt(end);
    for (; code >= ZERO && code <= NINE; code = text.charCodeAt(++end)) number = 10 * number + (code - ZERO);
    if (end - at > SAFE_DIGITS || code === POINT || code === SMALL_E || code === CAPITAL_E) return undefined;
    this.at = end;
    return number;
  }

  private number(spelling: string): Value {
    const number = numberFrom(spelling);
    if (typeof number === "number" || spelling.length > LONGEST_SHARED_NUMBER) return number;
    return cached((this.numbers ??= new Map()), spelling, () => number);
  }

  /** Continues the search for the closing quote, for at most `most` characters. */
  private findsQuote(most: number): boolean {
    const { text } = this;
    let end = this.searched || this.at + 1;
    const until = Math.min(end + most, text.length);
    if (this.searched === 0) this.isPlain = true;
    for (; end < until; end++) {
      const code = text.charCodeAt(end);
      if (code === QUOTE) break;
      if (code === BACKSLASH || code < SPACE) this.isPlain = false;
      if (code === BACKSLASH) end++;
    }
    if (end >= text.length) this.fail("a string is not closed");
    this.searched = end;
    return end < until;
  }

  /** The string whose end has just been found. */
  private string(): string {
    const { text, at: start, searched: end, isPlain } = this;
    this.searched = 0;
    try {
      const value = isPlain ? text.slice(start + 1, end) : (JSON.parse(text.slice(start, end + 1)) as string);
      this.at = end + 1;
      return value;
    } catch {
      return this.fail("a string has a raw control character or an unknown escape");
    }
  }

  /** The code of the next character that is not white space; NaN at the end. */
  private peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code <= SPACE && (code === SPACE || code === 10 || code === 13 || code === 9))
      code = this.text.charCodeAt(++this.at);
    return code;
  }

  private take(char: string): boolean {
    const found = this.peek() === char.charCodeAt(0);
    if (found) this.at++;
    return found;
  }

  private expected(what: string): never {
    return this.fail(this.at < this.text.length ? `expected ${what}` : `it ends where ${what} should be`);
  }

  private fail(reason: string): never {
    const { line, column } = positionIn(this.text, this.at);
    throw new RinseError("malformed", `${reason} (line ${line}, column ${column})`);
  }
}
