import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { HOUR, skipTime } from "../support/clock.js";
import { keyAccount, keyOf } from "../support/security.js";
import { faultOf } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { ADMIN, UNKNOWN, endOf, gate, hangUp, keyed, reloadWith, submit, watch } from "../support/resilience.js";

const jobShop = (options) => shop({ ...options, route: { async: true, ...options?.route } });
const DONE = { state: "done", status: 200, result: { text: "a" } };
const auth = { apiKeys: [keyAccount("ann"), keyAccount("bo")] };

describe("a job", () => {
  it("is running, then done, and is forgotten after a day", async () => {
    const { open, answer } = gate();
    const api = await jobShop({ answer });
    const job = await submit(api);
    assert.match(job, /^\/jobs\/[\da-f]{8}-[\da-f]{4}-4[\da-f-]{21}$/);
    assert.deepEqual((await api(`GET ${job}`)).json, { state: "running" });
    open();
    assert.deepEqual(await endOf(api, job), DONE);
    skipTime(24.1 * HOUR);
    problemIn(await api(`GET ${job}`), 404);
    assert.deepEqual(
      api.calls.map(({ members }) => members),
      ["<Text>a</Text>"],
    );
  });

  for (const [name, answer, status, detail] of [
    ["a fault", () => faultOf("e:Client", "No stock."), 400, /^No stock\.$/],
    ["a broken connection", hangUp, 502, UNKNOWN],
  ]) {
    it(`fails with the problem of ${name}`, async () => {
      const api = await jobShop({ answer });
      const end = await endOf(api, await submit(api));
      assert.deepEqual([end.state, end.status, api.calls.length], ["failed", status, 1]);
      assert.match(end.result.detail, detail);
    });
  }

  it("is not made of invalid input, nor twice for one Idempotency-Key", async () => {
    const api = await jobShop();
    problemIn(await api("POST /echo", { body: { txet: "a" } }), 400);
    const job = await submit(api, keyed("k"));
    assert.equal(await submit(api, keyed("k")), job);
    await endOf(api, job);
    assert.equal(api.calls.length, 1);
  });

  it("can be read only by its creator", async () => {
    const api = await jobShop({ config: { auth } });
    const job = await submit(api, { body: { text: "a" }, headers: keyOf("ann") });
    for (const path of [job, `/jobs/${randomUUID()}`, "/jobs/1"]) {
      problemIn(await api(`GET ${path}`), 401);
      problemIn(await api(`GET ${path}`, { headers: keyOf("bo") }), 404);
      await assert.rejects(watch(api, path), /401/);
      await assert.rejects(watch(api, path, keyOf("bo")), /404/);
    }
    assert.deepEqual((await (await watch(api, job, keyOf("ann"))).ended).messages, [DONE]);
  });

  it("of an internal route is not on the public listener", async () => {
    const api = await jobShop({ route: { access: { internal: true } }, config: { ...ADMIN, auth } });
    const headers = keyOf("ann");
    const job = await submit(api.admin, { body: { text: "a" }, headers });
    assert.deepEqual(await endOf(api.admin, job, { headers }), DONE);
    problemIn(await api(`GET ${job}`, { headers }), 404);
  });

  it("ends and stays readable when a reload takes its route away", async () => {
    const { open, answer } = gate();
    const api = await jobShop({ answer });
    const job = await submit(api);
    await reloadWith(
      api,
      (mapping) => (Object.assign(mapping, { routes: { "GET /new": "Echo" } }).backend.retries = 0),
    );
    open();
    assert.deepEqual(await endOf(api, job), DONE);
  });
});

describe("a job's WebSocket", () => {
  it("gets the outcome and is closed, whatever frames the client sends", async () => {
    const { open, answer } = gate();
    const api = await jobShop({ answer });
    const { socket, ended } = await watch(api, await submit(api));
    socket.send("GET /echo HTTP/1.1\r\nHost: x\r\n\r\n");
    socket.send(Buffer.from([0, 255]));
    socket.ping();
    await once(socket, "pong");
    open();
    assert.deepEqual(await ended, { messages: [DONE], code: 1000 });
    assert.equal(api.calls.length, 1);
  });

  it("is dropped for a large frame, and the job goes on", async () => {
    const { open, answer } = gate();
    const api = await jobShop({ answer });
    const job = await submit(api);
    const { socket, ended } = await watch(api, job);
    socket.send("x".repeat(5000));
    assert.deepEqual((await ended).messages, []);
    open();
    assert.deepEqual(await endOf(api, job), DONE);
  });

  it("says that the outcome is unknown when the job is forgotten under it", async () => {
    const { open, answer } = gate();
    const api = await jobShop({ answer });
    const { ended } = await watch(api, await submit(api));
    skipTime(24.1 * HOUR);
    assert.match((await ended.finally(open)).messages[0].result.detail, UNKNOWN);
  });

  it("gets the outcome of a job that ends while the gateway stops", async () => {
    const { open, answer } = gate();
    const api = await jobShop({ answer });
    const { ended } = await watch(api, await submit(api));
    const closing = api.gateway.close();
    open();
    await closing;
    assert.deepEqual((await ended).messages, [DONE]);
  });

  it("refuses a broken handshake with a problem", async () => {
    const api = await jobShop();
    const headers = { connection: "Upgrade", upgrade: "websocket" };
    problemIn(await api(`GET ${await submit(api)}`, { headers }), 400, /Sec-WebSocket-Key/);
  });

  it("leaves an offer of h2c to be ignored", async () => {
    const api = await jobShop();
    const headers = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AAMAAABk" };
    const job = await submit(api, { body: { text: "a" }, headers });
    assert.deepEqual(await endOf(api, job, { headers }), DONE);
  });
});
