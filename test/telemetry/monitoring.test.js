import assert from "node:assert/strict";
import { keyAccount } from "../support/security.js";
import { skipTime } from "../support/clock.js";
import { faultOf } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { eventually, problemIn, recordingServer, unusedPort } from "../support/http.js";
import { ADMIN, hangUp, metric, silence } from "../support/resilience.js";

const mappingFor = (name, url) => ({
  [`${name}.yaml`]: {
    version: 1,
    wsdl: "shop.wsdl",
    backend: { url, timeout: "400ms" },
    routes: { [`GET /${name}`]: "Echo" },
  },
});

describe("health", () => {
  it("needs no caller, calls no operation, and probes only when asked, once for many", async () => {
    const api = await shop({ config: { auth: { apiKeys: [keyAccount("ann")] } } });
    assert.equal((await api("GET /health/live")).status, 200);
    assert.equal(api.service.received.length, 0);
    const [whole, ...others] = await Promise.all(["", "/ready", "", "/ready"].map((path) => api(`GET /health${path}`)));
    assert.deepEqual(whole.json, { status: "up", backends: { shop: { status: "up" } } });
    assert.deepEqual(
      others.map(({ status }) => status),
      [200, 200, 200],
    );
    assert.deepEqual(
      api.service.received.map(({ method }) => method),
      ["GET"],
    );
    await api.service.stop();
    skipTime(1000);
    await eventually(async () => assert.equal((await api("GET /health/ready")).status, 503));
    assert.equal((await api("GET /health/live")).status, 200);
  });

  it("names the back end that is slow or down, and is ready while one answers", async () => {
    const slow = mappingFor("slow", (await recordingServer(silence)).url);
    const dead = mappingFor("dead", `http://127.0.0.1:${await unusedPort()}`);
    for (const [files, status, more] of [
      [slow, 504],
      [{ ...slow, ...dead }, 503, { dead: { status: "down" } }],
    ]) {
      const api = await shop({ files });
      const whole = await api("GET /health");
      assert.deepEqual(
        [whole.status, whole.json.backends],
        [status, { shop: { status: "up" }, slow: { status: "slow" }, ...more }],
      );
      assert.equal((await api("GET /health/ready")).status, 200);
    }
  });

  it("probes side by side", async () => {
    const waiting = [];
    const { url } = await recordingServer(
      (_, response) => waiting.push(response) === 2 && waiting.forEach((each) => each.end()),
    );
    const api = await shop({ files: { ...mappingFor("a", url), ...mappingFor("b", url) } });
    assert.equal((await api("GET /health")).status, 200);
  });

  for (const [answered, expected] of [
    [400, 200],
    [405, 200],
    [500, 200],
    [503, 503],
  ]) {
    it(`gives ${expected} for a service that answers a GET with ${answered}`, async () => {
      const { url } = await recordingServer((_, response) => response.writeHead(answered).end());
      const api = await shop({ mapping: { backend: { url } } });
      assert.equal((await api("GET /health")).status, expected);
    });
  }

  it("does not take one dead connection for a dead service", async () => {
    const { url } = await recordingServer((call, response, count) =>
      count === 1 ? hangUp(call, response) : response.end(),
    );
    const api = await shop({ mapping: { backend: { url } } });
    assert.equal((await api("GET /health")).status, 200);
  });
});

describe("metrics", () => {
  it("are on the admin listener, by route template, with no caller's value", async () => {
    const answer = ({ members }) => (members.includes("bad") ? faultOf("e:Client", "No") : `${members}<New/><New/>`);
    const api = await shop({
      answer,
      mapping: { base: "/api", routes: { "GET /echo/{text}": "Echo" } },
      config: ADMIN,
    });
    for (const path of ["/api/echo/secret1", "/api/echo/secret2", "/api/echo/bad", "/secret3"])
      await api(`GET ${path}`);
    const route = 'method="GET",route="/api/echo/{text}"';
    const expected = {
      [`rinse_request_duration_seconds_count{${route},status="200"}`]: 2,
      [`rinse_request_duration_seconds_count{${route},status="400"}`]: 1,
      'rinse_request_duration_seconds_count{method="other",route="none",status="404"}': 1,
      [`rinse_backend_duration_seconds_count{${route},operation="Echo",outcome="ok"}`]: 2,
      [`rinse_faults_total{${route},operation="Echo"}`]: 1,
      [`rinse_unknown_elements_total{${route},operation="Echo"}`]: 4,
      'rinse_breaker_state{mapping="shop"}': 0,
      rinse_store_up: 1,
    };
    for (const [start, value] of Object.entries(expected)) assert.equal(await metric(api, start), value, start);
    assert.doesNotMatch((await api.admin("GET /metrics")).text, /secret/);
    problemIn(await api("GET /metrics"), 404);
  });
});

describe("tracing", () => {
  const traceparent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";

  for (const isAsync of [false, true]) {
    it(`passes X-Request-Id and the trace context on${isAsync ? " from a job" : ""}`, async () => {
      const api = await shop({ route: { async: isAsync } });
      const headers = { "x-request-id": "order-7", traceparent, tracestate: "a=1" };
      assert.equal((await api("POST /echo", { headers })).headers["x-request-id"], "order-7");
      await eventually(() => assert.deepEqual(api.calls[0].headers, { ...api.calls[0].headers, ...headers }));
    });
  }

  it("replaces an unfit id, and drops an invalid trace context", async () => {
    const api = await shop();
    const { headers } = await api("GET /echo", {
      headers: { "x-request-id": "a b", traceparent: "00-1-2-01", tracestate: "a=1" },
    });
    const sent = api.calls[0].headers;
    assert.match(headers["x-request-id"], /^[\da-f-]{36}$/);
    assert.deepEqual(
      [sent["x-request-id"], sent.traceparent, sent.tracestate],
      [headers["x-request-id"], undefined, undefined],
    );
  });
});
