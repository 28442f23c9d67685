import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:tls";
import { pino } from "pino";
import { connect, hangUp } from "../../dist/state/redis-connection.js";
import { RedisStore } from "../../dist/state/redis-store.js";
import { afterTest, tempFolder } from "../support/cleanup.js";
import { startRinseApart } from "../support/cli.js";
import { echo, soapService } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { startRedis } from "../support/redis.js";
import { endOf, keyed, mappingsFor, submit } from "../support/resilience.js";

const HOUR = 3_600_000;

async function storeAt(url) {
  const store = await RedisStore.open(url, pino({ level: "silent" }));
  afterTest(() => store.close());
  return store;
}

const statOf = async (redis, name) => Number(new RegExp(`^${name}:(\\d+)`, "m").exec(await redis.cli("info"))[1]);

describe("a database that Redis refuses", () => {
  /** Waits for several more tries, and then finds nothing in database 0. */
  async function assertUntouched(redis, api) {
    const before = await statOf(redis, "total_error_replies");
    await eventually(async () => assert.ok((await statOf(redis, "total_error_replies")) > before + 8));
    for (const line of ["POST /echo", "POST /later"]) problemIn(await api(line, keyed("refused")), 503);
    assert.equal(await redis.cli("dbsize"), "0");
    assert.doesNotMatch(await redis.cli("client", "list"), /db=0 .*cmd=(eval|bzpop|get|set|hset|hmset)/);
  }

  async function gatewayOn(url) {
    const settings = { version: 1, mappings: mappingsFor(await soapService(echo)), redis: url };
    return startRinseApart(["serve"], { cwd: tempFolder({ "gateway.yaml": settings }) });
  }

  async function assertWorks(api) {
    await eventually(async () => assert.equal((await api("POST /echo", keyed("k"))).status, 200));
    const job = await eventually(() => submit(api, { body: { text: "a" } }, "POST /later"));
    assert.equal((await endOf(api, job)).state, "done");
  }

  it("is not replaced by database 0", async () => {
    const redis = await startRedis(["--databases", "1"]);
    await assert.rejects(gatewayOn(`${redis.url}/staging`), /database that is not a number/);
    const api = await gatewayOn(`${redis.url}/1`);
    await assertUntouched(redis, api);
    assert.match(api.run.stdout, /DB index is out of range/);
  });

  for (const [what, deny, allow] of [
    ["SELECT", "-select", "+select"],
    ["the password", "resetpass", ">pw"],
  ]) {
    it(`is used only while ${what} is accepted, at the start and after a reconnect`, async () => {
      const redis = await startRedis([]);
      await redis.cli("acl", "setuser", "app", "on", ">pw", "~*", "+@all", deny);
      const api = await gatewayOn(`${redis.url.replace("//", "//app:pw@")}/2`);
      for (let round = 0; round < 2; round++) {
        await assertUntouched(redis, api);
        await redis.cli("acl", "setuser", "app", allow);
        await assertWorks(api);
        await redis.cli("acl", "setuser", "app", deny);
        await redis.cli("client", "kill", "user", "app");
      }
    });
  }
});

describe("a TLS connection to Redis", () => {
  for (const [start, expected] of [
    ["rediss://localhost", ["localhost"]],
    ["REDISS://localhost", ["localhost"]],
    ["rediss://127.0.0.1", []],
  ]) {
    it(`names ${expected[0] ?? "no host"} for ${start}`, async () => {
      const names = [];
      const server = createServer({ SNICallback: (name, done) => (names.push(name), done(null)) });
      await once(server.listen(0, "127.0.0.1"), "listening");
      const redis = connect(`${start}:${server.address().port}`, { family: 4 }).on("error", () => {});
      afterTest(() => (hangUp(redis), server.close()));
      // The server has no certificate, so the handshake ends after its first message.
      const [{ code }] = await once(server, "tlsClientError");
      assert.match(code, /^ERR_SSL_NO_/);
      assert.deepEqual(names, expected);
    });
  }
});

