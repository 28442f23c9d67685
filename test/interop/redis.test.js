import assert from "node:assert/strict";
import { once } from "node:events";
import { request } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { pino } from "pino";
import { RedisStore } from "../../dist/state/redis-store.js";
import {
  UNKNOWN,
  assertNoLeak,
  endOf,
  gate,
  keyed,
  mappingsFor,
  received,
  runScript,
  silence,
  submit,
  watch,
} from "../support/resilience.js";
import { behavesAsStore } from "../state/store-suite.js";
import { keyAccount, keyOf } from "../support/security.js";
import { tempFolder } from "../support/cleanup.js";
import { startRinseApart } from "../support/cli.js";
import { echo, soapService } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { startRedis, stoppedRedis } from "../support/redis.js";

const DONE = { state: "done", status: 200, result: { text: "a" } };

/** A service and a Redis. `replica()` starts one more `rinse serve` before them. */
async function cluster({ answer = echo, backend, redis: given, config } = {}) {
  const [redis, service] = [given ?? (await startRedis()), await soapService(answer)];
  const cwd = tempFolder({
    "gateway.yaml": { version: 1, mappings: mappingsFor(service, backend), redis: redis.url, ...config },
  });
  return { redis, service, replica: () => startRinseApart(["serve"], { cwd }) };
}

const later = (api, text = "a") => submit(api, { body: { text } }, "POST /later");
const stop = ({ run }, signal) => (run.kill(signal), run.closed);
const answers = (status, call) => eventually(async () => assert.equal((await call()).status, status));
const textsAt = ({ calls }) => calls.map(({ members }) => members.replace(/<.*?>/g, ""));

describe("the Redis store", () => {
  behavesAsStore(async () => RedisStore.open((await startRedis()).url, pino({ level: "silent" })));
});

describe("replicas on Redis", () => {
  it("share keys, limits, the cache and jobs", async () => {
    const { redis, service, replica } = await cluster();
    const [a, b] = await Promise.all([replica(), replica()]);
    const racing = await Promise.all([a, b, a, b, a, b].map((api) => api("POST /echo", keyed("k"))));
    assert.ok(racing.every(({ status }) => status === 200 || status === 409));
    assert.deepEqual((await b("POST /echo", keyed("k"))).json, { text: "a" });
    for (const api of [a, b]) await api("GET /cached?text=cached");
    await b("POST /echo", { body: { text: "clears" } });
    await a("GET /cached?text=cached");
    assert.deepEqual(textsAt(service), ["a", "cached", "clears", "cached"]);
    const statuses = [];
    for (const api of [a, b, a]) statuses.push((await api("GET /rare")).status);
    assert.deepEqual(statuses, [200, 200, 429]);
    assert.deepEqual((await (await watch(b, await later(a))).ended).messages, [DONE]);
    for (const key of (await redis.cli("keys", "*")).split("\n")) assert.match(key, /^rinse:v1:/);
    assert.deepEqual(
      a.logs().filter(({ level }) => level !== "info"),
      [],
    );
  });

  it("keep a caller's credentials out of a waiting job", async () => {
    const { open, answer } = gate();
    const { redis, replica } = await cluster({ answer, config: { auth: { apiKeys: [keyAccount("ann")] } } });
    const headers = {
      ...keyOf("ann"),
      cookie: "s=0123456789",
      authorization: "X 0123456789",
      "proxy-authorization": "X 0123456789",
    };
    const job = await submit(await replica(), { body: { text: "kept" }, headers }, "POST /later");
    const stored = await redis.cli("hget", await redis.cli("keys", `rinse:v1:queue:*:${job.slice(6)}`), "data");
    open();
    assert.match(stored, /kept/);
    assert.doesNotMatch(stored, /0123456789/);
  });

  it("warn of a Redis that can forget", async () => {
    const redis = await startRedis(["--maxmemory", "100mb", "--maxmemory-policy", "allkeys-lru"]);
    const api = await (await cluster({ redis })).replica();
    await eventually(() => assert.match(api.run.stdout, /appendonly yes[^]*noeviction/));
  });
});

