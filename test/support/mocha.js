import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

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
