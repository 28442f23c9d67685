import { afterTest } from "./cleanup.js";

export const HOUR = 3_600_000;

/** Puts both clocks forward until the test ends. Timers go on as they were. */
export function skipTime(ms) {
  for (const clock of [Date, performance]) {
    const { now } = clock;
    clock.now = () => now.call(clock) + ms;
    afterTest(() => void (clock.now = now));
  }
}

/** Makes the intervals that start during this test ten times shorter. */
export function hurryIntervals() {
  const { setInterval } = globalThis;
  globalThis.setInterval = (callback, ms) => setInterval(callback, ms / 10);
  afterTest(() => Object.assign(globalThis, { setInterval }));
}
