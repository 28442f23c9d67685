import { isDeepStrictEqual } from "node:util";
import {
  Document,
  type Node,
  type Pair,
  type ScalarTag,
  type YAMLMap,
  type YAMLSeq,
  isMap,
  isNode,
  isScalar,
  isSeq,
  parseDocument,
} from "yaml";
import { stringifyJson } from "../../codec/json/stringify.js";
import { ExactNumber, type Value, type ValueObject, isHolder, isObject } from "../../codec/json/value.js";
import { RinseError } from "../../errors.js";
import { withPlainSpaces } from "../../mapping/files/yaml-errors.js";

const WIDTH = 120;

const EXACT_NUMBER: ScalarTag = {
  identify: (value) => value instanceof ExactNumber,
  default: true,
  tag: "!exact",
  resolve: (text) => text,
  stringify: ({ value }) => (value as ExactNumber).text,
};

const parsed = (text: string): Document => parseDocument(withPlainSpaces(text), { merge: true });

/** Changes a route's examples in a mapping's text, and leaves every other character of it as it is. */
export class MappingEdit {
  private readonly document: Document;
  private readonly lineEnd: string;

  constructor(
    private readonly text: string,
    private readonly routeKey: string,
  ) {
    this.document = parsed(text);
    this.lineEnd = /\r?\n/.exec(text)?.[0] ?? "\n";
  }

  /** The text with this example in place of the one at `index`, or after the last. */
  withExample(example: ValueObject, index?: number): string {
    const { value: route, key } = this.routePair();
    if (isScalar(route)) return this.checked(this.withShortForm(key, route, example));
    if (isMap(route) && this.isOneLiner(route)) {
      const members = (route.items as Pair<Node, Node>[]).map(
        (pair) => `${this.textOf(pair.key)}: ${this.textOf(pair.value as Node)}`,
      );
      return this.checked(this.spelledOut(key, route, members, example));
    }
    const examples = isMap(route) ? route.get("examples", true) : this.refuse();
    if (examples === undefined) return this.checked(this.withMember(route as YAMLMap, "examples", [example]));
    if (!isSeq(examples)) return this.refuse();
    const replaced = index === undefined ? undefined : (examples.items[index] as Node);
    return this.checked(replaced ? this.replaced(examples, replaced, example) : this.withItem(examples, example));
  }

  /** The text in which the example at `index` names its recording. */
  withRecording(index: number, recording: string): string {
    const example: unknown = this.document.getIn(["routes", this.routeKey, "examples", index], true);
    return isMap(example) ? this.checked(this.withMember(example, "recording", recording)) : this.refuse();
  }

  private routePair(): Pair<Node, Node> {
    const routes = this.document.get("routes", true);
    const pair = isMap(routes)
      ? routes.items.find(({ key }) => isScalar(key) && key.value === this.routeKey)
      : undefined;
    return (pair as Pair<Node, Node> | undefined) ?? this.refuse();
  }

  /** Expands the short form `GET /pens: GetPens` to a map, so that it can take an example. */
  private withShortForm(key: Node, operation: Node, example: ValueObject): string {
    const name = this.textOf(operation);
    if (!this.hasFlowRoutes()) return this.spelledOut(key, operation, [`operation: ${name}`], example);
    return this.spliced(...rangeOf(operation), `{ "operation": ${name}, "examples": [${stringifyJson(example)}] }`);
  }

  /** Writes a route's members one to a line, and then the example. A comment after the route stays with the first. */
  private spelledOut(key: Node, route: Node, [first, ...rest]: string[], example: ValueObject): string {
    const [start, end] = rangeOf(route);
    const indent = " ".repeat(this.columnOf(key) + 2);
    const lineEnd = this.endOfLine(end);
    const lines = [first + this.text.slice(end, lineEnd), ...rest, ...blockOf({ examples: [example] }, indent.length)];
    return this.spliced(this.text.slice(0, start).trimEnd().length, lineEnd, this.lines(lines, indent));
  }

  /** Whether it is `{ operation: GetPens }` on one line, which an example would make too long to read. */
  private isOneLiner(route: YAMLMap): boolean {
    // A node's text leaves out its anchor and its tag.
    const isBare = (node: unknown): boolean => isNode(node) && !node.anchor && !node.tag;
    const isPlain = !route.has("examples") && route.items.every(({ key, value }) => isBare(key) && isBare(value));
    return route.flow === true && isPlain && !this.hasFlowRoutes() && !this.textOf(route).includes("\n");
  }

  private hasFlowRoutes(): boolean {
    return (this.document.get("routes", true) as YAMLMap).flow === true;
  }

  private textOf(node: Node): string {
    return this.text.slice(...rangeOf(node));
  }

