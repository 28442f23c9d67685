/** Half of libuv's pool, whose other threads look up names and read files. */
const MOST_THREADS = 2;
let busy = 0;
const waiting: (() => void)[] = [];

async function onThread<T>(work: () => Promise<T> | T): Promise<T> {
  if (busy < MOST_THREADS) busy++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else busy--;
  }
}

/** Runs one account's native calls in order, so that a slow KDC holds one thread, and nothing in use is freed. */
export class KdcQueue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T> | T): Promise<T> {
    const result = this.last.then(() => onThread(work));
    this.last = result.catch(() => {});
    return result;
  }
}
