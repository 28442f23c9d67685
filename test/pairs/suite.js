import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/cleanup.js";
import { startRinse } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { Pair } from "./pair.js";
import { PROMISES } from "./promises.js";
import { CONTRACT, SECRETS, newService, oldService } from "./services.js";

/** One test for each pair of names in `features`. */
export function describePairs(title, features, names) {
  describe(title, () => {
    for (const [one, other] of names)
      it(`${one} with ${other}`, async () => {
        const pair = new Pair([features[one], features[other]]);
        pair.map((await oldService(pair)).url, (await newService(pair)).url);
        const log = await serve(pair);
        assert.ifError(pair.failure);
        const breaches = Object.entries(PROMISES).flatMap(([promise, check]) =>
          check(pair, log).map((breach) => `${promise}: ${breach}`),
        );
        assert.deepEqual([...new Set(breaches)], []);
      });
  });
}

/** Gives the log, which is whole only once the gateway has stopped. */
async function serve(pair) {
  const configs = await Promise.all(pair.features.map(({ config }) => config?.()));
  const cwd = tempFolder({
    "gateway.yaml": Object.assign({ version: 1, log: { bodies: true } }, ...configs),
    "notes.wsdl": wsdlFor(CONTRACT),
    "pair.yaml": pair.mapping,
    ...Object.assign({}, ...pair.features.map(({ files }) => files)),
  });
  const api = await startRinse(["serve", "pair.yaml"], { cwd, env: SECRETS });
  await pair.run(api, () => {
    writeFileSync(join(cwd, "pair.yaml"), JSON.stringify(pair.mapping));
    api.run.kill("SIGHUP");
  });
  api.run.kill("SIGTERM");
  assert.deepEqual([await api.run.closed, api.run.stderr], [0, ""]);
  return api.logs();
}
