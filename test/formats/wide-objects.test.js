import assert from "node:assert/strict";
import { shop } from "../support/gateway.js";
import { dictionary } from "../support/rest.js";

describe("a request's dictionary with very many keys", () => {
  const keys = ["__proto__", "constructor", ...Array.from({ length: 10_000 }, (_, index) => `k${index}`), "7"];
  const bodyOf = (names) => `{${names.map((key, index) => `"${key}":${index}`).join(",")}}`;
  const start = (types) =>
    shop({
      contract: { operations: { Echo: ["Map:Map", "Map:Map"] }, schema: dictionary("Map", "int") },
      mapping: { types },
      files: { "hooks.mjs": "export const edit = ({ map }) => { delete map.k1; map.k2 = -Object.keys(map).length; };" },
    });

  it("keeps each one, and refuses one that is there twice", async () => {
    const api = await start();
    const { json } = await api("POST /echo", { body: `{"map":${bodyOf(keys)}}` });
    assert.deepEqual(json, JSON.parse(bodyOf(keys)));
    assert.match((await api("POST /echo", { body: `{"map":${bodyOf([...keys, "k9000"])}}` })).text, /there twice/);
  });

  it("is an object like any other to a hook", async () => {
    const api = await start({ Echo: { onSerializing: [{ run: "./hooks.mjs#edit" }] } });
    const { json } = await api("POST /echo", { body: `{"map":${bodyOf(keys)}}` });
    assert.deepEqual([json.k1, json.k2, json.k9999], [undefined, 1 - keys.length, 10_001]);
  });
});
