import assert from "node:assert/strict";
import crypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { afterTest } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { WHO, basicAccount, basicOf, keyAccount, keyOf } from "../support/security.js";

const auth = {
  apiKeys: [keyAccount("ann", "reader"), keyAccount("bo", "writer")],
  basic: [basicAccount("zoë", "pä:ss", "writer")],
};

describe("API keys and Basic", () => {
  it("name the caller to the service, and go no further themselves", async () => {
    const api = await shop({ route: WHO, config: { auth } });
    await api("GET /echo?text=boss", { headers: { ...keyOf("ann"), cookie: "a=b" } });
    await api("POST /echo", { body: { text: "boss" }, headers: basicOf("zoë:pä:ss") });
    assert.deepEqual(
      api.calls.map(({ members }) => members),
      ["<Text>ann</Text>", "<Text>zoë</Text>"],
    );
    for (const { headers } of api.calls)
      assert.deepEqual(
        [headers["x-api-key"], headers.authorization, headers.cookie],
        [undefined, undefined, undefined],
      );
  });

  it("give 401 with each scheme's challenge when they are missing or wrong", async () => {
    const api = await shop({ config: { auth } });
    const wrong = [
      {},
      keyOf("cy"),
      { "x-api-key": auth.apiKeys[0].hash },
      basicOf("zoë:wrong"),
      basicOf("nobody:pä:ss"),
      basicOf("zoë"),
      { authorization: "Basic" },
      { authorization: "Basic !!!" },
      { authorization: "Bearer x" },
    ];
    for (const headers of wrong) {
      const response = await api("GET /echo", { headers });
      problemIn(response, 401);
      assert.match(response.headers["www-authenticate"], /^Basic realm=.*ApiKey/);
    }
    assert.equal(api.calls.length, 0);
  });

  it("take a password in Latin-1 or in another Unicode form", async () => {
    const api = await shop({ config: { auth } });
    for (const pair of [Buffer.from("zoë:pä:ss", "latin1"), "zoë:pa\u0308:ss"])
      assert.equal((await api("GET /echo", { headers: basicOf(pair) })).status, 200);
  });

  it("run scrypt once for each password, right or wrong", async () => {
    const { scrypt } = crypto;
    let runs = 0;
    crypto.scrypt = (...given) => (runs++, scrypt(...given));
    syncBuiltinESMExports();
    afterTest(() => ((crypto.scrypt = scrypt), syncBuiltinESMExports()));
    const api = await shop({ config: { auth } });
    const statusFor = async (pair) => (await api("GET /echo", { headers: basicOf(pair) })).status;
    for (let round = 0; round < 3; round++) {
      const pairs = ["zoë:pä:ss", "zoë:pä:ss", "zoë:stale"];
      assert.deepEqual(await Promise.all(pairs.map(statusFor)), [200, 200, 401]);
    }
    assert.equal(runs, 2);
  });

  it("do not load with a secret in place of its hash, or with a user twice", async () => {
    const load = (settings) => shop({ config: { auth: settings } });
    await assert.rejects(load({ basic: [{ name: "a", hash: "hunter2" }] }), ({ message }) => {
      assert.match(message, /output of rinse hash/);
      return !message.includes("hunter2");
    });
    await assert.rejects(load({ apiKeys: [{ name: "a", hash: "plain" }] }), /output of rinse hash --key/);
    await assert.rejects(load({ basic: [...auth.basic, ...auth.basic] }), /twice/);
  });
});

