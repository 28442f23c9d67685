import { ShardedMap } from "../sharded-map.js";
import { type Entry, type Run, packedDictionary, packedList, runOf } from "./packed.js";
import { sizeOf } from "./pieces.js";
import { type Value, type ValueObject, put } from "./value.js";

/** Says whether new items are grouped into runs, and whether finished runs are stored as JSON text. */
export interface Packing {
  readonly makesRuns: boolean;
  readonly makesJson: boolean;
}

const RUN_SIZE = 128 * 1024;
/** A run that ends with a large item stays as it is, since it could not be written in one short step. */
const LARGEST_PACKED = 4 * RUN_SIZE;

/** Collects a list, and packs it if it grows large. An item may change until the next one is added. */
export class ListBuilder {
  length = 0;
  protected items: Value[] = [];
  protected runs?: Run[];
  protected size = 0;
  /** How many of `items` are counted in `runSize`. */
  private measured = 0;
  private runSize = 0;

  constructor(private readonly packing: Packing) {}

  add(item: Value): void {
    if (this.packing.makesRuns && this.measure() >= RUN_SIZE) this.endRun();
    this.items.push(item);
    this.length++;
  }

  end(): Value[] {
    return this.runs ? packedList(this.endRun(), this.length, this.size) : this.items;
  }

  protected endRun(): Run[] {
    const { items } = this;
    const size = this.measure();
    const runs = (this.runs ??= []);
    if (size > LARGEST_PACKED || !this.packing.makesJson) runs.push(items);
    else runs.push(runOf(items));
    this.size += size;
    this.items = [];
    this.measured = this.runSize = 0;
    return runs;
  }

  private measure(): number {
    // What cannot be JSON cannot be measured as JSON either, so such items are only counted.
    for (const { makesJson } = this.packing; this.measured < this.items.length; this.measured++)
      this.runSize += sizeOf(makesJson ? this.items[this.measured] : null, LARGEST_PACKED);
    return this.runSize;
  }
}

/** Collects a dictionary, and packs it if it grows large. */
export class DictionaryBuilder extends ListBuilder {
  private readonly keys = new ShardedMap<true>();

  has(key: string): boolean {
    return this.keys.get(key) ?? false;
  }

  set(key: string, value: Value): void {
    this.keys.set(key, true);
    this.add([key, value]);
  }

  toObject(): ValueObject {
    if (this.runs) return packedDictionary(this.endRun(), (key) => this.has(key), this.size);
    const object: ValueObject = {};
    for (const [key, value] of this.items as Entry[]) put(object, key, value);
    return object;
  }
}
