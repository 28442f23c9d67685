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
