import type { Value } from "../../codec/json/value.js";
import type { Work } from "../../turns.js";
import { type Kind, type Operand, compare, hasOrder } from "./operands.js";
import { isTimeKind, magnitudeOf } from "./times.js";

export interface SortKey extends Operand {
  /** -1 for `desc`. */
  readonly sign: number;
}

type Comparison = (first: number, second: number) => number;

const STEP = 256;

/** Orders items by their keys alone. Nulls come first, as OData has it, then NaN. Equal items keep the service's order. */
export class Sorting {
  private count = 0;
  private readonly listIndexes: Uint32Array;
  /** For each key, each item's value. */
  private readonly columns: Value[][];
  /** A double for each item's first key, which settles most comparisons. */
  private readonly approximations: Float64Array;

  constructor(
    private readonly keys: readonly SortKey[],
    mostItems: number,
  ) {
    this.listIndexes = new Uint32Array(mostItems);
    this.approximations = new Float64Array(mostItems);
    this.columns = keys.map(() => []);
  }

  add(item: Value, listIndex: number): void {
    for (const [rank, { kind, valueFor, sign }] of this.keys.entries()) {
      const value = valueFor(item);
      this.columns[rank]?.push(value);
      if (rank === 0) this.approximations[this.count] = sign * approximationOf(kind, value);
    }
    this.listIndexes[this.count++] = listIndex;
  }

  /** The items' indexes in their list, in order. */
  *indexes(): Work<Uint32Array> {
    const order = yield* mergeSort(this.count, (first, second) => this.compare(first, second));
    for (let at = 0; at < order.length; at++) {
      order[at] = this.listIndexes[order[at] ?? 0] ?? 0;
      if (at % STEP === 0) yield;
    }
    return order;
  }

  private compare(first: number, second: number): number {
    let order = (this.approximations[first] ?? 0) - (this.approximations[second] ?? 0);
    for (let rank = 0; !order && rank < this.keys.length; rank++) {
      const { kind, sign } = this.keys[rank] as SortKey;
      const a = this.columns[rank]?.[first] ?? null;
      const b = this.columns[rank]?.[second] ?? null;
      const found = a === null || b === null ? NaN : compare(kind, a, b);
      order = sign * (Number.isNaN(found) ? rankOf(kind, a) - rankOf(kind, b) : found);
    }
    return order;
  }
}

/** The numbers below `count`, in order. `Array.sort` cannot be interrupted. */
function* mergeSort(count: number, order: Comparison): Work<Uint32Array> {
  let [from, to] = [new Uint32Array(count), new Uint32Array(count)];
  for (let at = 0; at < count; at++) from[at] = at;
  for (let width = 1; width < count; width *= 2, [from, to] = [to, from]) {
    for (let start = 0; start < count; start += 2 * width) {
      const middle = Math.min(start + width, count);
      const end = Math.min(middle + width, count);
      for (let at = start, left = start, right = middle; at < end; at++) {
        const takesLeft = right >= end || (left < middle && order(from[left] ?? 0, from[right] ?? 0) <= 0);
        to[at] = from[takesLeft ? left++ : right++] ?? 0;
        if (at % STEP === 0) yield;
      }
    }
  }
  return from;
}

/** NaN when a double says nothing of the value's place. */
function approximationOf(kind: Kind, value: Value): number {
  if (value === null) return NaN;
  if (isTimeKind(kind)) return magnitudeOf(kind, String(value))?.wholeMs ?? NaN;
  return kind === "number" ? Number(value) : NaN;
}

function rankOf(kind: Kind, value: Value): number {
  if (value === null) return 0;
  return hasOrder(kind, value) ? 2 : 1;
}
