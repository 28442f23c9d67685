import { toJsonNumber } from "../../codec/json/decimals.js";
import { type Value, numberFrom } from "../../codec/json/value.js";
import { isGuid } from "../../codec/scalars/strings.js";
import { quote } from "../../text.js";
import { type Items, type Kind, type Operand, compare, memberOperand, refuse } from "./operands.js";
import { isTimeKind, magnitudeOf } from "./times.js";

const TOKEN = /(?:duration)?'(?:[^']|'')*'|[(),']|[^\s(),']+/g;
const MAX_TOKENS = 1000;
const MAX_DEPTH = 50;

const COMPARISONS = new Map<string, (order: number) => boolean>([
  ["eq", (order) => order === 0],
  ["ne", (order) => order !== 0],
  ["gt", (order) => order > 0],
  ["ge", (order) => order >= 0],
  ["lt", (order) => order < 0],
  ["le", (order) => order <= 0],
]);

const FUNCTIONS = new Map<string, (text: string, part: string) => boolean>([
  ["contains", (text, part) => text.includes(part)],
  ["startswith", (text, part) => text.startsWith(part)],
  ["endswith", (text, part) => text.endsWith(part)],
]);

const NAMES: Record<Kind, string> = {
  text: "text",
  number: "a number",
  boolean: "true or false",
  time: "a time",
  clock: "a time of day",
  duration: "a duration",
  null: "null",
  other: "an object or list",
};

/** Compiles a `$filter`, checked against the items' type. As in OData, a condition on null is neither true nor false. */
export function compileFilter(text: string, items: Items): (item: Value) => boolean {
  const { valueFor } = new FilterParser(text, items).whole();
  return (item) => valueFor(item) === true;
}

const condition = (valueFor: Operand["valueFor"]): Operand => ({ kind: "boolean", written: "a condition", valueFor });

function expect(kind: Kind, operand: Operand): Operand["valueFor"] {
  return operand.kind === kind || operand.kind === "null"
    ? operand.valueFor
    : refuse(`has ${operand.written} where ${NAMES[kind]} is needed`);
}

class FilterParser {
  private readonly tokens: string[];
  private depth = 0;

  constructor(
    text: string,
    private readonly items: Items,
  ) {
    this.tokens = text.match(TOKEN) ?? [];
    if (this.tokens.length > MAX_TOKENS) refuse("is too long");
  }

  whole(): Operand {
    const found = this.junction("or");
    return this.tokens.length === 0 ? condition(expect("boolean", found)) : this.refuseNext("it should end");
  }

  private refuseNext(place: string): never {
    const operators = [...COMPARISONS.keys(), "and", "or", "not"].join(", ");
    return refuse(`has ${quote(this.tokens[0] ?? "")} where ${place}; the operators are ${operators}`);
  }

  private junction(word: "and" | "or"): Operand {
    const next = (): Operand => (word === "or" ? this.junction("and") : this.equality());
    const operands = [next()];
    while (this.take(word)) operands.push(next());
    if (operands.length === 1) return operands[0] as Operand;
    const [tests, decisive] = [operands.map((operand) => expect("boolean", operand)), word === "or"];
    return condition((item) => {
      const values = tests.map((test) => test(item));
      if (values.includes(decisive)) return decisive;
      return values.includes(null) ? null : !decisive;
    });
  }

  private equality(): Operand {
    return this.comparisons(["eq", "ne"], () => this.comparisons(["gt", "ge", "lt", "le"], () => this.negation()));
  }

  private comparisons(words: readonly string[], next: () => Operand, first = next()): Operand {
    let left = first;
    const nextWord = (): string | undefined => words.find((each) => this.take(each));
    for (let word = nextWord(); word; word = nextWord()) left = comparison(word, left, next());
    return left;
  }

  /** `not` binds tightest. It can only negate a condition, so `not pages gt 3` is `not (pages gt 3)`. */
  private negation(): Operand {
    if (!this.take("not")) return this.primary();
    const operand = this.nested(() => this.negation());
    const words = operand.kind === "boolean" ? [] : [...COMPARISONS.keys()];
    const test = expect(
      "boolean",
      this.comparisons(words, () => this.primary(), operand),
    );
    return condition((item) => {
      const value = test(item);
      return value === null ? null : !value;
    });
  }

  private primary(): Operand {
    const token = this.tokens.shift() ?? refuse("ends too soon");
    if (token === "(") return this.closed(this.nested(() => this.junction("or")));
    if (this.take("(")) return this.closed(this.nested(() => this.call(token)));
    if (token === "'") refuse("has a quote that is not closed");
    return (
      literalOf(token) ??
      (/^[),]$/.test(token) ? refuse(`has "${token}" where a value should be`) : memberOperand(this.items, token))
    );
  }

  private call(name: string): Operand {
    const test =
      FUNCTIONS.get(name.toLowerCase()) ??
      refuse(`has the unknown function ${quote(name)}; there are contains, startswith and endswith`);
    const text = expect("text", this.primary());
    const part = this.take(",") ? expect("text", this.primary()) : refuse(`needs two arguments for ${name}`);
    return condition((item) => {
      const [whole, wanted] = [text(item), part(item)];
      return whole === null || wanted === null ? null : test(String(whole), String(wanted));
    });
  }

  private nested(parse: () => Operand): Operand {
    if (++this.depth > MAX_DEPTH) refuse("is nested too deeply");
    const operand = parse();
    this.depth--;
    return operand;
  }

  private closed(operand: Operand): Operand {
    if (this.take(")")) return operand;
    return this.tokens.length === 0 ? refuse('lacks a ")"') : this.refuseNext('")" should be');
  }

  private take(word: string): boolean {
    return this.tokens[0]?.toLowerCase() === word && this.tokens.shift() !== undefined;
  }
}

