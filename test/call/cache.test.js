import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { keyAccount, keyOf } from "../support/security.js";
import { hurryIntervals } from "../support/clock.js";
import { faultOf } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { XML } from "../support/rest.js";

const contract = {
  operations: { Get: ["Text:string?", "Count:Count?", "Tenant:string?"], Put: ["Text:string?", ""] },
  types: { Count: "Call:int Seen:string?" },
};
const counted = (_, __, count) => `<Count><Call>${count}</Call></Count>`;

/** Each answer says which of the service's calls it came from. */
async function counter({ route, mapping, answer = counted, config } = {}) {
  const routes = { "GET /count": { operation: "Get", cache: "1m", ...route }, "POST /count": "Put" };
  const api = await shop({ contract, config, answer, mapping: { routes, ...mapping } });
  const get = (headers, query = "") => api(`GET /count${query}`, { headers });
  async function callsFor(...each) {
    const calls = [];
    for (const headers of each) calls.push((await get(headers)).json.call);
    return calls;
  }
  return Object.assign(api, { get, callsFor });
}

/** An answer whose first call waits for `release`. */
function held(answer = counted) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  return { release, answer: async (...call) => (call[2] === 1 && (await released), answer(...call)) };
}

/** Starts equal requests, and resolves to their answers once all are in the gateway and the first call is let go. */
async function together(api, release, headers) {
  const responses = [1, 2, 3].map(() => api.get(headers));
  await eventually(() => assert.equal(api.calls.length, 1));
  await api("GET /health/live");
  release();
  return Promise.all(responses);
}

