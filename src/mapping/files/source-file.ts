import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Document, LineCounter, type YAMLMap, isAlias, isMap, isNode, isScalar, isSeq, parseDocument } from "yaml";
import { type Path, type ValueObject, put, toPointer } from "../../codec/json/value.js";
import { whyUnreadable } from "../../errors.js";
import { decodeFile } from "../../xml/charset.js";
import { normalizeLineEnds } from "../../xml/escape.js";
import { expand } from "./environment.js";
import type { Problem } from "./problems.js";
import { BACKSLASH, isMangledPath, syntaxMistakesIn, withPlainSpaces } from "./yaml-errors.js";

/** Where a value stands, and how it was written. */
export interface Origin {
  readonly keyOffset: number;
  readonly valueOffset: number;
  /** A scalar's text, before variables are replaced and before YAML makes `007` the number 7. */
  readonly written?: string;
  readonly isSubstituted?: boolean;
  /** It has a variable that is not set. */
  readonly isUnset?: boolean;
}

export interface SourceOptions {
  /** What its relative paths start from. By default its own folder. */
  readonly folder?: string;
  /** The pointers of keys to pass over. */
  readonly skips?: (pointer: string) => boolean;
  /** The pointers of values whose variables need not be set. One that is not gives an empty text. */
  readonly excuses?: (pointer: string) => boolean;
}

const MAX_VALUES = 500_000;
const MAX_DEPTH = 100;

/** A YAML or JSON file as plain data that remembers each key's line and column. */
export class SourceFile {
  /** Undefined when the file cannot be parsed. */
  data: unknown;
  readonly origins = new Map<string, Origin>();
  /** The pointers of values that are already reported and taken out. Their absence is no further mistake. */
  readonly spoiled = new Set<string>();
  private readonly lines = new LineCounter();
  private text = "";

  constructor(
    readonly path: string,
    readonly problems: Problem[],
    private readonly options: SourceOptions = {},
  ) {}

  read(): this {
    try {
      return this.parse(decodeFile(readFileSync(this.path)));
    } catch (error) {
      const message = whyUnreadable(error);
      const line = Number(/\(line (\d+)\)/.exec(message)?.[1]) || undefined;
      this.problems.push({
        severity: "error",
        file: this.path,
        line,
        column: 1,
        message: `cannot be read: ${message}`,
      });
      return this;
    }
  }

  parse(text: string): this {
    this.text = withPlainSpaces(normalizeLineEnds(text));
    const options = { lineCounter: this.lines, prettyErrors: false, resolveKnownTags: false, schema: "core" };
    const document = parseDocument(this.text, options);
    for (const { offset, message } of syntaxMistakesIn(document, this.text)) this.reportAt(offset, message, "error");
    if (document.errors.every(({ code }) => code === "DUPLICATE_KEY"))
      this.data = this.convert(document.contents, [], 0, document) ?? {};
    return this;
  }

  /** Moves the recorded positions of a misspelt key to the key that was meant. */
  respell(path: Path, meant: Path): void {
    const [from, to] = [toPointer(path), toPointer(meant)];
    for (const [pointer, origin] of [...this.origins]) {
      if (!`${pointer}/`.startsWith(`${from}/`)) continue;
      this.origins.set(to + pointer.slice(from.length), origin);
      if (this.spoiled.delete(pointer)) this.spoiled.add(to + pointer.slice(from.length));
    }
  }

  get source(): string {
    return this.text;
  }

  report(path: Path, part: "key" | "value", message: string, severity: Problem["severity"] = "error"): void {
    const origin = this.origins.get(toPointer(path));
    if (origin) this.reportAt(part === "key" ? origin.keyOffset : origin.valueOffset, message, severity);
    else if (this.origins.size > 0 && path.length > 0) this.report(path.slice(0, -1), "key", message, severity);
    else
      this.problems.push({
        severity,
        file: this.path,
        message: path.length > 0 ? `${path.join(".")}: ${message}` : message,
      });
  }

  /** Resolves a path relative to the file. Windows backslashes are accepted. */
  resolve(written: string): string {
    return resolve(this.options.folder ?? dirname(this.path), written.replaceAll("\\", "/"));
  }

  private reportAt(offset: number, message: string, severity: Problem["severity"]): void {
    const { line, col } = this.lines.linePos(offset);
    this.problems.push({
      severity,
      message,
      file: this.path,
      line,
      column: col,
      source: () => this.text,
    });
  }

  private convert(written: unknown, path: Path, keyOffset: number, document: Document): unknown {
    const node = isAlias(written) ? written.resolve(document) : written;
    const valueOffset =
      isNode(written) && written.range?.[1] !== written.range?.[0] ? (written.range?.[0] ?? 0) : keyOffset;
    const pointer = toPointer(path);
    this.origins.set(pointer, { keyOffset, valueOffset });
    if (isAlias(written) && !node)
      return this.spoil(path, `the anchor &${written.source} is not defined; if this is text, put quotes around it`);
    if (path.length > MAX_DEPTH || this.origins.size > MAX_VALUES)
      return this.spoil(path, "an alias here refers to itself or expands too far; write the value out");
    if (isMap(node)) return this.convertMap(node, path, document);
    if (isSeq(node)) {
      return node.items.map((item, index) =>
        this.convert(item, [...path, index], (isNode(item) && item.range?.[0]) || valueOffset, document),
      );
    }
    if (!isScalar(node)) return null;
    const { text, values, mistakes } = expand(typeof node.value === "string" ? node.value : "");
    this.origins.set(pointer, {
      keyOffset,
      valueOffset,
      isSubstituted: values.length > 0,
      isUnset: mistakes.length > 0,
      written: typeof node.value === "string" ? node.value : node.source,
    });
    if (!this.options.excuses?.(pointer)) for (const mistake of mistakes) this.spoil(path, mistake);
    if (node.type === "QUOTE_DOUBLE" && isMangledPath(text)) this.spoil(path, BACKSLASH);
    return typeof node.value === "string" ? text : node.value;
  }

  private convertMap(map: YAMLMap, path: Path, document: Document, merges = 0): ValueObject {
    const object: ValueObject = {};
    const isMerge = ({ key }: { key: unknown }): boolean => isScalar(key) && key.source === "<<";
    for (const { value } of merges < 10 ? map.items.filter(isMerge) : []) {
      for (const each of isSeq(value) ? value.items.toReversed() : [value]) {
        const merged = isAlias(each) ? each.resolve(document) : each;
        if (isMap(merged)) Object.assign(object, this.convertMap(merged, path, document, merges + 1));
        else this.reportAt((isNode(each) && each.range?.[0]) || 0, "<< takes an alias of a set of keys", "error");
      }
    }
    for (const { key, value } of map.items.filter((pair) => !isMerge(pair))) {
      const offset = (isNode(key) && key.range?.[0]) || 0;
      const name = isScalar(key) ? String(key.source ?? key.value) : undefined;
      if (name === undefined) this.reportAt(offset, "a key that starts with { or [ needs quotes around it", "error");
      else if (this.options.skips?.(toPointer([...path, name]))) continue;
      else put(object, name, this.convert(value, [...path, name], offset, document) as ValueObject);
    }
    return object;
  }

  private spoil(path: Path, message: string): null {
    if (this.spoiled.size < 100) this.report(path, "value", message);
    this.spoiled.add(toPointer(path));
    return null;
  }
}