function comparison(word: string, left: Operand, right: Operand): Operand {
  const holds = COMPARISONS.get(word) as (order: number) => boolean;
  const kind = commonKind(left, right);
  const fold = (value: Value): Value => (left.isGuid || right.isGuid ? String(value).toLowerCase() : value);
  return condition((item) => {
    const [a, b] = [left.valueFor(item), right.valueFor(item)];
    if (a === null || b === null) return holds(a === b ? 0 : NaN);
    return holds(compare(kind, fold(a), fold(b)));
  });
}

function literalOf(written: string): Operand | undefined {
  const constant = (kind: Kind, value: Value): Operand => ({ kind, written, valueFor: () => value });
  if (written.startsWith("'")) return constant("text", written.slice(1, -1).replaceAll("''", "'"));
  if (written === "null") return constant("null", null);
  if (written === "true" || written === "false") return constant("boolean", written === "true");
  if (isGuid(written)) return { ...constant("text", written), isGuid: true };
  for (const kind of ["time", "clock"] as const) if (magnitudeOf(kind, written)) return constant(kind, written);
  const duration = /^duration'(.*)'$/.exec(written)?.[1];
  if (duration !== undefined)
    return magnitudeOf("duration", duration)
      ? constant("duration", duration)
      : refuse(`has ${quote(duration)}, which is no duration`);
  const number = toJsonNumber(written);
  if (number) return constant("number", numberFrom(number));
  return /^(-?INF|NaN)$/.test(written) ? constant("number", written) : undefined;
}

/** Times, and with `bigNumbers: string` numbers, are strings in the JSON, so a quoted one is taken for what it is compared with. */
function commonKind(left: Operand, right: Operand): Kind {
  if (left.kind === "null" || right.kind === "null" || (left.kind === right.kind && left.kind !== "other"))
    return left.kind;
  const [quoted, other] = left.written.startsWith("'") ? [left, right] : [right, left];
  const meant = quoted.written.startsWith("'") ? quoted.written.slice(1, -1) : "";
  const fits = isTimeKind(other.kind)
    ? magnitudeOf(other.kind, meant) !== undefined
    : other.kind === "number" && other.isWrittenAsText && toJsonNumber(meant) !== undefined;
  if (fits) return other.kind;
  return refuse(
    `compares ${left.written}, which is ${NAMES[left.kind]}, with ${right.written}, which is ${NAMES[right.kind]}`,
  );
}