describe("the cache", () => {
  it("keeps one answer for each set of inputs, in any format, and says so", async () => {
    const api = await counter();
    const { headers } = await api.get();
    assert.match(headers["cache-control"], /^public, max-age=\d+$/);
    assert.match((await api.get({ accept: XML })).text, /<call>1</);
    assert.equal((await api.get({}, "?text=a")).json.call, 2);
    assert.equal((await api.get({ "if-none-match": headers.etag })).status, 304);
    assert.equal(api.calls.length, 2);
  });

  it("lets an answer go when its time is up", async () => {
    const api = await counter({ route: { cache: "20ms" } });
    await eventually(async () => assert.equal((await api.get()).json.call, 2));
  });

  it("is private for each caller", async () => {
    const api = await counter({ config: { auth: { apiKeys: [keyAccount("ann"), keyAccount("bob")] } } });
    assert.deepEqual(await api.callsFor(keyOf("ann"), keyOf("bob"), keyOf("ann")), [1, 2, 1]);
    assert.match((await api.get(keyOf("ann"))).headers["cache-control"], /^private, max-age/);
    problemIn(await api.get(), 401);
  });

  it("is private for each session, and keeps nothing for a caller with none", async () => {
    const api = await counter({ mapping: { backend: { session: "cookie" } } });
    const [ann, bob] = [{ cookie: "s=1" }, { cookie: "s=2" }];
    assert.deepEqual(await api.callsFor(ann, bob, ann, {}, {}), [1, 2, 1, 3, 4]);
    const { "cache-control": control, vary } = (await api.get(ann)).headers;
    assert.deepEqual([control.split("=")[0], vary], ["private, max-age", "Cookie, Accept"]);
    assert.equal((await api.get()).headers["cache-control"], "private, no-cache");
  });

  it("is private when the answer can depend on credentials or the network", async () => {
    const relaying = await counter({ mapping: { backend: { headers: { Authorization: "$header.authorization" } } } });
    assert.match((await relaying.get({ authorization: "Bearer a" })).headers["cache-control"], /^private/);
    const routes = {
      "GET /count": { operation: "Get", cache: "1m", links: { reset: "POST /count" } },
      "POST /count": { operation: "Put", access: { networks: ["127.0.0.0/8"] } },
    };
    assert.match((await (await counter({ mapping: { routes } })).get()).headers["cache-control"], /^private/);
  });

  const source = "$header.x-tenant";
  const READERS = {
    "an input": { route: { input: { text: source } } },
    "a SOAP header": { route: { soapHeaders: { "getHeader.tenant": source } } },
    "an HTTP header": { mapping: { backend: { headers: { "X-Tenant": source } } } },
    "a request's hook": { mapping: { types: { Get: { onDeserialized: [{ set: { text: source } }] } } } },
  };
  for (const [reader, options] of Object.entries(READERS)) {
    it(`goes by a header that ${reader} reads, and names it in Vary`, async () => {
      const api = await counter(options);
      const [a, b] = [{ "x-tenant": "a" }, { "x-tenant": "b" }];
      assert.deepEqual(await api.callsFor(a, b, { ...a, "x-other": "1" }, {}), [1, 2, 1, 3]);
      assert.equal((await api.get(a)).headers.vary.toLowerCase(), "x-tenant, accept");
    });
  }

  it("runs a reply's hooks for each request, on its own copy", async () => {
    const api = await counter({ mapping: { types: { Count: { onSerializing: [{ default: { seen: source } }] } } } });
    for (const seen of ["a", "b"]) assert.deepEqual((await api.get({ "x-tenant": seen })).json, { call: 1, seen });
  });

  it("keeps no fault and no 404, which say no-cache like all else", async () => {
    const failures = [faultOf("e:Server", "Down"), ""];
    const api = await counter({ answer: (...call) => failures[call[2] - 1] ?? counted(...call) });
    for (const status of [502, 404]) {
      const response = await api.get();
      assert.deepEqual([response.status, response.headers["cache-control"]], [status, "no-cache"]);
    }
    assert.deepEqual(await api.callsFor({}, {}), [3, 3]);
    assert.equal((await api("POST /count", { body: {} })).headers["cache-control"], "no-cache");
  });

  it("shares one call among equal requests, and a new session with only one of them", async () => {
    const { release, answer } = held((...call) => (call[1].setHeader("set-cookie", "s=new"), counted(...call)));
    const api = await counter({ answer, mapping: { backend: { session: "cookie" } } });
    const responses = await together(api, release, { cookie: "theme=dark" });
    assert.deepEqual(
      responses.map(({ json }) => json.call),
      [1, 1, 1],
    );
    assert.equal(responses.filter(({ headers }) => headers["set-cookie"]).length, 1);
  });

  it("is cleared by a write, also one that ends in a fault, but not by one that was not sent", async () => {
    const answer = (...call) => (call[0].members === "<Text>bad</Text>" ? faultOf("e:Client", "No") : counted(...call));
    const api = await counter({ answer });
    await api.get();
    problemIn(await api("POST /count", { body: { text: 1 } }), 400);
    assert.deepEqual(await api.callsFor({}), [1]);
    problemIn(await api("POST /count", { body: { text: "bad" } }), 400);
    assert.deepEqual(await api.callsFor({}), [3]);
    await api("POST /count", { body: {} });
    assert.deepEqual(await api.callsFor({}, {}), [5, 5]);
  });

  it("neither shares nor keeps a read that a write has overtaken", async () => {
    const { release, answer } = held();
    const api = await counter({ answer });
    const early = api.get();
    await eventually(() => assert.equal(api.calls.length, 1));
    await api("POST /count", { body: {} });
    assert.deepEqual(await api.callsFor({}), [3]);
    release();
    assert.equal((await early).json.call, 1);
    assert.deepEqual(await api.callsFor({}), [3]);
  });

  it("does not outlive an edit of the mapping", async () => {
    hurryIntervals();
    const api = await counter();
    await api.get();
    const file = join(api.folder, "shop.yaml");
    const types = { Count: { rename: { call: "number" } } };
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), types }));
    await eventually(async () => assert.deepEqual((await api.get()).json, { number: 2 }));
  });
});