describe("when a replica is killed", () => {
  it("its waiting job runs elsewhere, its read runs again, and its write fails as unknown", async () => {
    const answer = (call, _, count) => (count > 2 ? echo(call) : undefined);
    const { service, replica } = await cluster({ answer, backend: { maxConcurrent: 2 } });
    const a = await replica();
    const [write, read] = [await later(a, "write"), await submit(a, {}, "GET /later?text=read")];
    await received(service, 2);
    const waiting = await later(a, "waiting");
    await stop(a, "SIGKILL");
    const b = await replica();
    const failed = await endOf(b, write);
    assert.deepEqual([failed.state, failed.status], ["failed", 502]);
    assert.match(failed.result.detail, UNKNOWN);
    assert.deepEqual([(await endOf(b, read)).result.text, (await endOf(b, waiting)).result.text], ["read", "waiting"]);
    assert.deepEqual(textsAt(service).sort(), ["read", "read", "waiting", "write"]);
  });

  it("its running write's key stays taken, and comes to say that the outcome is unknown", async () => {
    const { service, replica } = await cluster({ answer: silence, backend: { timeout: "2s" } });
    const [a, b] = await Promise.all([replica(), replica()]);
    const lost = a("POST /echo", keyed("k")).catch(() => {});
    await received(service, 1);
    await Promise.all([stop(a, "SIGKILL"), lost]);
    problemIn(await b("POST /echo", keyed("k")), 409);
    await eventually(async () => problemIn(await b("POST /echo", keyed("k")), 504, UNKNOWN));
    assert.equal(service.calls.length, 1);
  });
});

describe("when a replica is stopped", () => {
  it("it ends its running job, and leaves another the waiting one and the one that was still arriving", async () => {
    const { open, answer } = gate();
    const { service, replica } = await cluster({ answer, backend: { maxConcurrent: 1 } });
    const a = await replica();
    const jobs = [await later(a), await later(a)];
    await received(service, 1);
    const arriving = request(`${a.url}/later`, {
      method: "POST",
      agent: false,
      headers: { "content-type": "application/json", expect: "100-continue" },
    });
    await once(arriving, "continue");
    const stopped = stop(a, "SIGTERM");
    await answers(503, () => a("GET /health/ready"));
    open();
    assert.deepEqual(await endOf(a, jobs[0]), DONE);
    jobs.push((await once(arriving.end('{"text":"a"}'), "response"))[0].resume().headers.location);
    assert.deepEqual([await stopped, service.calls.length], [0, 1]);
    const b = await replica();
    for (const job of jobs) assert.deepEqual(await endOf(b, job), DONE);
    assert.equal(service.calls.length, 3);
  });
});

