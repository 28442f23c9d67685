import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { runHere } from "./commands-here.js";
import { clientFor, eventually } from "./http.js";
import { runNode } from "./processes.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

const outcomeOf = async (run) => ({ code: await run.closed, stdout: run.stdout, stderr: run.stderr });

/** Runs a command to its end. The options are `cwd`, `env` and `input`. */
export const rinse = async (args, options = {}) => outcomeOf(await runHere(args, options));

/** The same in a process of its own, which must end by itself. */
export const rinseApart = (args, options) => outcomeOf(runNode([MAIN, ...args], options));

/** Starts a command that listens, on a free port, and gives a client for it with `run` and `logs()` on it. */
export const startRinse = async (args, options = {}) => clientOf(await runHere([...args, "--port", "0"], options));

/** The same in a process of its own, for tests of what only a process has: real signals, pipes, a heap. */
export async function startRinseApart(args, options) {
  const run = runNode([MAIN, ...args, "--port", "0"], options);
  await eventually(() => assert.ok(urlOf(run) || run.child.exitCode !== null), 60_000);
  return clientOf(run);
}

const urlOf = ({ stdout }) => /listening on (\S+)/.exec(stdout)?.[1];

function clientOf(run) {
  assert.ok(urlOf(run), run.stderr);
  const logs = () =>
    run.stdout
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line));
  return Object.assign(clientFor(urlOf(run)), { run, logs });
}
