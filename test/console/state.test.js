import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { restService } from "../migration/helpers.js";
import { afterTest } from "../support/cleanup.js";
import { faultOf } from "../support/contracts.js";
import { eventually, problemIn } from "../support/http.js";
import { PENS, pens } from "../support/pens.js";
import { sendJson } from "../support/replies.js";
import { watchedShop } from "./helpers.js";

const titlesOf = ({ problems }) => problems.map(({ title }) => title);

/** Moves a clock forward until the test ends. */
function clock(owner) {
  const { now } = owner;
  let ahead = 0;
  owner.now = () => now.call(owner) + ahead;
  afterTest(() => (owner.now = now));
  return (ms) => (ahead += ms);
}

describe("the console's back ends", () => {
  it("are probed once in 15 s, however often the page asks", async () => {
    const api = await watchedShop();
    const probes = () => api.service.received.filter(({ method }) => method === "GET").length;
    const skip = clock(performance);
    await Promise.all([api.state(), api.state()]);
    await eventually(async () => assert.equal((await api.state()).backends[0].health, "up"));
    assert.deepEqual([probes(), (await api.state()).problems], [1, []]);
    skip(15_000);
    await api.state();
    await eventually(() => assert.equal(probes(), 2));
  });

  it("come first among the problems when they are down", async () => {
    const api = await watchedShop({ mapping: { backend: { retries: 0, breaker: { failures: 1, reset: "1h" } } } });
    await api.service.stop();
    await api("GET /echo");
    await eventually(async () =>
      assert.deepEqual(titlesOf(await api.state()), [
        "shop is down",
        "The breaker of shop is open, so its calls get 503",
        "GET /echo failed 1 of 1 request in the last 5 minutes",
      ]),
    );
    assert.match((await api.state()).problems[0].details[0], /ECONNREFUSED/);
  });

  it("show their queue", async () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const api = await watchedShop({ answer: () => released, mapping: { backend: { maxConcurrent: 1 } } });
    const calls = [api("POST /echo", { body: {} }), api("POST /echo", { body: {} })];
    await eventually(async () =>
      assert.deepEqual(titlesOf(await api.state()), ["shop is at its limit, with 1 call waiting"]),
    );
    const [{ running, limit, waiting }] = (await api.state()).backends;
    assert.deepEqual([running, limit, waiting], [1, 1, 1]);
    release("");
    await Promise.all(calls);
  });

  for (const [session, answer] of [
    ["signed-in", pens],
    ["refused", () => faultOf("e:Client", "pw-123456 is wrong")],
  ]) {
    it(`show a session that is ${session}, and no secret`, async () => {
      process.env.CONSOLE_PASSWORD = "pw-123456";
      afterTest(() => delete process.env.CONSOLE_PASSWORD);
      const login = { operation: "Login", input: { user: "bob", password: "${CONSOLE_PASSWORD}" } };
      const mapping = { routes: { "GET /pens/{id}": "Get" }, backend: { login, input: { ticket: "$login" } } };
      const api = await watchedShop({ contract: PENS, answer, mapping });
      assert.equal((await api.state()).backends[0].session, "signed-out");
      await api("GET /pens/1");
      const state = await api.state();
      assert.equal(state.backends[0].session, session);
      assert.equal(titlesOf(state).includes("shop refused the gateway's login"), session === "refused");
      assert.doesNotMatch(JSON.stringify(state), /pw-123456|ticket-4711/);
    });
  }
});

describe("the console's last reload", () => {
  it("has its mistakes until they are mended", async () => {
    const api = await watchedShop();
    const save = (operation) => {
      const routes = { "GET /echo": operation };
      const mapping = { version: 1, wsdl: "shop.wsdl", backend: { url: api.service.url }, routes };
      writeFileSync(join(api.folder, "shop.yaml"), JSON.stringify(mapping));
      return api.gateway.reload();
    };
    assert.equal((await api.state()).reload.isReload, false);
    await save("Ecko");
    assert.match((await api.state()).problems.at(-1).details[0], /shop\.yaml:1:\d+ .*Ecko/);
    await save("Echo");
    const { isReload, mistakes } = (await api.state()).reload;
    assert.deepEqual([isReload, mistakes], [true, []]);
  });
});

