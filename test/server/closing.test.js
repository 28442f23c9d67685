import assert from "node:assert/strict";
import { echo, soapService } from "../support/gateway.js";
import { assertNoLeak, mappingsFor, runScript } from "../support/resilience.js";

describe("gateway.close()", () => {
  it("leaves nothing that keeps the process alive", async () => {
    const mappings = mappingsFor(await soapService(echo));
    const { child, report } = runScript("close-once.js", { mappings, admin: { listen: "127.0.0.1:0" } });
    child.stdin.end();
    assert.deepEqual(await report(), { statuses: [200, 200, 202, 200], left: [] });
  });

  it("leaks nothing in 200 cycles", async () => {
    const mappings = mappingsFor(await soapService(echo));
    assertNoLeak(await runScript("cycles.js", { mappings, cycles: 200 }).report());
  }).timeout(90_000);
});
