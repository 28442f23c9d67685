import assert from "node:assert/strict";
import { setEnvironment } from "../support/cleanup.js";
import { faultOf } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";

const contract = {
  types: { Boxed: "Id:string? Value:string?" },
  operations: {
    Echo: [
      "ApiLoginID:string? loginIdField:string? Account:Boxed? UserId:Boxed? Region:string? SearchParameter:string? Text:string?",
      "Text:string?",
    ],
  },
};

describe("what the environment gives to an input", () => {
  for (const [member, value, isHidden] of [
    ["apiLoginID", "ACME12345", true],
    ["loginIdField", "ACME12345", true],
    ["account.id", "510007", true],
    ["userId.value", "acme", true],
    ["account.id", "1000", false],
    ["region", "north", false],
    ["searchParameter", "north", false],
  ])
    it(`stays in a result, and ${isHidden ? "not" : "also"} in a fault: ${value} as ${member}`, async () => {
      setEnvironment({ SHOP_VALUE: value });
      const text = `No ${value} here`;
      const answer = ({ members }) => (members.includes("fail") ? faultOf("e:Client", text) : `<Text>${text}</Text>`);
      const api = await shop({ contract, answer, mapping: { backend: { input: { [member]: "${SHOP_VALUE}" } } } });
      assert.equal(problemIn(await api("GET /echo?text=fail"), 400).detail, isHidden ? "No [redacted] here" : text);
      assert.equal((await api("GET /echo")).json, text);
    });
});
