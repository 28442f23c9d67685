import assert from "node:assert/strict";
import { beforeAll } from "../support/cleanup.js";
import { echo, soapService } from "../support/gateway.js";
import { assertNoLeak, mappingsFor, runScript } from "../support/resilience.js";

describe("a gateway in another program", () => {
  const report = beforeAll(async () => {
    const mappings = mappingsFor(await soapService(echo));
    const script = runScript("close-once.js", { mappings, admin: { listen: "127.0.0.1:0" }, log: { level: "info" } });
    script.child.stdin.end();
    return script.report();
  });

  it("adds no listener to process", () => assert.deepEqual(report.listeners, []));

  it("leaves nothing that keeps the process alive", () =>
    assert.deepEqual([report.statuses, report.left], [[200, 200, 202, 200], []]));

  it("leaks nothing in 200 cycles", async () => {
    const mappings = mappingsFor(await soapService(echo));
    assertNoLeak(await runScript("cycles.js", { mappings, cycles: 200 }).report());
  }).timeout(90_000);
});
