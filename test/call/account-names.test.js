import assert from "node:assert/strict";
import { afterTest } from "../support/cleanup.js";
import { enter } from "../support/commands-here.js";
import { faultOf } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";

describe("an account's id from the environment", () => {
  const contract = { operations: { Echo: ["ApiLoginID:string Region:string Text:string?", "Text:string?"] } };
  const mapping = { backend: { input: { apiLoginID: "${SHOP_LOGIN}", region: "${SHOP_REGION}" } } };

  it("is not in a fault, but stays in a result", async () => {
    afterTest(enter(process.cwd(), { SHOP_LOGIN: "ACME12345", SHOP_REGION: "north" }));
    const text = "ACME12345 in north";
    const answer = ({ members }) => (members.includes("fail") ? faultOf("e:Client", text) : `<Text>${text}</Text>`);
    const api = await shop({ contract, mapping, answer });
    assert.equal(problemIn(await api("GET /echo?text=fail"), 400).detail, "[redacted] in north");
    assert.equal((await api("GET /echo")).json, text);
  });
});
