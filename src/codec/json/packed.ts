import { getHeapStatistics } from "node:v8";
import { RinseError } from "../../errors.js";
import { parseJson } from "./parse.js";
import { stringifyJson } from "./stringify.js";
import { type Value, type ValueObject, isHolder, keysOf, mapValues, put } from "./value.js";

// A list of small items takes up to 16 times its XML as JavaScript values, and less than its XML as JSON. So a large
// list or dictionary is kept as JSON, behind a proxy that unpacks it for code that looks inside. Code that only passes
// over it uses `runsOf`, `itemsOf`, `membersOf` or `partsToEdit`, which leave it packed.

/** Some items in a row, as JSON with a comma before each. */
export interface PackedRun {
  json: Buffer;
  readonly length: number;
}

export type Run = Value[] | PackedRun;
export type Entry = [key: string, value: Value];

interface PackedState {
  /** A dictionary's items are entries. */
  readonly runs: Run[];
  /** What `sizeOf` gave before it was packed. */
  readonly size: number;
}

const packed = new WeakMap<object, PackedState>();

export const packedSizeOf = (holder: object): number | undefined => packed.get(holder)?.size;

export const runsOf = (list: Value[]): readonly Run[] => [...(packed.get(list)?.runs ?? [list])];

export function itemsOf(list: Value[]): Iterable<Value> {
  return packed.has(list) ? itemsIn(runsOf(list)) : list;
}

export function* membersOf(object: ValueObject): Iterable<Entry> {
  const runs = packed.get(object)?.runs;
  if (runs) return yield* itemsIn(runs) as Iterable<Entry>;
  for (const key of keysOf(object)) {
    const member = object[key];
    if (member !== undefined) yield [key, member];
  }
}

function* itemsIn(runs: readonly Run[]): Iterable<Value> {
  for (const run of runs) yield* unpacked(run);
}

export const runOf = (items: Value[]): PackedRun => ({
  json: Buffer.from(`,${stringifyJson(items).slice(1, -1)}`),
  length: items.length,
});

/**
 * For code that changes values in place: the holder itself, or each run of a packed one, which is packed again
 * afterwards. A dictionary's runs hold entries. `isWanted` can pass over a run by its JSON.
 */
export function* partsToEdit<T extends Value[] | ValueObject>(
  holder: T,
  isWanted?: (json: Buffer) => boolean,
): Iterable<T | Value[]> {
  const runs = packed.get(holder)?.runs;
  if (!runs) return yield holder;
  for (const run of runs) {
    if (!Array.isArray(run) && isWanted?.(run.json) === false) continue;
    const items = unpacked(run);
    yield items;
    if (!Array.isArray(run)) run.json = runOf(items).json;
  }
}

/** Like `partsToEdit`, but yields a list's items or a dictionary's values. */
export function* valuesToEdit(holder: Value[] | ValueObject): Iterable<Value> {
  for (const part of partsToEdit(holder)) {
    if (!Array.isArray(part)) for (const [, value] of membersOf(part)) yield value;
    else if (Array.isArray(holder)) yield* part;
    else for (const [, value] of part as Entry[]) yield value;
  }
}

/** As `clone`, but a packed list stays packed, and shares its bytes until they are changed. */
export function copyOf(value: Value): Value {
  if (!isHolder(value)) return value;
  if (!Array.isArray(value)) return mapValues(value, copyOf);
  const state = packed.get(value);
  if (!state) return value.map(copyOf);
  return packedList(
    state.runs.map((run) => (Array.isArray(run) ? run.map(copyOf) : { ...run })),
    value.length,
    state.size,
  );
}

/** The part of V8's heap limit that belongs to the young generation. */
const YOUNG_BYTES = 48 * 1024 * 1024;

/** Unpacks a run. It fails the request when the heap is nearly full, so that the process does not crash. */
function unpacked(run: Run): Value[] {
  if (Array.isArray(run)) return run;
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (used > 0.9 * (limit - YOUNG_BYTES)) {
    const internal = "the heap is nearly full; raise Node's --max-old-space-size";
    throw new RinseError("bad-reply", "The service's reply is too large for what this route does with it.", {
      internal,
    });
  }
  return parseJson(`[${run.json.toString("utf8", 1)}]`, Infinity) as Value[];
}

/** An array that unpacks its runs only as far as it is read, so that a long read can still be paused. */
export function packedList(runs: Run[], length: number, size: number): Value[] {
  const items: Value[] = [];
  const rest = runs.toReversed();
  const state = {
    size,
    get runs() {
      return [items, ...rest.toReversed()];
    },
  };
  const unpack = (key?: string | symbol): void => {
    const wanted = key === undefined ? Infinity : Number(String(key)) + 1;
    while (rest.length > 0 && items.length < wanted) for (const item of unpacked(rest.pop() as Run)) items.push(item);
    if (rest.length === 0) packed.delete(list);
  };
  const list: Value[] = new Proxy(items, {
    ...unpackingTraps(unpack),
    get(target, key) {
      if (key === "length" && rest.length > 0) return length;
      unpack(key);
      return Reflect.get(target, key);
    },
  });
  packed.set(list, state);
  return list;
}

/** An object that unpacks all its entries when one of them is asked for. */
export function packedDictionary(runs: Run[], has: (key: string) => boolean, size: number): ValueObject {
  const object: ValueObject = {};
  const unpack = (wanted?: string | symbol): void => {
    if (wanted !== undefined && !(typeof wanted === "string" && has(wanted))) return;
    if (packed.delete(dictionary)) for (const [key, value] of itemsIn(runs) as Iterable<Entry>) put(object, key, value);
  };
  const dictionary: ValueObject = new Proxy(object, unpackingTraps(unpack));
  packed.set(dictionary, { runs, size });
  return dictionary;
}

/** `unpack` gets the key that is read, or nothing when all must be there. Assignments arrive as `defineProperty`. */
function unpackingTraps<T extends object>(unpack: (key?: string | symbol) => void): ProxyHandler<T> {
  const from = (target: T, key?: string | symbol): T => {
    unpack(key);
    return target;
  };
  return {
    get: (target, key) => Reflect.get(from(target, key), key),
    has: (target, key) => Reflect.has(from(target, key), key),
    getOwnPropertyDescriptor: (target, key) => Reflect.getOwnPropertyDescriptor(from(target), key),
    ownKeys: (target) => Reflect.ownKeys(from(target)),
    defineProperty: (target, key, property) => Reflect.defineProperty(from(target), key, property),
    deleteProperty: (target, key) => Reflect.deleteProperty(from(target), key),
    preventExtensions: (target) => Reflect.preventExtensions(from(target)),
  };
}
