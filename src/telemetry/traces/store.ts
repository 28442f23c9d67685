import type { Trace } from "./trace.js";

/** How many characters of each body a gateway keeps. */
const BODY_LENGTH = 16 * 1024;

/** The latest traces of this replica. */
export class TraceStore {
  private readonly kept = new Map<number, Trace>();
  private count = 0;

  constructor(
    readonly keep: number,
    readonly bodyLength = BODY_LENGTH,
  ) {}

  add(trace: Trace): void {
    this.kept.set(++this.count, trace);
    this.kept.delete(this.count - this.keep);
  }

  /** The newest first, each with a number that no other has. */
  latest(): [number, Trace][] {
    return [...this.kept].reverse();
  }
}
