import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterTest, tempFolder } from "../support/cleanup.js";
import { clientFor, eventually, unusedPort } from "../support/http.js";
import { pageAt } from "../support/manual.js";
import { env, follow } from "./shell.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

describe("the package", () => {
  const folder = mkdtempSync(join(tmpdir(), "rinse-pack-"));
  let tarball, files;
  before(() => {
    const packed = run(ROOT, "npm", "pack", "--json", "--pack-destination", folder);
    const [made] = JSON.parse(packed.slice(packed.search(/^\[/m)));
    [tarball, files] = [join(folder, made.filename), made.files.map(({ path }) => path)];
    assert.ok(pageAt("README.md").includes(made.filename));
  });
  after(() => rmSync(folder, { recursive: true }));

  it("has only what users need", () => {
    const needed = /^((assets|dist|schema|wsdl|mappings|docs|deploy)\/|README\.md$|LICENSE$|package\.json$)/;
    assert.deepEqual(
      files.filter((path) => !needed.test(path)),
      [],
    );
  });

  it("runs the tutorial from its tarball", () => follow(pageAt("docs/tutorial.md"), tempFolder(), tarball));

  it("runs the tutorial from a git URL", () =>
    follow(pageAt("docs/tutorial.md"), tempFolder(), `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`));

  it("does what the README says, with no idle package, and with types", async () => {
    const [project, port] = [tempFolder(), await unusedPort()];
    const section = /^## Your own service.*?^## /ms.exec(pageAt("README.md"))[0];
    await follow(section.replace("rinse serve", `$& --port ${port} > gateway.log &`), project, tarball);
    const api = clientFor(`http://127.0.0.1:${port}`);
    const page = await eventually(async () => (await api("GET /docs")).text);
    for (const [, asset] of page.matchAll(/(?:src|href)="(docs\/[^"]*)"/g))
      assert.equal((await api(`GET /${asset}`)).status, 200, asset);

    const installed = Object.entries(JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8")).packages);
    const namesWhere = (holds) => installed.filter(holds).map(([path]) => path.replace(/.*node_modules\//, ""));
    assert.deepEqual(
      namesWhere(([path]) => path.includes("@types/")),
      [],
    );
    // These two only choose the binary for this machine.
    assert.deepEqual(
      namesWhere(([, { hasInstallScript }]) => hasInstallScript),
      ["koffi", "msgpackr-extract"],
    );

    const program = `import Koa from "koa";
      import { createGateway } from "rinse-gateway";
      import { describeContracts } from "rinse-gateway/testing";
      const gateway = await createGateway({ limits: { depth: 10 } });
      new Koa().use(gateway.middleware);
      const { url }: { url: string } = await gateway.listen({ port: 0 });
      // @ts-expect-error: the options are typed
      describeContracts({ mock: url });`;
    writeFileSync(join(project, "program.mts"), program);
    symlinkSync(join(ROOT, "node_modules/@types"), join(project, "node_modules/@types"));
    const options = "--strict --noEmit --skipLibCheck --module nodenext --target es2023".split(" ");
    run(project, join(ROOT, "node_modules/.bin/tsc"), ...options, "program.mts");
  });
});

describe("npm start", () => {
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    it(`stops when npm gets ${signal}`, async () => {
      const npm = spawn("npm", ["start", "--", "--port", "0"], { cwd: ROOT, env, detached: true });
      let [output, hasEnded] = ["", false];
      afterTest(() => hasEnded || process.kill(-npm.pid, "SIGKILL"));
      npm.stdout.on("data", (text) => (output += text));
      const api = clientFor(await eventually(() => /listening on (\S+)\s/.exec(output)[1]));
      npm.kill(signal);
      // The output closes when the last process that has it ends.
      void once(npm.stdout, "close").then(() => (hasEnded = true));
      await eventually(() => assert.ok(hasEnded));
      await assert.rejects(api("GET /health/live"), /ECONNREFUSED/);
    });
  }
});
