// A new process spends a second on loading modules. So a command runs in this one, with stand-ins for what a process
// has of its own: the folder, the environment, the three streams, the signals and the exit.
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readFileSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { format } from "node:util";
import sonicBoom from "sonic-boom";
import { run as runCommand } from "../../dist/cli/program.js";
import { afterTest } from "./cleanup.js";

const EVENTS = ["SIGTERM", "SIGINT", "SIGHUP", "uncaughtException"];

let latest = Promise.resolve();

/**
 * Gives the run once the command has ended or is listening: `stdout`, `stderr`, `kill(signal)`, and `closed`, a promise
 * of the exit code. Commands take turns, because they share the process.
 */
export function runHere(args, options) {
  return (latest = latest.catch(() => {}).then(() => start(args, options)));
}

async function start(args, { cwd = process.cwd(), env, input = "" }) {
  const { fd, output } = newOutput();
  const run = {
    stderr: "",
    get stdout() {
      return readFileSync(output, "utf8");
    },
  };
  const print = (...parts) => void writeSync(fd, `${format(...parts)}\n`);
  // These last as long as the command does. Mocha's reporter needs process.stdout sooner, and has its own console.log.
  const lasting = [
    enter(cwd, env),
    replace(process.stderr, { isTTY: false, write: (text) => Boolean((run.stderr += text)) }),
    replace(console, { log: print, info: print, debug: print }),
  ];
  const leave = () => lasting.forEach((restore) => restore());
  const { SonicBoom } = sonicBoom;
  const standIns = [
    replace(process, { stdin: Readable.from([input]) }),
    replace(process.stdout, { isTTY: false, write: (text) => writeSync(fd, text) > 0 }),
    // The log writes to descriptor 1, past process.stdout.
    replace(sonicBoom, {
      SonicBoom: new Proxy(SonicBoom, { construct: (_, [options]) => new SonicBoom({ ...options, fd }) }),
    }),
  ];
  const takeListeners = watchListeners();
  let listeners;
  try {
    await runCommand(args);
    run.closed = Promise.resolve(process.exitCode ?? 0);
  } finally {
    process.exitCode = undefined;
    for (const restore of standIns) restore();
    listeners = takeListeners();
    if (listeners.SIGTERM.length === 0) leave();
  }
  return listeners.SIGTERM.length === 0 ? run : keepListening(run, listeners, leave);
}

/** A file for standard output, until the test ends. */
function newOutput() {
  const output = join(tmpdir(), `rinse-test-${randomUUID()}`);
  const fd = openSync(output, "ax");
  afterTest(() => (closeSync(fd), unlinkSync(output)));
  return { fd, output };
}

function keepListening(run, listeners, leave) {
  let exit, stopped;
  run.closed = new Promise((resolve) => (exit = resolve));
  run.kill = (signal) => {
    if (signal !== "SIGHUP") stopped ??= run.closed.then(replace(process, { exit }));
    for (const listener of listeners[signal]) listener();
  };
  afterTest(async () => {
    if (!stopped) run.kill("SIGTERM");
    await stopped;
    leave();
  });
  return run;
}

/** Gives a function that takes the listeners added since off the process, and gives them by event. */
function watchListeners() {
  const before = new Set(EVENTS.flatMap((event) => process.listeners(event)));
  const take = (event) => {
    const added = process.listeners(event).filter((listener) => !before.has(listener));
    for (const listener of added) process.off(event, listener);
    return [event, added];
  };
  return () => Object.fromEntries(EVENTS.map(take));
}

/** Gives the function that puts the members back. */
function replace(object, members) {
  const own = Object.keys(members).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)]);
  Object.defineProperties(object, Object.getOwnPropertyDescriptors(members));
  return () => {
    for (const [key, descriptor] of own) {
      if (descriptor) Object.defineProperty(object, key, descriptor);
      else delete object[key];
    }
  };
}

/** Moves to a folder and sets variables. Gives the function that undoes both. */
export function enter(cwd, env) {
  const [folder, variables] = [process.cwd(), { ...process.env }];
  process.chdir(cwd);
  replaceEnvironment({ ...variables, ...env });
  return () => {
    process.chdir(folder);
    replaceEnvironment(variables);
  };
}

function replaceEnvironment(variables) {
  for (const name of Object.keys(process.env)) if (variables[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(variables)) if (value !== undefined) process.env[name] = value;
}