describe("the room in Redis", () => {
  const REPLY = "x".repeat(100_000);
  const keptOf = async (store, count) => {
    const kept = [];
    for (let index = 0; index < count; index++) if (await store.get(`cache:${index}`)) kept.push(index);
    return kept;
  };

  for (const [settings, size, count, kept] of [
    [[], 8_000_000, 12, [4, 5, 6, 7, 8, 9, 10, 11]],
    [["--maxmemory", "8mb"], 300_000, 12, [9, 10, 11]],
    [["--maxmemory", "8mb"], 1_100_000, 2, []],
  ]) {
    it(`holds the newest ${kept.length} replies of ${size} bytes from all replicas ${settings.join(" ")}`, async () => {
      const { url } = await startRedis(settings);
      const stores = [await storeAt(url), await storeAt(url)];
      await stores[0].add("cache:generation:a", "one", HOUR);
      for (let index = 0; index < count; index++) await stores[index % 2].set(`cache:${index}`, "x".repeat(size), HOUR);
      assert.deepEqual([await keptOf(stores[0], count), await stores[0].get("cache:generation:a")], [kept, "one"]);
    });
  }

  it("counts a reply that is stored again once, and keeps no index beyond the replies", async () => {
    const redis = await startRedis(["--maxmemory", "8mb"]);
    const store = await storeAt(redis.url);
    await store.set("cache:0", REPLY, 2000);
    for (let count = 0; count < 20; count++) await store.set("cache:1", REPLY, 500);
    assert.deepEqual(await keptOf(store, 2), [0, 1]);
    await eventually(async () => assert.equal(await redis.cli("dbsize"), "0"));
  });

  it("goes from replies to keys as they need it", async () => {
    const redis = await startRedis(["--maxmemory", "8mb"]);
    const store = await storeAt(redis.url);
    for (let index = 0; index < 9; index++) await store.set(`cache:${index}`, REPLY, HOUR);
    assert.equal((await keptOf(store, 9)).length, 9);
    for (let index = 0; (await statOf(redis, "used_memory")) < 7_000_000; index++)
      await store.add(`idempotency:${index}`, REPLY, HOUR);
    await store.set("cache:9", "small", HOUR);
    assert.equal(await redis.cli("keys", "*cache*"), "");
  });

  it("when there is none, refuses new keys and lets the others be settled, freed and counted", async () => {
    const redis = await startRedis([]);
    const [store, other] = [await storeAt(redis.url), await storeAt(redis.url)];
    const keys = ["idempotency:done", "job:a", "job:pulse", "idempotency:freed", "cache:generation:a"];
    for (const key of keys) await store.add(key, "taken", HOUR);
    await redis.cli("config", "set", "maxmemory", "1");
    await assert.rejects(store.add("idempotency:new", "", HOUR), { kind: "unavailable" });
    await store.settle("job:new", "waits", HOUR);
    await store.settle(keys[0], "answer", HOUR);
    await store.replace(keys[1], "taken", "ended", HOUR);
    await store.set(keys[2], "beat", HOUR);
    await store.release(keys[3], "taken");
    await store.remove(keys[4]);
    const values = await Promise.all([...keys, "job:new"].map((key) => other.get(key)));
    assert.deepEqual(values, ["answer", "ended", "beat", undefined, undefined, undefined]);
    await store.count("rate:a", HOUR);
    assert.equal((await store.count("rate:a", HOUR)).count, 2);
    await redis.cli("config", "set", "maxmemory", "0");
    await eventually(async () => assert.equal(await other.get("job:new"), "waits"));
  });

  it("is freed of a key that was removed while Redis was away", async () => {
    const redis = await startRedis();
    const store = await storeAt(redis.url);
    await store.add("cache:generation:a", "one", HOUR);
    await redis.kill();
    await store.remove("cache:generation:a");
    await redis.start();
    await eventually(async () => assert.equal(await redis.cli("dbsize"), "0"));
  });
});
