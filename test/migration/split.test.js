import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { basicAccount, basicOf, keyAccount, keyOf } from "../support/security.js";
import { problemIn } from "../support/http.js";
import { BEHIND_PROXY, from, migratingShop, restService } from "./helpers.js";

/** GET and POST /echo, with this share on a successor that gives `next`. */
async function splitShop(percent, { next, successor, route, prefix = "", ...options } = {}) {
  const rest = await restService(next);
  const settings = { successor: { url: rest.url + prefix, percent, ...successor }, ...route };
  return Object.assign(await migratingShop({ ...options, route: settings }), { rest });
}

const post = (text, headers) => ({ body: { text }, headers });

describe("the split", () => {
  it("keeps each address on its side, and a higher percent only adds to those moved", async () => {
    const api = await splitShop(0, { config: BEHIND_PROXY });
    const addresses = [...Array(60).keys()];
    const moved = async () => {
      const answers = await Promise.all(addresses.map((index) => api("GET /echo?text=old", from(index))));
      return addresses.filter((index) => answers[index].json.text === "new");
    };
    let before = await moved();
    assert.deepEqual(before, []);
    for (const percent of [25, 60, 100]) {
      await api.edit(({ routes }) => (routes["GET /echo"].successor.percent = percent));
      const now = await moved();
      assert.ok(Math.abs(now.length - 0.6 * percent) < 10, `${now.length} of 60 at ${percent}%`);
      assert.ok(before.every((index) => now.includes(index)));
      assert.deepEqual(await moved(), now);
      before = now;
    }
    assert.deepEqual(before, addresses);
  });

  it("goes by the caller, from any address and for reads and writes alike", async () => {
    const names = ["ann", "bob", "cy", "dee", "eve", "flo"];
    const api = await splitShop(50, {
      config: { ...BEHIND_PROXY, auth: { apiKeys: names.map((n) => keyAccount(n)) } },
    });
    const sides = [];
    for (const name of names) {
      const seen = new Set([(await api("POST /echo", post("old", keyOf(name)))).json.text]);
      for (const index of [1, 2, 3, 4])
        seen.add((await api("GET /echo?text=old", { headers: { ...keyOf(name), ...from(index).headers } })).json.text);
      sides.push([...seen].join());
    }
    assert.deepEqual([...new Set(sides)].sort(), ["new", "old"]);
  });

  for (const percent of [0, 100]) {
    it(`applies access, validation and rate limits at ${percent}%`, async () => {
      const api = await splitShop(percent, {
        route: { access: { roles: ["clerk"] }, rateLimit: { requests: 2, per: "1m" } },
        config: { auth: { apiKeys: [keyAccount("ann", "clerk"), keyAccount("bob")] } },
      });
      problemIn(await api("GET /echo"), 401);
      problemIn(await api("GET /echo", { headers: keyOf("bob") }), 403);
      problemIn(await api("GET /echo?nope=1", { headers: keyOf("ann") }), 400);
      assert.equal(problemIn(await api("POST /echo", post(7, keyOf("ann"))), 400).errors[0].pointer, "/text");
      assert.equal((await api("GET /echo", { headers: keyOf("ann") })).status, 200);
      problemIn(await api("GET /echo", { headers: keyOf("ann") }), 429);
      assert.deepEqual([api.calls.length, api.rest.received.length], percent ? [0, 1] : [1, 0]);
    });
  }

  it("passes a write and its answer as they are, with no hooks and a Location on the gateway", async () => {
    const answer = '{ "price": 1.50 }';
    const api = await splitShop(100, {
      prefix: "/v2/",
      next: (_, response) =>
        response
          .writeHead(201, { "content-type": "application/json", location: "/v2/echo/7", "x-own": "1" })
          .end(answer),
      contract: { operations: { Echo: ["Item:Item?", "Item:Item?"] }, types: { Item: "Price:decimal?" } },
      mapping: { types: { Item: { onDeserialized: [{ set: { price: 99 } }] } } },
    });
    const body = '{"item": {"price": 2.50}}';
    const { status, text, headers } = await api("POST /echo", { body });
    assert.deepEqual([status, text, headers.location, headers["x-own"]], [201, answer, "/echo/7", "1"]);
    assert.deepEqual([api.rest.received[0].url, api.rest.received[0].text, api.calls], ["/v2/echo", body, []]);
  });

  it("passes a compressed answer and a 404 on", async () => {
    const bytes = gzipSync("{}");
    const api = await splitShop(100, {
      next: (_, response) => response.writeHead(404, { "content-encoding": "gzip" }).end(bytes),
    });
    const got = await api("GET /echo", { headers: { "accept-encoding": "gzip" } });
    assert.deepEqual([got.status, got.headers["content-encoding"], got.bytes, api.calls], [404, "gzip", bytes, []]);
  });

  for (const [failure, next, status] of [
    ["answers 500", (_, response) => response.writeHead(500).end(), 500],
    ["drops the connection", ({ socket }) => socket.destroy(), 502],
    ["hangs", () => {}, 504],
    ["is down", undefined, 502],
  ]) {
    it(`sends a GET to SOAP, and never a write, when the successor ${failure}`, async () => {
      const api = await splitShop(100, { next, route: { timeout: "1s" } });
      if (!next) await api.rest.stop();
      const [read, written] = await Promise.all([api("GET /echo?text=read"), api("POST /echo", post("written"))]);
      assert.deepEqual([read.json, written.status], [{ text: "read" }, status]);
      assert.deepEqual(
        api.calls.map(({ members }) => members),
        ["<Text>read</Text>"],
      );
      const counts = (await api.report()).routes.map(({ legacy, successor, fallbacks }) => [
        legacy,
        successor,
        fallbacks,
      ]);
      assert.deepEqual(counts, [
        [1, 0, 1],
        [0, 1, undefined],
      ]);
    });
  }

  it("makes a write with an Idempotency-Key once, even if the caller changes sides", async () => {
    const api = await splitShop(100);
    const send = () => api("POST /echo", post("a", { "idempotency-key": "k1", "accept-encoding": "gzip" }));
    await send();
    await api.edit(({ routes }) => (routes["POST /echo"].successor.percent = 0));
    const again = await send();
    assert.deepEqual([again.json, again.headers["idempotent-replayed"], api.calls], [{ text: "new" }, "true", []]);
    assert.deepEqual(
      api.rest.received.map(({ headers }) => [headers["idempotency-key"], headers["accept-encoding"]]),
      [["k1", undefined]],
    );
  });

  it("gives the successor its own headers, and none of the caller's credentials", async () => {
    const api = await splitShop(100, {
      successor: { headers: { Authorization: "Bearer own", "X-User": "$user.name", "X-From": "$client.ip" } },
      route: { input: { text: "$header.X-Tenant", token: "$header.X-Session-Token" } },
      contract: { operations: { Echo: ["Text:string? Token:string?", "Text:string?"] } },
      config: { auth: { basic: [basicAccount("ann", "pw")] } },
      mapping: { backend: { auth: { bearer: "legacy" }, headers: { "X-Legacy": "legacy" }, session: "cookie" } },
    });
    const secrets = { cookie: "s=secret", "x-api-key": "secret", "x-session-token": "secret", "x-other": "secret" };
    await api("GET /echo", { headers: { ...basicOf("ann:pw"), ...secrets, "x-user": "root", "x-tenant": "north" } });
    const [{ headers }] = api.rest.received;
    assert.deepEqual(
      [headers.authorization, headers["x-user"], headers["x-from"], headers["x-tenant"]],
      ["Bearer own", "ann", "127.0.0.1", "north"],
    );
    assert.doesNotMatch(JSON.stringify(headers), /secret|legacy/);
  });

  it("refuses a caller who lacks a header's source, and counts no call", async () => {
    const api = await splitShop(100, { successor: { headers: { "X-User": "$user.name" } } });
    problemIn(await api("POST /echo", post("a")), 403);
    assert.deepEqual([api.rest.received, (await api.report()).routes[1].successor], [[], 0]);
  });

  it("lets no placeholder climb to another of the successor's paths", async () => {
    const rest = await restService();
    const routes = { "GET /echo/{text}": { operation: "Echo", successor: { url: rest.url, percent: 100 } } };
    const api = await migratingShop({ mapping: { routes } });
    problemIn(await api("GET /echo/..%2Fadmin"), 400);
    assert.deepEqual(rest.received, []);
  });

  it("judges If-Match itself while the path's GET is on SOAP, and leaves it to the successor afterwards", async () => {
    const rest = await restService();
    const successor = { url: rest.url, percent: 100 };
    const routes = { "GET /echo": { operation: "Echo" }, "PUT /echo": { operation: "Echo", successor } };
    const api = await migratingShop({ mapping: { routes } });
    const put = (tag) => api("PUT /echo", post("a", { "if-match": tag }));
    const { etag } = (await api("GET /echo")).headers;
    problemIn(await put('"stale"'), 412);
    assert.equal((await put(etag)).status, 200);
    assert.equal((await api.report()).routes[0].legacy, 1);
    await api.edit((mapping) => (mapping.routes["GET /echo"].successor = successor));
    await put('"theirs"');
    assert.deepEqual(
      rest.received.map(({ headers }) => headers["if-match"]),
      [undefined, '"theirs"'],
    );
  });

  it("clears the mapping's cache after a write on the successor", async () => {
    const rest = await restService();
    const routes = {
      "GET /echo": { operation: "Echo", cache: "1m" },
      "POST /echo": { operation: "Echo", successor: { url: rest.url, percent: 100 } },
    };
    const api = await migratingShop({ mapping: { routes } });
    for (const line of ["GET", "GET", "POST", "GET"]) await api(`${line} /echo`, line === "POST" ? post("a") : {});
    assert.equal(api.calls.length, 2);
  });
});
