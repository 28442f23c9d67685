import assert from "node:assert/strict";
import { once } from "node:events";
import { beforeAll } from "../support/cleanup.js";
import { startRinseApart } from "../support/cli.js";
import { eventually } from "../support/http.js";
import { servedShop } from "../support/security.js";

/** Logs some 6 MB while nobody reads. */
async function flooded(api) {
  api.run.child.stdout.pause();
  for (let count = 0; count < 400; count++) assert.equal((await api(`GET /${"x".repeat(15_000)}`)).status, 404);
  return api;
}

describe("a log that nobody reads", () => {
  const shared = beforeAll(async () => ({ api: await servedShop({ start: startRinseApart }) }));

  it("drops lines beyond its buffer, and says how many once it is read again", async () => {
    const api = await flooded(shared.api);
    api.run.child.stdout.resume();
    await eventually(() => assert.match(api.run.stdout.slice(-200), /lines were dropped/));
    const lines = api.logs();
    assert.equal(lines.filter(({ status }) => status === 404).length + lines.at(-1).lines, 400);
  });

  it("does not keep the process from stopping", async () => {
    const { child } = (await flooded(shared.api)).run;
    child.kill("SIGTERM");
    assert.deepEqual(await once(child, "exit"), [0, null]);
    child.stdout.resume();
  });
});
