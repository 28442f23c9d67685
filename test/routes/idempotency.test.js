import assert from "node:assert/strict";
import { renameSync } from "node:fs";
import { join } from "node:path";
import { HOUR, skipTime } from "../support/clock.js";
import { keyAccount, keyOf } from "../support/security.js";
import { faultOf } from "../support/contracts.js";
import { echo, shop, soapService } from "../support/gateway.js";
import { eventually, problemIn, unusedPort } from "../support/http.js";
import { UNKNOWN, gate, hangUp, keyed, received, silence } from "../support/resilience.js";

describe("Idempotency-Key", () => {
  it("gives a repeat the first answer, with its headers and its digits", async () => {
    const api = await shop({
      contract: { operations: { Echo: ["Text:string? Extra:string?", "Id:long Price:decimal"] } },
      answer: () => "<Id>9007199254740993</Id><Price>1.50</Price>",
      mapping: { routes: { "POST /echo": { operation: "Echo", status: 201, location: "/echo/{id}" } } },
    });
    const first = await api("POST /echo", { ...keyed("k"), body: { text: "a", extra: "b" } });
    const repeat = await api("POST /echo", { ...keyed('"k"'), body: '{ "extra": "b", "text": "a" }' });
    for (const { status, text, headers } of [first, repeat])
      assert.deepEqual(
        [status, text, headers.location],
        [201, '{"id":9007199254740993,"price":1.50}', "/echo/9007199254740993"],
      );
    assert.deepEqual(
      [first, repeat].map(({ headers }) => headers["idempotent-replayed"]),
      [undefined, "true"],
    );
    assert.equal(api.calls.length, 1);
  });

  it("gives 409 while the first runs, and its answer later although its caller left", async () => {
    const { open, answer } = gate();
    const api = await shop({ answer });
    const controller = new AbortController();
    const first = api("POST /echo", { ...keyed("k"), signal: controller.signal }).catch(() => {});
    await received(api, 1);
    controller.abort();
    await first;
    problemIn(await api("POST /echo", keyed("k")), 409);
    problemIn(await api("POST /echo", keyed("k", "b")), 422);
    open();
    await eventually(async () => assert.deepEqual((await api("POST /echo", keyed("k"))).json, { text: "a" }));
    assert.equal(api.calls.length, 1);
  });

  it("gives 422 for another body, path, query, or header that the service is given", async () => {
    const api = await shop({
      contract: { operations: { Echo: ["Id:int Text:string? Mode:string? Tenant:string? Trace:string?", ""] } },
      answer: () => "",
      mapping: {
        routes: {
          "PUT /echo/{id}": {
            operation: "Echo",
            body: "text",
            input: { tenant: "$header.X-Tenant", trace: "$header.x-request-id" },
          },
        },
      },
    });
    const put = (path, body, headers) =>
      api(`PUT /echo/${path}`, { ...keyed("k", "", { "x-tenant": "t", ...headers }), body });
    assert.equal((await put("1", '"a"')).status, 204);
    for (const other of [
      ["1", '"b"'],
      ["2", '"a"'],
      ["1?mode=x", '"a"'],
      ["1", '"a"', { "x-tenant": "u" }],
    ])
      problemIn(await put(...other), 422);
    assert.equal((await put("1", '"a"', { "x-request-id": "second", "user-agent": "other" })).status, 204);
    assert.equal(api.calls.length, 1);
  });

  it("is for one caller and one route, and means nothing to a read", async () => {
    const routes = { "GET /echo": "Echo", "POST /echo": "Echo", "PUT /echo": "Echo", "POST /other": "Echo" };
    const api = await shop({
      mapping: { routes },
      config: { auth: { apiKeys: [keyAccount("ann"), keyAccount("bo")] } },
    });
    for (let round = 0; round < 2; round++) {
      for (const line of ["POST /echo", "PUT /echo", "POST /other"])
        for (const name of ["ann", "bo"])
          assert.equal((await api(line, keyed("k", name, keyOf(name)))).json.text, name);
      await api("GET /echo", { headers: { "idempotency-key": "k", ...keyOf("ann") } });
    }
    assert.equal(api.calls.length, 8);
  });

  it("is kept across a reload, also when the mapping file gets another name", async () => {
    const api = await shop();
    await api("POST /echo", keyed("k"));
    renameSync(join(api.folder, "shop.yaml"), join(api.folder, "store.yaml"));
    assert.ok(await api.gateway.reload());
    assert.deepEqual([(await api("POST /echo", keyed("k"))).status, api.calls.length], [200, 1]);
  });

  const garbled = (_, response) => void response.end("<html>");
  const failures = [
    ["a time-out", silence, 504, UNKNOWN],
    ["a broken connection", hangUp, 502, UNKNOWN],
    ["an unreadable reply", garbled, 502, UNKNOWN],
    ["a fault", () => faultOf("e:Client", "No stock."), 400, /^No stock\.$/],
  ];
  for (const [name, answer, status, detail] of failures) {
    it(`stays taken after ${name}`, async () => {
      const api = await shop({ answer, route: { timeout: "300ms" } });
      for (let count = 0; count < 2; count++) problemIn(await api("POST /echo", keyed("k")), status, detail);
      assert.equal(api.calls.length, 1);
    });
  }

  it("is free again when the service provably did nothing", async () => {
    const port = await unusedPort();
    const api = await shop({ mapping: { backend: { url: `http://127.0.0.1:${port}`, retries: 0 } } });
    problemIn(await api("POST /echo", keyed("k", ["not text"])), 400);
    assert.doesNotMatch(problemIn(await api("POST /echo", keyed("k")), 502).detail, UNKNOWN);
    await soapService((call, response, count) => (count === 1 ? void response.writeHead(401).end() : echo(call)), {
      port,
    });
    problemIn(await api("POST /echo", keyed("k")), 502, /credentials\.$/);
    assert.deepEqual((await api("POST /echo", keyed("k", "b"))).json, { text: "b" });
  });

  it("must have 1 to 255 characters", async () => {
    const api = await shop();
    for (const key of ["", '""', "k".repeat(256)])
      assert.equal(problemIn(await api("POST /echo", keyed(key)), 400).errors[0].parameter, "Idempotency-Key");
    assert.equal(api.calls.length, 0);
  });

  it("is kept for 24 hours", async () => {
    const api = await shop();
    await api("POST /echo", keyed("k"));
    for (const [hours, calls] of [
      [23.9, 1],
      [0.2, 2],
    ]) {
      skipTime(hours * HOUR);
      await api("POST /echo", keyed("k"));
      assert.equal(api.calls.length, calls);
    }
  });
});
