import { stampOf } from "./files/stamp.js";

const POLL_MS = 250;

/**
 * Tells when any of a plan's files has changed. It polls, because file events miss swapped symlinks and network
 * drives, and it waits for a quiet moment, so that a file is not read while it is being written.
 */
export class Watcher {
  private readonly stamps = new Map<string, string>();
  private lastSeen = "";
  private timer?: NodeJS.Timeout;

  /**
   * Records the current state of all files, and returns a function that adds a file before it is read. Files are never
   * dropped, because a failed load cannot list the broken import whose repair must trigger the next one.
   */
  restart(): (path: string) => void {
    const { stamps } = this;
    for (const path of stamps.keys()) stamps.set(path, stampOf(path));
    return (path) => {
      if (!stamps.has(path)) stamps.set(path, stampOf(path));
    };
  }

  start(onChange: () => void): void {
    this.timer = setInterval(() => {
      const seen = [...this.stamps.keys()].map(stampOf).join("\n");
      if (seen === this.lastSeen && seen !== [...this.stamps.values()].join("\n")) onChange();
      this.lastSeen = seen;
    }, POLL_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
