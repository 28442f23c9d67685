import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { format } from "node:util";
import Mocha from "mocha";
import { describeContracts } from "rinse-gateway/testing";

const MOCHA = createRequire(import.meta.url).resolve("mocha/bin/mocha.js");
const TESTING = import.meta.resolve("rinse-gateway/testing");

/** Runs `describeContracts` in a user's project under mocha, which must end by itself. */
export function contractTests(cwd, options, { flags = [], env } = {}) {
  const call = `describeContracts(${JSON.stringify({ mappings: "mappings", ...options })});`;
  writeFileSync(join(cwd, "contracts.test.mjs"), `import { describeContracts } from "${TESTING}";\n${call}`);
  const args = [MOCHA, "--no-color", ...flags, "contracts.test.mjs"];
  return new Promise((resolve) =>
    execFile(process.execPath, args, { cwd, env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr, cwd }),
    ),
  );
}

/** The same within this process, which saves loading the gateway again. */
export async function contractTestsHere(cwd, options) {
  const names = ["describe", "it", "before", "after"];
  const [outer, { consoleLog, useColors }] = [names.map((name) => globalThis[name]), Mocha.reporters.Base];
  const mocha = new Mocha({ color: false });
  const inner = {};
  let output = "";
  mocha.suite.emit("pre-require", inner, "contracts.test.mjs", mocha);
  try {
    for (const name of names) globalThis[name] = inner[name];
    describeContracts({ mappings: join(cwd, "mappings"), ...options });
    Mocha.reporters.Base.consoleLog = (...parts) => (output += `${format(...parts)}\n`);
    await new Promise((resolve) => mocha.run(resolve));
    return { output };
  } finally {
    mocha.dispose();
    for (const [index, name] of names.entries()) globalThis[name] = outer[index];
    Object.assign(Mocha.reporters.Base, { consoleLog, useColors });
  }
}
