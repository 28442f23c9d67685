import { RinseError } from "../errors.js";
import type { Work } from "../turns.js";
import { DictionaryBuilder, ListBuilder, type Packing } from "./json/builders.js";
import { itemsOf, membersOf, packedSizeOf } from "./json/packed.js";
import { ExactNumber, type Value, type ValueObject, isHolder, pointerStep, put, toPointer } from "./json/value.js";
import { Placeholder, Reference, Target, Unassembled } from "./placeholders.js";
import type { Reading } from "./reading.js";

/** About what a value costs as XML, besides its text. */
const BYTES_PER_VALUE = 16;
/** Measuring a smaller target again is faster than caching its size. */
const SMALLEST_REMEMBERED = 1024;
const VALUES_PER_STEP = 256;

type Key = string | number;

/**
 * Replaces the references in a value by copies of their targets. A small message can stand for a huge one, so it is
 * measured first, which builds nothing.
 */
export class Inlining {
  /** What the references add, once it is measured. */
  private added = 0;
  private cycles = 0;
  private visited = 0;
  /** The keys that lead to the current value. */
  private readonly path: Key[] = [];
  /** The ids of the values around the current one, by depth. */
  private readonly ancestors: (string | undefined)[] = [];
  /** The targets that have no cycle, and how deep they are known to fit. */
  private readonly sizes = new Map<Value, { readonly bytes: number; readonly depth: number }>();
  private readonly packing: Packing;

  /** A cycle's pointer starts at `base`, the part that the caller gets. */
  constructor(
    private readonly reading: Reading,
    private readonly root: Value,
    private readonly base: readonly string[] = [],
  ) {
    this.packing = { makesRuns: reading.packsFrom < Infinity, makesJson: true };
  }

  *measure(): Work<void> {
    if (this.reading.references.hasPlaceholders) yield* this.measureValue(this.root, false);
  }

  *copy(): Work<Value> {
    return this.reading.references.hasPlaceholders ? yield* this.copyValue(this.root) : this.root;
  }

  private *measureValue(value: Value, isWithinCopy: boolean): Work<void> {
    const id = idOf(value);
    const cycle = this.cycleTo(id);
    if (cycle !== undefined) {
      this.cycles++;
      return this.add(cycle.reduce<number>((bytes, key) => bytes + pointerStep(key).length, BYTES_PER_VALUE));
    }
    const isCopy = isWithinCopy || value instanceof Reference || (value instanceof Target && value.isPlaced);
    if (value instanceof Target && !isCopy) value.isPlaced = true;
    const content = value instanceof Placeholder ? yield* this.contentOf(value) : value;
    const { added, cycles, path } = this;
    const depth = path.length;
    const known = isCopy && id !== undefined ? this.sizes.get(content) : undefined;
    if (known && depth <= known.depth) return this.add(known.bytes);
    if (isCopy) this.add(bytesOf(content));
    if (!isHolder(content)) return;
    this.ancestors.push(id);
    for (const [key, member] of childrenOf(content)) {
      this.checkDepth(depth + 1);
      if (++this.visited % VALUES_PER_STEP === 0) yield;
      if (isCopy) this.add((typeof key === "string" ? key.length : 0) + (isHolder(member) ? 0 : bytesOf(member)));
      if (!isHolder(member)) continue;
      path.push(key);
      yield* this.measureValue(member, isCopy);
      path.pop();
    }
    this.ancestors.pop();
    const bytes = this.added - added;
    if (isCopy && id !== undefined && cycles === this.cycles && bytes >= SMALLEST_REMEMBERED)
      this.sizes.set(content, { bytes, depth });
  }

  private *copyValue(value: Value): Work<Value> {
    const id = idOf(value);
    const cycle = this.cycleTo(id);
    if (cycle !== undefined) return { $ref: fragmentOf(toPointer(cycle)) };
    const content = value instanceof Placeholder ? yield* this.contentOf(value) : value;
    if (!isHolder(content)) return content;
    const list = Array.isArray(content) ? new ListBuilder(this.packing) : undefined;
    const dictionary = !list && packedSizeOf(content) ? new DictionaryBuilder(this.packing) : undefined;
    const object: ValueObject = {};
    this.ancestors.push(id);
    for (const [key, member] of childrenOf(content)) {
      if (++this.visited % VALUES_PER_STEP === 0) yield;
      this.path.push(key);
      const copy = isHolder(member) ? yield* this.copyValue(member) : member;
      this.path.pop();
      if (typeof key === "number") list?.add(copy);
      else if (dictionary) dictionary.set(key, copy);
      else put(object, key, copy);
    }
    this.ancestors.pop();
    return list?.end() ?? dictionary?.toObject() ?? object;
  }

  /** The path of the value around the current one that has this id. It cannot lead out of what the caller gets. */
  private cycleTo(id: string | undefined): Key[] | undefined {
    const depth = id === undefined ? -1 : this.ancestors.lastIndexOf(id);
    if (depth < 0) return undefined;
    const start = this.base.every((key, index) => String(this.path[index]) === key) ? this.base.length : 0;
    return depth < start ? undefined : this.path.slice(start, depth);
  }

  /** What a placeholder stands for, with those inside it left as they are. */
  private *contentOf(value: Value): Work<Value> {
    const target = yield* this.follow(value);
    if (!(target instanceof Unassembled)) return target;
    return (target.assembled ??= yield* target.assemble((part) => this.follow(part)));
  }

  /** A reference may lead to another. */
  private *follow(value: Value): Work<Value> {
    let current = value;
    for (let hops = 0; current instanceof Reference || current instanceof Target; hops++) {
      this.checkDepth(hops);
      if (hops > 0) this.add(BYTES_PER_VALUE);
      current = current instanceof Target ? current.inPlace : yield* this.reading.references.valueOf(current);
    }
    return current;
  }

  private add(bytes: number): void {
    this.added += bytes;
    this.reading.inflate(bytes);
  }

  private checkDepth(depth: number): void {
    const limit = this.reading.limits.depth;
    if (depth > limit) throw new RinseError("malformed", `its references nest deeper than the limit of ${limit}`);
  }
}

function idOf(value: Value): string | undefined {
  return value instanceof Reference || value instanceof Target ? value.id : undefined;
}

function childrenOf(holder: Value[] | ValueObject): Iterable<[Key, Value]> {
  return Array.isArray(holder) ? numbered(itemsOf(holder)) : membersOf(holder);
}

function* numbered(items: Iterable<Value>): Iterable<[number, Value]> {
  let index = 0;
  for (const item of items) yield [index++, item];
}

/** As a URL's fragment. The detour through UTF-8 mends a lone surrogate, which `encodeURI` refuses. */
function fragmentOf(pointer: string): string {
  return `#${encodeURI(Buffer.from(pointer).toString()).replaceAll("#", "%23")}`;
}

function bytesOf(value: Value): number {
  if (typeof value === "string") return BYTES_PER_VALUE + value.length;
  return BYTES_PER_VALUE + (value instanceof ExactNumber ? value.text.length : 0);
}
