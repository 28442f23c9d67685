import { readFileSync } from "node:fs";

/** Under `npm start`, one Ctrl-C arrives twice: from the terminal, and from npm. */
const ECHO_MS = 1000;

/** Closes on SIGTERM or Ctrl-C and exits 0. A later signal does not wait. */
export function closeOnSignal(close: () => Promise<void>): void {
  let firstAt: number | undefined;
  const stop = (): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      // A hook module may hold a timer or a connection of its own.
      void close().then(() => process.exit(0));
    } else if (performance.now() - firstAt > ECHO_MS) {
      process.exit(1);
    }
  };
  process.on("SIGTERM", stop).on("SIGINT", stop);
}

const WATCH_MS = 500;

/** npm runs a script in a shell that passes no signal on, so the script has to notice that npm or the shell is gone. */
export function stopWithNpm(): void {
  if (process.env.npm_lifecycle_event !== "start") return;
  const isUnderShell = /^(da|ba|a|z)?sh$/.test(statusOf(process.ppid, "Name") ?? "");
  const ancestors = (): string => `${process.ppid} ${isUnderShell && statusOf(process.ppid, "PPid")}`;
  const first = ancestors();
  const timer = setInterval(() => {
    if (ancestors() === first) return;
    clearInterval(timer);
    process.emit("SIGTERM");
  }, WATCH_MS).unref();
}

/** Only Linux tells this. Elsewhere the shell gives its place to the script, or Ctrl-C reaches both. */
function statusOf(pid: number, field: string): string | undefined {
  try {
    return new RegExp(`^${field}:\\s*(.*)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1];
  } catch {
    return undefined;
  }
}