describe("the console's routes", () => {
  it("count requests, errors and rejections, through reloads and on both listeners", async () => {
    const routes = {
      "GET /echo": "Echo",
      "GET /idle": "Echo",
      "GET /own": { operation: "Echo", access: { internal: true } },
    };
    const api = await watchedShop({ mapping: { routes } });
    for (const path of ["/echo?text=a", "/echo?text=fail", "/echo?text=%00", "/health", "/none"])
      await api(`GET ${path}`);
    await api.admin("GET /own");
    await api.gateway.reload();
    const state = await api.state();
    assert.deepEqual(
      state.routes.map(({ route, traffic }) => [
        route,
        traffic && [traffic.requests, traffic.errors, traffic.rejections],
      ]),
      [
        ["GET /echo", [3, 1, 1]],
        ["GET /idle", undefined],
        ["GET /own", [1, 0, 0]],
      ],
    );
    assert.equal(state.traffic.requests, 4);
  });

  it("stop being a problem after five minutes, and forget after an hour", async () => {
    const api = await watchedShop();
    const skip = clock(Date);
    skip(60_000 - (Date.now() % 60_000));
    await api("GET /echo?text=fail");
    skip(5 * 60_000);
    await api("GET /echo");
    const { problems, routes } = await api.state();
    const { requests, errors } = routes[0].traffic.minutes;
    assert.deepEqual([problems, requests.slice(54), errors.slice(54)], [[], [1, 0, 0, 0, 0, 1], [1, 0, 0, 0, 0, 0]]);
    skip(55 * 60_000);
    await api("GET /echo");
    const { traffic } = (await api.state()).routes[0];
    assert.deepEqual([traffic.requests, traffic.errors], [2, 0]);
    skip(60 * 60_000);
    assert.equal((await api.state()).routes[0].traffic, undefined);
  });

  it("estimate the median and the 95th percentile", async () => {
    const skip = clock(performance);
    const answer = (_, __, count) => (skip(count === 1 ? 40_000 : 10_000), "");
    const api = await watchedShop({ answer, mapping: { backend: { timeout: "5m" } } });
    for (let call = 0; call < 3; call++) await api("GET /echo");
    const { median, p95 } = (await api.state()).routes[0].traffic.latency;
    assert.ok(median > 7000 && median < 17_000 && p95 > 32_000 && p95 < 47_000, `${median} ${p95}`);
  });
});

describe("the console's exchanges", () => {
  it("are told apart when callers give them one id, and have their XML laid out", async () => {
    const api = await watchedShop({ config: { trace: { keep: 2 } } });
    for (const text of ["a", "b", "fail"]) await api(`GET /echo?text=${text}`, { headers: { "x-request-id": "same" } });
    const { traces } = await api.state();
    assert.deepEqual(
      traces.map(({ target, hasFailed }) => [target, hasFailed]),
      [
        ["/echo?text=fail", true],
        ["/echo?text=b", false],
      ],
    );
    const { exchanges } = (await api.admin(`GET /console/traces/${traces[1].number}`)).json;
    assert.match(exchanges[0].request.body, /\n {6}<(\w+:)?Text>b</);
    problemIn(await api.admin("GET /console/traces/1"), 404, /no longer kept/);
  });
});

describe("the console's migration", () => {
  it("counts each side's errors, and makes a problem of falling back", async () => {
    const { url } = await restService((_, response, count) => sendJson(response, count < 3 ? 503 : 200, {}));
    const api = await watchedShop({
      mapping: { routes: { "GET /echo": { operation: "Echo", successor: { url, percent: 100 } } } },
    });
    for (const text of ["fail", "a", "b"]) await api(`GET /echo?text=${text}`);
    const { legacy, successor } = (await api.state()).migration.routes[0].sides;
    assert.deepEqual([legacy.calls, legacy.errors, successor.calls, successor.errors], [2, 1, 3, 2]);
    assert.deepEqual((await api.state()).problems.at(-1).details, ["GET /echo: 2 of 3 requests"]);
    assert.ok(legacy.latency.median > 0 && successor.latency.median > 0);
  });

  it("shows every difference, and an empty bar when nothing matched", async () => {
    const keys = [..."abcdefghijklm"];
    const { url } = await restService(Object.fromEntries(keys.map((key) => [key, 1])));
    const api = await watchedShop({
      mapping: { routes: { "GET /echo": { operation: "Echo", successor: { url, shadow: true } } } },
    });
    await api("GET /echo");
    await api.counted("compared", 1);
    const { text } = await api.admin("GET /migration");
    assert.deepEqual(
      [...text.matchAll(/<code>\/(\w)</g)].map(([, key]) => key),
      keys,
    );
    assert.deepEqual(text.match(/<progress.*?>/g), Array(2).fill('<progress value="0" max="1">'));
  });
});
