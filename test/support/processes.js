import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterTest } from "./cleanup.js";
import { LATE_OPTIMISING } from "./v8-flags.cjs";

/**
 * Runs Node until it exits or the test ends. The run has `child`, `stdout`, `stderr`, `kill(signal)`, and `closed`, a
 * promise of the exit code.
 */
export function runNode(args, { cwd, env } = {}) {
  const child = spawn(process.execPath, [...LATE_OPTIMISING, "--single-threaded-gc", ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const closed = once(child, "close").then(([code]) => code);
  const run = { child, stdout: "", stderr: "", kill: (signal) => child.kill(signal), closed };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (run[name] += text));
  afterTest(() => child.kill("SIGKILL") && closed);
  return run;
}
