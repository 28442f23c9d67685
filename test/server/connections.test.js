import assert from "node:assert/strict";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { afterTest } from "../support/cleanup.js";
import { shop } from "../support/gateway.js";
import { eventually } from "../support/http.js";
import { issuer } from "../support/issuer.js";
import { servedShop } from "../support/security.js";

function open({ url }, text) {
  const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
  afterTest(() => socket.destroy());
  socket.write(text);
  return socket;
}

/** All that comes back before the gateway closes the connection. */
const exchange = async (api, text) => (await open(api, text).toArray()).join("");
const head = (line, ...headers) => [`${line} HTTP/1.1`, "Host: localhost", ...headers, "", ""].join("\r\n");
const JSON_TYPE = "Content-Type: application/json";
const PROBLEM_400 = /^HTTP\/1.1 400 .*content-type: application\/problem\+json.*"status":400/is;

describe("a caller who leaves while being signed in", () => {
  for (const [method, body] of [
    ["GET", ""],
    ["POST", '{"text":"a"}'],
  ])
    it(`for a ${method} is logged once, and does not hold up stopping`, async () => {
      let release;
      const provider = await issuer({ beforeAnswer: () => new Promise((resolve) => (release = resolve)) });
      const api = await servedShop({ config: { auth: { jwt: provider.jwt } } });
      const login = `Authorization: ${(await provider.bearer()).authorization}`;
      const headers = [login, "X-Request-Id: gone", JSON_TYPE, `Content-Length: ${body.length}`];
      const socket = open(api, head(`${method} /echo`, ...headers) + body);
      await eventually(() => assert.ok(release));
      socket.destroy();
      // By the time of this answer, the gateway has seen the connection close.
      await api("GET /health/live");
      release();
      api.run.kill("SIGTERM");
      assert.equal(await Promise.race([api.run.closed, delay(4000, "still running", { ref: false })]), 0);
      const lines = api.logs().filter(({ requestId }) => requestId === "gone");
      assert.deepEqual(
        lines.map(({ status }) => status),
        [499],
      );
    });
});

describe("what is not HTTP", () => {
  for (const target of ["http://[::1/echo", "http://%zz@localhost/echo"])
    it(`as the target ${target} gets a 400 problem`, async () => {
      const api = await shop();
      assert.match(await exchange(api, head(`GET ${target}`, "Connection: close")), PROBLEM_400);
      assert.deepEqual([api.calls.length, (await api("GET /echo")).status], [0, 200]);
    });

  for (const [what, request] of [
    ["a GET", head("GET /echo?text=a")],
    ["a POST", `${head("POST /echo", JSON_TYPE, "Content-Length: 12")}{"text":"a"}`],
    ["a chunked POST", `${head("POST /echo", JSON_TYPE, "Transfer-Encoding: chunked")}c\r\n{"text":"a"}\r\n0\r\n\r\n`],
  ])
    it(`after ${what} leaves that request its own answer`, async () => {
      const api = await shop();
      assert.match(await exchange(api, `${request}<stray bytes>\r\n\r\n`), /^HTTP\/1.1 200 .*\{"text":"a"\}/s);
      assert.equal(api.calls.length, 1);
    });

  it("inside a chunked body gets a 400 problem, and nothing is sent", async () => {
    const api = await shop();
    const start = head("POST /echo", JSON_TYPE, "Transfer-Encoding: chunked");
    assert.match(await exchange(api, `${start}c\r\n{"text":"a"}\r\nzz\r\n`), PROBLEM_400);
    await api.gateway.close();
    assert.equal(api.calls.length, 0);
  });
});