  private withMember(map: YAMLMap, name: string, value: Value): string {
    const last = map.items.at(-1) as Pair<Node, Node | null> | undefined;
    const end = last ? endOf(last.value ?? last.key) : rangeOf(map)[0] + 1;
    if (map.flow) return this.spliced(end, end, `${last ? ", " : ""}"${name}": ${stringifyJson(value)}`);
    const column = this.columnOf(last?.key ?? map);
    const at = this.endOfLine(end);
    return this.spliced(at, at, this.lines(blockOf({ [name]: value }, column), " ".repeat(column)));
  }

  private withItem(list: YAMLSeq, item: Value): string {
    const last = list.items.at(-1) as Node | undefined;
    const end = last ? endOf(last) : rangeOf(list)[0] + 1;
    if (list.flow) return this.spliced(end, end, (last ? ", " : "") + stringifyJson(item));
    const [column, at] = [this.columnOf(list), this.endOfLine(end)];
    return this.spliced(at, at, this.lines(blockOf([item], column), " ".repeat(column)));
  }

  private replaced(list: YAMLSeq, old: Node, item: ValueObject): string {
    if (list.flow) return this.spliced(rangeOf(old)[0], endOf(old), stringifyJson(item));
    const column = this.columnOf(old);
    // A block scalar's range includes its line end, which must stay.
    const end = this.text.slice(0, endOf(old)).trimEnd().length;
    return this.spliced(rangeOf(old)[0], end, this.lines(blockOf(item, column), " ".repeat(column)).trimStart());
  }

  private lines(lines: readonly string[], indent: string): string {
    return lines.map((line) => this.lineEnd + indent + line).join("");
  }

  private spliced(start: number, end: number, insertion: string): string {
    return this.text.slice(0, start) + insertion + this.text.slice(end);
  }

  private columnOf(node: Node): number {
    const [start] = rangeOf(node);
    return start - this.text.lastIndexOf("\n", start - 1) - 1;
  }

  /** The end of the last line with text before `at`. A block scalar's range goes beyond that. */
  private endOfLine(at: number): number {
    const from = this.text.slice(0, at).trimEnd().length;
    return from + this.text.slice(from).search(/\r?\n|$/);
  }

  /** Refuses an edit that changes more than the examples of this route, as one under a YAML anchor would. */
  private checked(edited: string): string {
    const rest = (document: Document): unknown => {
      const { routes, ...others } = document.toJS() as { routes: Record<string, unknown> };
      const own = routes[this.routeKey];
      const route = { ...(typeof own === "string" ? { operation: own } : (own as object)), examples: undefined };
      return [others, { ...routes, [this.routeKey]: route }];
    };
    const after = parsed(edited);
    return after.errors.length === 0 && isDeepStrictEqual(rest(after), rest(this.document)) ? edited : this.refuse();
  }

  private refuse(): never {
    const why = "it shares its keys with another route through an anchor; write them out in full";
    throw new RinseError("configuration", `an example cannot be added to ${this.routeKey}: ${why}`);
  }
}

const rangeOf = ({ range }: Node): [number, number] => [range?.[0] ?? 0, range?.[1] ?? 0];

/** Where a node's last value ends. A block's own range takes in the comments after it, which belong to what follows. */
function endOf(node: Node): number {
  if (!(isMap(node) || isSeq(node)) || node.flow) return rangeOf(node)[1];
  const last = node.items.at(-1);
  return endOf(isMap(node) ? ((last as Pair<Node, Node | null>).value ?? (last as Pair<Node>).key) : (last as Node));
}

function flowOf(value: Value): string {
  const options = { collectionStyle: "flow", lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true } as const;
  // Inside a flow list a string gets the strictest quoting, which is safe in any position.
  const text = new Document([value], { customTags: [EXACT_NUMBER], aliasDuplicateObjects: false }).toString(options);
  const inner = text.trim().slice(1, -1).trim();
  return inner.includes("\n") ? stringifyJson(value) : inner;
}

/** Block-style YAML, with flow style for each value that fits on one line. */
function blockOf(value: Value[] | ValueObject, column: number): string[] {
  const entries = Object.entries(value).filter((entry): entry is [string, Value] => entry[1] !== undefined);
  return entries.flatMap(([key, member]) => {
    const head = Array.isArray(value) ? "-" : `${flowOf(key)}:`;
    const line = `${head} ${flowOf(member)}`;
    const isExample = key === "examples" || (isObject(member) && "recording" in member);
    if (!isHolder(member) || Object.keys(member).length === 0 || (column + line.length <= WIDTH && !isExample))
      return line;
    const inner = blockOf(member, column + 2).map((each) => `  ${each}`);
    return Array.isArray(value) ? [`-${inner[0]?.slice(1)}`, ...inner.slice(1)] : [head, ...inner];
  });
}
