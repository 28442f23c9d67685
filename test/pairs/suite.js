import assert from "node:assert/strict";
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, tempFolder } from "../support/cleanup.js";
import { startRinse } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { clientFor, keepAlive } from "../support/http.js";
import { Pair } from "./pair.js";
import { PROMISES } from "./promises.js";
import { CONTRACT, SECRETS, newService, oldService } from "./services.js";

/** One test for each pair of names in `features`. One gateway serves them all, with a mapping for each. */
export function describePairs(title, features, names) {
  describe(title, () => {
    const pairs = new Map();
    const shared = beforeAll(async () => {
      const urls = { serviceUrl: (await oldService(pairs)).url, successorUrl: (await newService(pairs)).url };
      for (const [index, [one, other]] of names.entries())
        pairs.set(`p${index}`, new Pair(`p${index}`, [features[one], features[other]], urls));
      return { logs: byPair(await runAll([...pairs.values()], Object.values(features))) };
    });

    for (const [index, [one, other]] of names.entries())
      it(`${one} with ${other}`, () => {
        const pair = pairs.get(`p${index}`);
        assert.ifError(pair.failure);
        const log = [undefined, pair.id].flatMap((id) => shared.logs.get(id) ?? []);
        const breaches = Object.entries(PROMISES).flatMap(([promise, check]) =>
          check(pair, log).map((breach) => `${promise}: ${breach}`),
        );
        assert.deepEqual([...new Set(breaches)], []);
      });
  });
}

/** A line of no request is under `undefined`. */
function byPair(log) {
  const groups = new Map();
  for (const line of log) {
    const id = line.requestId?.split("-")[0];
    (groups.get(id) ?? groups.set(id, []).get(id)).push(line);
  }
  return groups;
}

/** Gives the log, which is whole only once the gateway has stopped. */
async function runAll(pairs, features) {
  const configs = await Promise.all(features.map(({ config }) => config?.()));
  const files = [
    ...features.flatMap(({ files = {} }) => Object.entries(files)),
    ...pairs.map(({ id, mapping }) => [`${id}.yaml`, mapping]),
  ];
  const cwd = tempFolder({
    "gateway.yaml": Object.assign({ version: 1, log: { bodies: true } }, ...configs),
    "notes.wsdl": wsdlFor(CONTRACT),
    ...Object.fromEntries(files.map(([name, content]) => [`mappings/${name}`, content])),
  });
  const api = await startRinse(["serve"], { cwd, env: SECRETS });
  const reload = ({ id, mapping }) => {
    // Another pair's reload must not find half a file.
    writeFileSync(join(cwd, "draft"), JSON.stringify(mapping));
    renameSync(join(cwd, "draft"), join(cwd, "mappings", `${id}.yaml`));
    api.run.kill("SIGHUP");
  };
  const agent = keepAlive();
  const run = (pair) =>
    pair.run(clientFor(api.url, { agent }), () => reload(pair)).catch((error) => (pair.failure ??= error));
  const disturbs = (pair) => pair.features.some(({ disturbsOthers }) => disturbsOthers);
  const calm = pairs.filter((pair) => !disturbs(pair));
  await Promise.all(calm.map(run));
  // Each reload would read these again.
  for (const { id } of calm) rmSync(join(cwd, "mappings", `${id}.yaml`));
  await Promise.all(pairs.filter(disturbs).map(run));
  api.run.kill("SIGTERM");
  assert.deepEqual([await api.run.closed, api.run.stderr], [0, ""]);
  return api.logs();
}
