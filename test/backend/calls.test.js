import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { faultOf, wsdlFor } from "../support/contracts.js";
import { ECHO, echo, shop, soapService } from "../support/gateway.js";
import { eventually, pipelined, problemIn, unusedPort } from "../support/http.js";
import {
  ADMIN,
  UNKNOWN,
  gate,
  hangUp,
  metric,
  metricIs,
  received,
  reloadWith,
  silence,
} from "../support/resilience.js";

const shopWith = (backend, answer, more) => shop({ answer, mapping: { backend }, config: ADMIN, ...more });
const WAITING = "rinse_backend_calls_waiting";

describe("connections", () => {
  it("are kept, and replaced when the service closes them while idle", async () => {
    const api = await shopWith({ retries: 0 });
    for (const close of ["end", "destroy", "resetAndDestroy"]) {
      for (let count = 0; count < 3; count++) assert.equal((await api("POST /echo")).status, 200);
      await Promise.all(
        [...new Set(api.calls.slice(-3).map(({ socket }) => socket))].map((socket) => once(socket[close](), "close")),
      );
    }
    assert.equal((await api("POST /echo")).status, 200);
    assert.deepEqual([api.calls.length, new Set(api.calls.map(({ socket }) => socket)).size], [10, 4]);
  });

  it("that break under a write do not send it again, even when they were reused", async () => {
    const api = await shopWith({}, (call, response, count) => (count === 2 ? hangUp(call, response) : ""));
    await api("POST /echo");
    problemIn(await api("POST /echo"), 502, UNKNOWN);
    assert.equal(api.calls.length, 2);
  });
});

describe("retries", () => {
  const busy = (_, response) => void response.writeHead(503).end("busy");
  const cutShort = (_, response) => void response.writeHead(200).write("<", () => response.destroy());

  for (const [name, answer] of Object.entries({ hangUp, busy, cutShort })) {
    it(`repeat a read and never a write: ${name}`, async () => {
      const api = await shopWith({}, answer);
      assert.doesNotMatch(problemIn(await api("GET /echo"), 502).detail, UNKNOWN);
      assert.equal(api.calls.length, 3);
      problemIn(await api("POST /echo"), 502, UNKNOWN);
      assert.equal(api.calls.length, 4);
    });
  }

  it("do not follow a fault or a time-out", async () => {
    const api = await shopWith({ timeout: "300ms" }, ({ members }) =>
      members ? faultOf("e:Server", "No") : undefined,
    );
    problemIn(await api("GET /echo?text=a"), 502);
    problemIn(await api("GET /echo"), 504);
    assert.equal(api.calls.length, 2);
  });

  it("send a write that provably never left", async () => {
    const port = await unusedPort();
    const api = await shopWith({ url: `http://127.0.0.1:${port}`, retries: 8 });
    const writing = api("POST /echo");
    await metricIs(api, "rinse_backend_calls_running", 1);
    const service = await soapService(echo, { port });
    assert.deepEqual([(await writing).status, service.calls.length], [200, 1]);
  });
});

describe("the deadline", () => {
  it("covers all retries", async () => {
    const api = await shopWith({ timeout: "300ms", retries: 10 }, hangUp);
    problemIn(await api("GET /echo"), 504);
    assert.ok(api.calls.length < 6);
  });

  const routes = { "GET /echo": "Echo", "POST /echo": { operation: "Echo", timeout: "200ms" } };

  it("covers the queue, and a write that ran out of time there is never sent", async () => {
    const { open, answer } = gate();
    const api = await shop({ answer, mapping: { routes, backend: { maxConcurrent: 1 } } });
    const first = api("GET /echo");
    await received(api, 1);
    problemIn(await api("POST /echo"), 504, /was not sent\.$/);
    open();
    assert.deepEqual([(await first).status, (await api("GET /echo")).status, api.calls.length], [200, 200, 2]);
  });
});

describe("the queue", () => {
  it("holds 1,000 calls, and refuses more", async () => {
    const { open, answer } = gate();
    const api = await shopWith({ maxConcurrent: 2 }, answer);
    const statuses = pipelined(api, "POST /echo", 1002);
    await metricIs(api, WAITING, 1000);
    const refused = await api("POST /echo");
    problemIn(refused, 503, /Too many/);
    assert.deepEqual([refused.headers["retry-after"], api.calls.length], ["1", 2]);
    open();
    assert.deepEqual(await statuses, Array(1002).fill(200));
    assert.equal(api.calls.length, 1002);
  });

  for (const [name, backend] of Object.entries({ "the same": {}, other: { retries: 0, headers: { "X-New": "1" } } })) {
    it(`counts running calls across a reload with ${name} settings`, async () => {
      const { open, answer } = gate();
      const api = await shopWith({ maxConcurrent: 1 }, answer);
      const first = api("POST /echo");
      await received(api, 1);
      await reloadWith(api, (mapping) => Object.assign(mapping.backend, backend));
      const second = api("POST /echo");
      await metricIs(api, WAITING, 1);
      assert.equal(api.calls.length, 1);
      await reloadWith(api, (mapping) => (mapping.backend.maxConcurrent = 2));
      await received(api, 2);
      open();
      assert.deepEqual([(await first).status, (await second).status], [200, 200]);
    });
  }
});

