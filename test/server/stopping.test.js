import assert from "node:assert/strict";
import { once } from "node:events";
import { get, request } from "node:http";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { createGateway } from "rinse-gateway";
import { afterTest } from "../support/cleanup.js";
import { startRinse, startRinseApart } from "../support/cli.js";
import { echo, shop, soapService } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { gate, mappingsFor, received, silence, submit } from "../support/resilience.js";

const untilDraining = (api) =>
  eventually(async () => assert.equal((await api("GET /health/ready")).json.status, "draining"));

describe("a signal", () => {
  for (const signal of ["SIGTERM", "SIGINT"]) {
    it(`${signal} finishes requests and jobs, starts none, and exits 0, also when it comes double`, async () => {
      const { open, answer } = gate();
      const service = await soapService(answer);
      const api = await startRinse(["serve", mappingsFor(service, { maxConcurrent: 1 })]);
      const writing = api("POST /echo");
      await received(service, 1);
      await submit(api, {}, "POST /later");
      api.run.kill(signal);
      await untilDraining(api);
      api.run.kill(signal);
      problemIn(await api("POST /echo"), 503, /not called/);
      assert.deepEqual([(await api("GET /health/ready")).status, (await api("GET /health/live")).status], [503, 200]);
      open();
      assert.deepEqual([(await writing).status, await api.run.closed, service.calls.length], [200, 0, 2]);
    });
  }

  it("that comes later does not wait", async () => {
    const service = await soapService(silence);
    const api = await startRinseApart(["serve", mappingsFor(service)]);
    const writing = api("POST /echo").catch(({ code }) => code);
    await received(service, 1);
    await eventually(() => (api.run.kill("SIGTERM"), assert.equal(api.run.child.exitCode, 1)));
    assert.equal(await writing, "ECONNRESET");
  });
});

describe("the wait for running requests", () => {
  const GRACE = 5000;
  const contract = {
    types: { Note: "Text:string?" },
    operations: { Read: ["", "Note:Note"], Write: ["Note:Note", ""] },
  };
  const write = { operation: "Write", body: "note", timeout: "10s" };
  const read = { operation: "Read", timeout: "10s" };

  /** Makes the long timers that start from now on fire at once, and gives what they were set to. */
  function skipLongWaits() {
    const [original, waits] = [globalThis.setTimeout, []];
    globalThis.setTimeout = (callback, ms, ...more) =>
      original(callback, ms >= GRACE && waits.push(ms) ? 0 : ms, ...more);
    afterTest(() => (globalThis.setTimeout = original));
    return waits;
  }

  for (const [name, limit, route, more] of [
    ["the longest time-out", 10_000, write],
    ["twice that for a merge, which makes two calls", 20_000, { ...write, merge: "Read" }],
    ["the back end's time-out with a SOAP path", 40_000, write, { soap: { path: "/Shop.svc", operations: "all" } }],
  ]) {
    it(`ends after ${name}, and a little more`, async () => {
      const routes = { "GET /note": read, "PATCH /note": route };
      const api = await shop({ contract, mapping: { backend: { timeout: "40s" }, routes, ...more } });
      const headers = { "content-type": "application/json", expect: "100-continue" };
      const stalled = request(`${api.url}/note`, { method: "PATCH", agent: false, headers });
      await once(stalled, "continue");
      const waits = skipLongWaits();
      const [[error]] = await Promise.all([once(stalled, "error"), api.gateway.close()]);
      assert.deepEqual([waits[0], error.code], [limit + GRACE, "ECONNRESET"]);
    });
  }
});

describe("gateway.close()", () => {
  it("lets a large response reach a caller who is slow to read it", async () => {
    const text = "x".repeat(8_000_000);
    const api = await shop({ answer: () => `<Text>${text}</Text>` });
    const [response] = await once(get(`${api.url}/echo`, { agent: false }), "response");
    const closing = api.gateway.close();
    await delay(100);
    assert.equal(JSON.parse(Buffer.concat(await response.toArray())).text.length, text.length);
    await closing;
  });

  it("drops connections that have sent no request", async () => {
    const api = await shop();
    const socket = connect(new URL(api.url).port, "127.0.0.1").on("error", () => {});
    await once(socket, "connect");
    await Promise.all([api.gateway.close(), new Promise((resolve) => socket.resume().on("close", resolve))]);
    await assert.rejects(api("GET /echo"), { code: "ECONNREFUSED" });
  });

  it("closes a port that was still opening, and opens no other", async () => {
    const gateway = await createGateway({ mappings: mappingsFor(await soapService(echo)), log: { level: "silent" } });
    const [{ url }] = await Promise.all([gateway.listen({ port: 0 }), gateway.close()]);
    await assert.rejects(once(get(url), "response"), { code: "ECONNREFUSED" });
    await assert.rejects(gateway.listen({ port: 0 }), /has been closed/);
  });
});
