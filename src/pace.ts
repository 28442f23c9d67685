import { type Work, atOnce } from "./turns.js";

/** A step is about what one small value takes, so this many take well under a millisecond. */
const STEPS_PER_YIELD = 512;
const CHARACTERS_PER_STEP = 32;
export const SLICE_LENGTH = 16 * 1024;

// One count serves all work. A yield that comes early costs nothing, since `inTurns` goes by the clock.
let steps = 0;

/** Counts a step of long work, and says whether it is time to yield. */
export function isDue(): boolean {
  if (++steps < STEPS_PER_YIELD) return false;
  steps = 0;
  return true;
}

/** Counts the reading of a text, so that a few long values weigh as much as many short ones. */
export function countText(length: number): void {
  steps += Math.floor(length / CHARACTERS_PER_STEP);
}

/** A text in slices that are each handled in a moment. A surrogate pair stays together. */
export function* slicesOf(text: string, size = SLICE_LENGTH): Iterable<string> {
  for (let start = 0; start < text.length;) {
    const end = start + size + ((text.codePointAt(start + size - 1) ?? 0) > 0xffff ? 1 : 0);
    yield text.slice(start, end);
    start = end;
  }
}

/** Makes V8 flatten a concatenated string, which until then takes tens of bytes for each part. */
export function flattened(text: string): string {
  Buffer.byteLength(text);
  return text;
}

/** Empties `chunks` as it goes, so that they can be freed. */
export function* concatenated(chunks: Buffer[]): Work<Buffer> {
  const whole = Buffer.allocUnsafe(chunks.reduce((sum, { length }) => sum + length, 0));
  for (let end = whole.length, chunk = chunks.pop(); chunk; chunk = chunks.pop()) {
    chunk.copy(whole, (end -= chunk.length));
    yield;
  }
  return whole;
}

const RUN_LENGTH = 1024;

/** A sorted copy, by merging. It is stable. */
export function* sorted<T>(items: readonly T[], compare: (a: T, b: T) => number): Work<T[]> {
  if (items.length <= RUN_LENGTH) {
    steps += items.length;
    return items.toSorted(compare);
  }
  const middle = items.length >> 1;
  const left = yield* sorted(items.slice(0, middle), compare);
  const right = yield* sorted(items.slice(middle), compare);
  const merged = new Array<T>(items.length);
  for (let l = 0, r = 0; l + r < merged.length;) {
    const takesLeft = r === right.length || (l < left.length && compare(left[l] as T, right[r] as T) <= 0);
    merged[l + r] = (takesLeft ? left[l++] : right[r++]) as T;
    if (isDue()) yield;
  }
  return merged;
}

/** A string, or a generator that produces one. Small values avoid the cost of a generator this way. */
export type TextOrWork = string | undefined | Work<string | undefined>;

export function textAtOnce(found: TextOrWork): string | undefined {
  return typeof found === "object" ? atOnce(found) : found;
}

export function* textInTurns(found: TextOrWork): Work<string | undefined> {
  return typeof found === "object" ? yield* found : found;
}

/** The first thing that `find` finds in a slice of the text. */
export function findInSlices(text: string, find: (slice: string) => string | undefined): TextOrWork {
  return text.length <= SLICE_LENGTH ? find(text) : findingInSlices(text, find);
}

function* findingInSlices(text: string, find: (slice: string) => string | undefined): Work<string | undefined> {
  for (const slice of slicesOf(text)) {
    const found = find(slice);
    if (found) return found;
    yield;
  }
  return undefined;
}
