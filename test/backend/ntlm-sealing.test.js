import assert from "node:assert/strict";
import { responseKey } from "../../dist/backend/windows/ntlm/response-key.js";
import { Sealing } from "../../dist/backend/windows/ntlm/sealing.js";

describe("NTLMv2, by the worked example of MS-NLMP 4.2.4", () => {
  const sealing = () => new Sealing(Buffer.alloc(16, 0x55), "client-to-server", { seals: true, exchangesKey: true });
  const plain = Buffer.from("Plaintext", "utf16le");

  it("derives the response key", () => {
    assert.equal(responseKey("User", "Domain", "Password").toString("hex"), "0c868a403bfd7a93a3001ef22ef02e3f");
  });

  it("seals and signs", () => {
    assert.equal(
      sealing().wrap(plain).toString("hex"),
      "010000007fb38ec5c55d49760000000054e50165bf1936dc996020c1811b0f06fb5f",
    );
  });

  it("refuses a frame that is changed or repeated", () => {
    const token = sealing().wrap(plain);
    for (let at = 0; at < token.length; at++)
      assert.throws(() => sealing().unwrap(token.map((byte, index) => (index === at ? byte ^ 1 : byte))), /signature/);
    const reader = sealing();
    assert.deepEqual(reader.unwrap(token), plain);
    assert.throws(() => reader.unwrap(token), /signature/);
  });
});
