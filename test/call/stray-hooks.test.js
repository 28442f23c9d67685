import assert from "node:assert/strict";
import { beforeAll, tempFolder } from "../support/cleanup.js";
import { startRinse, startRinseApart } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { soapService } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { UNKNOWN, endOf, gate, keyed, received, submit } from "../support/resilience.js";

const contract = { types: { Item: "Name:string?" }, operations: { Echo: ["Item:Item", "Item:Item"] } };
const HOOKS = `export function misbehave(_, { direction, headers }) {
  if (headers["x-hang"] === direction) return new Promise(() => {});
  if (direction !== "request") return;
  if (headers["x-stray"] === "rejection") Promise.reject(new Error("a stray rejection"));
  if (headers["x-stray"] === "throw") setTimeout(() => { throw new Error("a stray throw"); });
}`;

async function served(start, answer, timeout) {
  const service = await soapService(answer);
  const route = { operation: "Echo", body: "item", timeout };
  const mapping = {
    version: 1,
    wsdl: "shop.wsdl",
    backend: { url: service.url },
    types: { Item: { onDeserialized: [{ run: "./hooks.mjs#misbehave" }] } },
    routes: { "POST /echo": route, "POST /later": { ...route, async: true } },
  };
  const folder = tempFolder({ "shop.wsdl": wsdlFor(contract), "hooks.mjs": HOOKS, "shop.yaml": mapping });
  return Object.assign(await start(["serve", folder]), { calls: service.calls });
}

const item = (headers) => ({ body: { name: "a" }, headers, signal: AbortSignal.timeout(8000) });

describe("a hook that never ends", () => {
  const hanging = () => served(startRinse, ({ members }) => members, "500ms");
  const { headers: key } = keyed("k");

  it("on a request gives 500, sends nothing, and frees the key", async () => {
    const api = await hanging();
    const hung = ["POST /echo", "POST /later"].map((line) => api(line, item({ ...key, "x-hang": "request" })));
    for (const response of await Promise.all(hung)) assert.doesNotMatch(problemIn(response, 500).detail, UNKNOWN);
    assert.equal(api.calls.length, 0);
    assert.deepEqual([(await api("POST /echo", item(key))).json, api.calls.length], [{ name: "a" }, 1]);
  });

  it("on a reply gives 500 and keeps the key, and fails a job", async () => {
    const api = await hanging();
    const job = await submit(api, item({ "x-hang": "response" }), "POST /later");
    problemIn(await api("POST /echo", item({ ...key, "x-hang": "response" })), 500);
    problemIn(await api("POST /echo", item(key)), 500);
    const { state, status } = await endOf(api, job);
    assert.deepEqual([state, status, api.calls.length], ["failed", 500, 2]);
  });
});

describe("under rinse serve, a hook's stray", () => {
  let held;
  const shared = beforeAll(async () => ({ api: await served(startRinseApart, (call) => held.answer(call)) }));

  for (const stray of ["rejection", "throw"])
    it(`${stray} is logged, and harms no other request`, async () => {
      const { open } = (held = gate());
      const { api } = shared;
      api.calls.length = 0;
      const other = api("POST /echo", item()).catch((error) => error);
      await received(api, 1);
      const own = api("POST /echo", item({ "x-stray": stray })).catch(() => {});
      await eventually(() => assert.match(api.run.stdout + api.run.stderr, new RegExp(`a stray ${stray}`)));
      open();
      await own;
      assert.equal((await other).status, 200);
      assert.equal((await api("POST /echo", item())).status, 200);
      assert.match(JSON.stringify(api.logs()), new RegExp(`a stray ${stray}`));
    });
});