for (const [state, leave, comeBack] of [
  ["killed", "kill", "start"],
  ["frozen", "freeze", "thaw"],
]) {
  describe(`while Redis is ${state}`, () => {
    it("plain routes go on, what needs it gets 503, and all recovers", async () => {
      const { redis, service, replica } = await cluster();
      const api = await replica();
      const job = await later(api);
      await endOf(api, job);
      for (const line of ["GET /rare?text=rare", "GET /cached?text=cached"]) await api(line);
      await redis[leave]();
      const refused = await Promise.all([
        api("POST /echo", keyed("k", "keyed")),
        api("POST /later"),
        api(`GET ${job}`),
      ]);
      for (const response of refused) assert.doesNotMatch(problemIn(response, 503).detail, UNKNOWN);
      const statuses = [];
      for (const line of [
        "GET /cached?text=cached",
        "POST /echo",
        "GET /health/ready",
        "GET /rare?text=rare",
        "GET /rare",
      ])
        statuses.push((await api(line)).status);
      assert.deepEqual(statuses, [200, 200, 200, 200, 429]);
      await redis[comeBack]();
      await answers(200, () => api(`GET ${job}`));
      assert.deepEqual((await api("POST /echo", keyed("k", "keyed"))).json, { text: "keyed" });
      assert.deepEqual(await endOf(api, await eventually(() => later(api))), DONE);
      assert.deepEqual(textsAt(service), ["a", "rare", "cached", "cached", "", "rare", "keyed", "a"]);
      assert.match(api.run.stdout, /Redis cannot be reached[^]*Redis is back/);
    });

    it("a write and a job that end are remembered, and a write clears the cache", async () => {
      const { open, answer } = gate();
      const { redis, service, replica } = await cluster({ answer: (call) => (call.members ? answer(call) : "") });
      const [a, b] = await Promise.all([replica(), replica()]);
      await a("GET /cached");
      const [writing, job] = [a("POST /echo", keyed("k")), await later(a)];
      await received(service, 3);
      await redis[leave]();
      open();
      assert.equal((await writing).status, 200);
      await redis[comeBack]();
      await answers(200, () => b("POST /echo", keyed("k")));
      assert.deepEqual(await endOf(b, job), DONE);
      await b("GET /cached");
      assert.deepEqual(textsAt(service), ["", "a", "a", ""]);
    });

    it("a job that outlasts its lock is not taken for dead", async () => {
      const { open, answer } = gate();
      const { redis, service, replica } = await cluster({ answer });
      const [a, b] = await Promise.all([replica(), replica()]);
      const { ended } = await watch(b, await later(a));
      await received(service, 1);
      await redis[leave]();
      await delay(4000);
      await redis[comeBack]();
      await eventually(async () => {
        const events = await redis.cli("xrange", await redis.cli("keys", "rinse:v1:queue:*:events"), "-", "+");
        assert.match(events, /stalled[^]*delayed/);
      }, 30_000);
      open();
      assert.deepEqual([(await ended).messages, service.calls.length], [[DONE], 1]);
    });
  });
}

describe("when Redis is absent at the start", () => {
  it("the gateway serves, and takes keys and jobs once it is there", async () => {
    const { redis, service, replica } = await cluster({ redis: await stoppedRedis() });
    const api = await replica();
    assert.equal((await api("GET /echo?text=plain")).status, 200);
    for (const line of ["POST /echo", "POST /later"]) problemIn(await api(line, keyed("k")), 503);
    await redis.start();
    await answers(200, () => api("POST /echo", keyed("k")));
    assert.deepEqual(await endOf(api, await eventually(() => submit(api, keyed("k"), "POST /later"))), DONE);
    assert.deepEqual(textsAt(service), ["plain", "a", "a"]);
  });
});

describe("gateway.close() with Redis", () => {
  const cases = {
    up: () => {},
    "just killed": (redis) => redis.kill(),
    "long gone": (redis) => redis.kill().then(() => delay(3000)),
    "just frozen": (redis) => redis.freeze(),
    "long frozen": (redis) => (redis.freeze(), delay(3000)),
  };
  for (const [state, change] of Object.entries(cases)) {
    it(`leaves nothing that keeps the process alive: ${state}`, async () => {
      const [redis, service] = [await startRedis(), await soapService(echo)];
      const { child, report } = runScript("close-once.js", { mappings: mappingsFor(service), redis: redis.url });
      await received(service, 3);
      await change(redis);
      child.stdin.end();
      assert.deepEqual(await report(), { statuses: [200, 200, 202, 200], left: [], listeners: [] });
    });
  }

  it("leaves nothing that keeps the process alive: never there", async () => {
    const settings = { mappings: mappingsFor(await soapService(echo)), redis: (await stoppedRedis()).url };
    const { child, report } = runScript("close-once.js", settings);
    child.stdin.end();
    assert.deepEqual(await report(), { statuses: [200, 200, 503, 200], left: [], listeners: [] });
  });

  it("leaks nothing in 200 cycles", async () => {
    const settings = { mappings: mappingsFor(await soapService(echo)), redis: (await startRedis([])).url, cycles: 200 };
    assertNoLeak(await runScript("cycles.js", settings).report());
  });
});
