import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { format } from "node:util";
import Mocha from "mocha";
import { describeContracts } from "rinse-gateway/testing";
import { enter } from "./commands-here.js";
import { runNode } from "./processes.js";

const MOCHA = createRequire(import.meta.url).resolve("mocha/bin/mocha.js");
const TESTING = import.meta.resolve("rinse-gateway/testing");

/** Runs `describeContracts` in a user's project under mocha. Gives the report, and the number of failures as `code`. */
export async function contractTests(cwd, options, { env } = {}) {
  const names = ["describe", "it", "before", "after"];
  const [outer, { consoleLog, useColors }] = [names.map((name) => globalThis[name]), Mocha.reporters.Base];
  const mocha = new Mocha({ color: false });
  const inner = {};
  let output = "";
  mocha.suite.emit("pre-require", inner, "contracts.test.mjs", mocha);
  const leave = enter(cwd, env);
  try {
    for (const name of names) globalThis[name] = inner[name];
    describeContracts({ mappings: "mappings", ...options });
    Mocha.reporters.Base.consoleLog = (...parts) => (output += `${format(...parts)}\n`);
    const code = await new Promise((resolve) => mocha.run(resolve));
    return { code, output };
  } finally {
    leave();
    mocha.dispose();
    for (const [index, name] of names.entries()) globalThis[name] = outer[index];
    Object.assign(Mocha.reporters.Base, { consoleLog, useColors });
  }
}

/** Runs them with the mocha command and these flags, in a process that must end by itself. Gives its exit code. */
export function contractTestsApart(cwd, flags) {
  const script = `import { describeContracts } from "${TESTING}";\ndescribeContracts({ mappings: "mappings" });`;
  writeFileSync(join(cwd, "contracts.test.mjs"), script);
  return runNode([MOCHA, ...flags, "contracts.test.mjs"], { cwd }).closed;
}
