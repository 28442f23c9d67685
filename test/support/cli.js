import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { run as runCommand } from "../../dist/cli/program.js";
import { afterTest } from "./cleanup.js";
import { clientFor, eventually } from "./http.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

function spawnRinse(args, { cwd, env, input = "" }) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...process.env, ...env } });
  const run = { child, stdout: "", stderr: "", closed: once(child, "close") };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (run[name] += text));
  child.stdin.on("error", () => {}).end(input);
  afterTest(() => child.kill("SIGKILL") && run.closed);
  return run;
}

/** Runs a command in a process of its own, which must end by itself. */
export async function rinseApart(args, options = {}) {
  const run = spawnRinse(args, options);
  const [code] = await run.closed;
  return { code, stdout: run.stdout, stderr: run.stderr };
}

let latest = Promise.resolve();

/** Runs a command to its end. A new process would spend most of its time loading modules, so it runs in this one if it can. */
export function rinse(args, options = {}) {
  if (options.input !== undefined || /^(serve|demo|mock|hash)$/.test(args[0])) return rinseApart(args, options);
  // The folder, the environment and the output are the process's own, so commands take turns.
  return (latest = latest.catch(() => {}).then(() => runHere(args, options)));
}

async function runHere(args, { cwd = process.cwd(), env }) {
  const [folder, variables] = [process.cwd(), { ...process.env }];
  const printed = { stdout: "", stderr: "" };
  const streams = Object.keys(printed).map((name) => [name, Object.getOwnPropertyDescriptors(process[name])]);
  for (const [name] of streams)
    Object.assign(process[name], { isTTY: false, write: (text) => Boolean((printed[name] += text)) });
  process.chdir(cwd);
  setEnvironment({ ...variables, ...env });
  try {
    await runCommand(args);
    return { code: process.exitCode ?? 0, ...printed };
  } finally {
    process.exitCode = undefined;
    process.chdir(folder);
    setEnvironment(variables);
    for (const [name, own] of streams) {
      for (const key of ["isTTY", "write"]) {
        if (own[key]) Object.defineProperty(process[name], key, own[key]);
        else delete process[name][key];
      }
    }
  }
}

function setEnvironment(variables) {
  for (const name of Object.keys(process.env)) if (variables[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(variables)) if (value !== undefined) process.env[name] = value;
}

/** Starts a command that listens, on a free port, and gives a client for it with `run` and `logs()` on it. */
export async function startRinse(args, options = {}) {
  const run = spawnRinse([...args, "--port", "0"], options);
  const listening = () => /listening on (\S+)/.exec(run.stdout)?.[1];
  await eventually(() => assert.ok(listening() || run.child.exitCode !== null), 60_000);
  assert.ok(listening(), run.stderr);
  const logs = () =>
    run.stdout
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line));
  return Object.assign(clientFor(listening()), { run, logs });
}