describe("access", () => {
  const mapping = {
    access: { roles: ["writer", "admin"] },
    routes: {
      "POST /default": "Echo",
      "GET /read": { operation: "Echo", access: { roles: ["reader"] } },
      "GET /open": { operation: "Echo", access: "public" },
      "GET /me": { operation: "Echo", access: "public", ...WHO },
    },
  };

  it("needs any one role, of the route or else of its file", async () => {
    const api = await shop({ mapping, config: { auth } });
    problemIn(await api("POST /default", { body: {}, headers: keyOf("ann") }), 403);
    problemIn(await api("GET /read", { headers: keyOf("bo") }), 403);
    assert.equal((await api("HEAD /read", { headers: keyOf("bo") })).status, 403);
    assert.equal(api.calls.length, 0);
    assert.equal((await api("POST /default", { body: {}, headers: keyOf("bo") })).status, 200);
    assert.equal((await api("GET /read", { headers: keyOf("ann") })).status, 200);
  });

  it("is decided before the body is looked at", async () => {
    const api = await shop({ mapping, config: { auth } });
    problemIn(await api("POST /default", { body: "{" }), 401);
  });

  it("lets anyone call a public route, and still knows a caller there", async () => {
    const api = await shop({ mapping, config: { auth } });
    assert.equal((await api("GET /open", { headers: keyOf("cy") })).status, 200);
    assert.equal((await api("GET /me", { headers: keyOf("ann") })).json.text, "ann");
    problemIn(await api("GET /me?text=ann"), 403);
  });

  it("does not load with roles and no auth", async () => {
    await assert.rejects(shop({ route: { access: { roles: ["a"] } } }), /shop\.yaml:\d+:\d+ .*add auth/);
    await assert.rejects(shop({ mapping: { access: { roles: ["a"] } } }), /add auth/);
  });

  it("leaves only health and the docs page open among the built-in paths", async () => {
    const api = await shop({ config: { auth, admin: { listen: "127.0.0.1:0" } } });
    for (const client of [api, api.admin]) {
      for (const path of ["/health", "/health/live", "/health/ready", "/docs", "/docs/viewer/start.js"]) {
        const { status, text } = await client(`GET ${path}`);
        assert.equal(status, 200, path);
        assert.doesNotMatch(text, /echo/i);
      }
      problemIn(await client("GET /openapi.json"), 401);
    }
    problemIn(await api.admin("GET /metrics"), 401);
  });

  it("is described in OpenAPI", async () => {
    const jwt = { issuer: "idp", audience: "api", jwksUrl: "http://127.0.0.1:9/unused" };
    const api = await shop({ mapping, config: { auth: { ...auth, jwt } } });
    const { components, paths } = (await api("GET /openapi.json", { headers: keyOf("ann") })).json;
    assert.deepEqual(components.securitySchemes, {
      apiKey: { type: "apiKey", in: "header", name: "X-API-Key" },
      basic: { type: "http", scheme: "basic" },
      bearer: { type: "http", scheme: "bearer", bearerFormat: "JWT" },
    });
    assert.deepEqual(paths["/read"].get.security, [
      { apiKey: ["reader"] },
      { basic: ["reader"] },
      { bearer: ["reader"] },
    ]);
    assert.deepEqual(paths["/open"].get.security, []);
  });
});

describe("rinse hash", () => {
  const hashOf = async (input, ...flags) => (await rinse(["hash", ...flags], { input })).stdout.trim();

  it("salts the first line, spaces and all, into a hash that signs its user in", async () => {
    const [hash, again] = await Promise.all([hashOf(" pä ss \r\nmore\n"), hashOf(" pä ss ")]);
    assert.notEqual(hash, again);
    const api = await shop({ config: { auth: { basic: [{ name: "ops", hash }] } } });
    assert.equal((await api("GET /echo", { headers: basicOf("ops: pä ss ") })).status, 200);
    problemIn(await api("GET /echo", { headers: basicOf("ops:pä ss") }), 401);
  });

  it("hashes a key without the spaces around it, which a header cannot carry", async () => {
    assert.equal(await hashOf(`${keyOf("ann")["x-api-key"]} \r\n`, "--key"), keyAccount("ann").hash);
  });

  it("refuses an empty line, and warns of a short key", async () => {
    const [empty, short] = await Promise.all([
      rinse(["hash"], { input: "\n" }),
      rinse(["hash", "--key"], { input: "a" }),
    ]);
    assert.deepEqual([empty.code, empty.stdout, short.code], [1, "", 0]);
    assert.match(empty.stderr, /nothing to hash/);
    assert.match(short.stderr, /can be guessed/);
  });
});
