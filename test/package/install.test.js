import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parse, stringify } from "yaml";
import { afterTest, tempFolder } from "../support/cleanup.js";
import { clientFor, eventually } from "../support/http.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const README = readFileSync(join(ROOT, "README.md"), "utf8");
const lastBlock = (language) => [...README.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].at(-1)[1];

// What npm sets for this script would make the inner npm work on the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_(local_)?prefix|package|lifecycle)/i.test(name)),
);
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

/** A new project with the package installed from this source. */
function projectWith(source, ...others) {
  const project = tempFolder({ "package.json": { private: true } });
  run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source, ...others);
  return project;
}

async function listening(cwd, args, more = {}) {
  const child = spawn(join(cwd, "node_modules/.bin/rinse"), [...args, "--port", "0"], {
    cwd,
    env: { ...env, ...more },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  afterTest(() => child.kill() && closed);
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  return clientFor(await eventually(() => /listening on (\S+)\s/.exec(output)[1]));
}

async function assertDemoRuns(project) {
  const api = await listening(project, ["demo"]);
  assert.equal((await api("POST /api/products", { body: { name: "Pen" } })).text, '{"name":"Pen","price":99}');
  assert.equal((await api("GET /docs")).status, 200);
  assert.equal((await api("GET /docs/viewer/start.js")).status, 200);
}

describe("the package", () => {
  it("installs from its tarball, and does what the README says", async () => {
    const folder = tempFolder();
    const packed = run(ROOT, "npm", "pack", "--json", "--pack-destination", folder);
    const [{ filename, files }] = JSON.parse(packed.slice(packed.search(/^\[/m)));
    assert.ok(README.includes(filename));
    assert.deepEqual(
      files
        .map(({ path }) => path)
        .filter(
          (path) =>
            !/^((dist|assets|schema|wsdl|mappings|docs|deploy)\/|README\.md$|LICENSE$|package\.json$)/.test(path),
        ),
      [],
    );
    const project = projectWith(join(folder, filename), "mocha");
    await assertDemoRuns(project);

    run(project, "npx", "rinse", "init", "node_modules/rinse-gateway/wsdl/library.wsdl");
    const mappingPath = join(project, "mappings/library.yaml");
    const mapping = parse(readFileSync(mappingPath, "utf8"));
    const mock = await listening(project, ["mock", "wsdl/library/library.wsdl"]);
    writeFileSync(
      mappingPath,
      stringify({
        ...mapping,
        backend: { url: mock.url },
        routes: { ...mapping.routes, ...parse(lastBlock("yaml")).routes },
      }),
    );
    assert.match(run(project, "npx", "rinse", "check"), /^No mistakes/);
    assert.equal(typeof (await (await listening(project, ["serve"]))("GET /book-shelves")).json[0].name, "string");
    writeFileSync(join(project, "contracts.test.mjs"), lastBlock("js"));
    assert.match(run(project, "npx", "mocha", "contracts.test.mjs"), /1 passing/);

    const program = `import { createGateway } from "rinse-gateway";
      import { describeContracts } from "rinse-gateway/testing";
      const { url }: { url: string } = await (await createGateway({ limits: { depth: 10 } })).listen({ port: 0 });
      // @ts-expect-error: the options are typed
      describeContracts({ mock: url });`;
    writeFileSync(join(project, "program.mts"), program);
    run(
      project,
      join(ROOT, "node_modules/.bin/tsc"),
      "--strict",
      "--noEmit",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--target",
      "es2023",
      "program.mts",
    );
  });

  it("installs from a git URL", () =>
    assertDemoRuns(projectWith(`git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`)));
});
