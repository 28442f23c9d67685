import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterTest } from "../support/cleanup.js";
import { eventually, unusedPort } from "../support/http.js";
import { blocksIn, stepsIn } from "../support/manual.js";

// What npm sets for this script would make the inner npm work on the checkout.
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(config_(local_)?prefix|package|lifecycle)/i.test(name)),
  ),
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
};

/** One bash until the test ends. The function runs a script in it, and gives its status and what it printed. */
export function shellIn(cwd) {
  const bash = spawn("bash", { cwd, env, detached: true });
  afterTest(() => process.kill(-bash.pid, "SIGKILL"));
  let printed = "";
  bash.stdout.setEncoding("utf8").on("data", (text) => (printed += text));
  return async (script) => {
    printed = "";
    bash.stdin.write(`{ ${script}\n} 2>&1 </dev/null; echo "ended:$?"\n`);
    const [, output, status] = await eventually(() => [.../^(.*)ended:(\d+)\n/s.exec(printed)], 500_000);
    return { output, status: Number(status) };
  };
}

/** Does what a page says, as its reader would, but on free ports and with the package from `source`. */
export async function follow(page, cwd, source) {
  let text = page.replaceAll(/\.\/rinse-gateway-[\d.]+\.tgz/g, source);
  for (const port of ["8080", "8090", "9090"]) text = text.replaceAll(port, await unusedPort());
  const run = shellIn(cwd);
  for (const { language, code, file } of blocksIn(text)) {
    if (file) writeFileSync(join(cwd, file), code);
    for (const line of language === "sh" ? code.trim().split("\n") : []) {
      const { status, output } = await run(line);
      assert.equal(status, 0, `${line}\n${output}`);
    }
    for (const { command, prints } of language === "console" ? stepsIn(code) : [])
      assert.match((await run(command)).output, prints, command);
  }
  return run;
}