describe("the breaker", () => {
  const brittle = { retries: 0, breaker: { failures: 1, reset: "1h" } };

  it("stays open across reloads, until the mapping names another service", async () => {
    const api = await shopWith(brittle, hangUp);
    problemIn(await api("GET /echo"), 502);
    for (const change of [{}, { timeout: "5s" }, { maxConcurrent: 3 }]) {
      await reloadWith(api, ({ backend }) => Object.assign(backend, change));
      const refused = await api("POST /echo");
      problemIn(refused, 503, /not called/);
      assert.ok(refused.headers["retry-after"] > 3000);
    }
    assert.deepEqual([api.calls.length, await metric(api, "rinse_breaker_state")], [1, 2]);
    const { url } = await soapService(echo);
    await reloadWith(api, ({ backend }) => (backend.url = url));
    assert.equal((await api("GET /echo")).status, 200);
  });

  it("lets one call try, and closes when that is answered", async () => {
    const { open, answer } = gate();
    const backend = { retries: 0, breaker: { failures: 1, reset: "50ms" } };
    const api = await shopWith(backend, (call, response, count) => (count === 1 ? hangUp : answer)(call, response));
    await api("GET /echo");
    await metricIs(api, "rinse_breaker_state", 1);
    const trial = api("GET /echo");
    await received(api, 2);
    problemIn(await api("GET /echo"), 503);
    open();
    assert.deepEqual([(await trial).status, await metric(api, "rinse_breaker_state")], [200, 0]);
  });

  it("counts time-outs, and no faults", async () => {
    const answer = ({ members }) => (members ? faultOf("e:Server", "No") : undefined);
    const api = await shopWith({ ...brittle, timeout: "300ms" }, answer);
    const statuses = [];
    for (const query of ["?text=a", "?text=a", "", "?text=a"]) statuses.push((await api(`GET /echo${query}`)).status);
    assert.deepEqual(statuses, [502, 502, 504, 503]);
  });

  it("does not blame a working service for time spent in its queue", async () => {
    const { open, answer } = gate();
    const routes = { "GET /echo": "Echo", "POST /echo": { operation: "Echo", timeout: "700ms" } };
    const api = await shop({
      answer: (call, _, count) => (count === 2 ? undefined : answer(call)),
      mapping: { routes, backend: { ...brittle, maxConcurrent: 1 } },
      config: ADMIN,
    });
    const first = api("GET /echo");
    await received(api, 1);
    const late = api("POST /echo");
    await metricIs(api, WAITING, 1);
    open();
    assert.deepEqual([(await first).status, (await late).status, (await api("GET /echo")).status], [200, 504, 200]);
  });

  it("and the queue belong to one back end", async () => {
    const files = {};
    const services = { dead: await soapService(hangUp), stuck: await soapService(silence) };
    for (const [name, { url }] of Object.entries(services)) {
      const backend = { ...brittle, url, maxConcurrent: 1 };
      files[`${name}.yaml`] = { version: 1, wsdl: "other.wsdl", backend, routes: { [`GET /${name}`]: "Echo" } };
    }
    const api = await shopWith({ ...brittle, maxConcurrent: 1 }, echo, {
      files: { ...files, "other.wsdl": wsdlFor(ECHO) },
    });
    const stuck = api("GET /stuck");
    await received(services.stuck, 1);
    assert.deepEqual([(await api("GET /dead")).status, (await api("GET /dead")).status], [502, 503]);
    assert.equal((await api("GET /echo")).status, 200);
    await services.stuck.stop();
    await stuck;
  });
});

describe("a caller who leaves", () => {
  function leaving(api, line) {
    const controller = new AbortController();
    const call = api(line, { signal: controller.signal }).catch(() => {});
    return () => (controller.abort(), call);
  }

  it("cancels a read, running or waiting, and that is no failure", async () => {
    const backend = { maxConcurrent: 1, breaker: { failures: 1, reset: "1h" } };
    const api = await shopWith(backend, (_, __, count) => (count === 1 ? undefined : ""));
    const leaveRunning = leaving(api, "GET /echo");
    await received(api, 1);
    const leaveWaiting = leaving(api, "GET /echo");
    await metricIs(api, WAITING, 1);
    await leaveWaiting();
    await metricIs(api, WAITING, 0);
    await leaveRunning();
    await eventually(() => assert.ok(api.calls[0].socket.destroyed));
    assert.deepEqual([(await api("GET /echo")).status, api.calls.length], [200, 2]);
  });

  it("does not cancel a write", async () => {
    const { open, answer } = gate();
    const api = await shopWith({}, answer);
    const leave = leaving(api, "POST /echo");
    await received(api, 1);
    await leave();
    await delay(50);
    open();
    await metricIs(
      api,
      'rinse_backend_duration_seconds_count{method="POST",route="/echo",operation="Echo",outcome="ok"}',
      1,
    );
  });
});
