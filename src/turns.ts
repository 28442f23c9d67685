import { setTimeout as delay } from "node:timers/promises";

/** Long work, which yields wherever it can be interrupted: at least once for each millisecond or so. */
export type Work<T> = Generator<void, T, void>;

const [SHORTEST_TURN_MS, LONGEST_TURN_MS] = [0.5, 4];
/** Garbage collections come in bursts. After one, work rests, so that the requests that it held up do not meet the next. */
const [STALL_MS, REST_MS] = [20, 5];

const waiting: (() => void)[] = [];

function resumeNext(): void {
  waiting.shift()?.();
  if (waiting.length > 0) setImmediate(resumeNext);
}

/** Lets other requests go first. One waiter resumes in each turn of the event loop, however many large messages there are. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) setImmediate(resumeNext);
  });
}

/** Does work a few milliseconds at a time. It gives a promise only when the first turn was not enough. */
export function inTurns<T>(work: Work<T>): T | Promise<T> {
  const step = oneTurnOf(work, LONGEST_TURN_MS);
  return step.done ? step.value : laterTurnsOf(work);
}

/**
 * A turn is about as long as the wait for it. A small request needs several passes of the event loop, so it gets through
 * quickly, and on a busy gateway long work still has its share.
 */
async function laterTurnsOf<T>(work: Work<T>): Promise<T> {
  for (;;) {
    const paused = performance.now();
    await nextTurn();
    const resumed = performance.now();
    const step = oneTurnOf(work, Math.min(Math.max(resumed - paused, SHORTEST_TURN_MS), LONGEST_TURN_MS));
    if (step.done) return step.value;
    if (performance.now() - resumed > STALL_MS) await delay(REST_MS);
  }
}

function oneTurnOf<T>(work: Work<T>, ms: number): IteratorResult<void, T> {
  let step = work.next();
  if (step.done) return step;
  for (const end = performance.now() + ms; !step.done && performance.now() < end;) step = work.next();
  return step;
}

/** Runs work to its end without yielding, for synchronous callers such as `createCodec`. */
export function atOnce<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
