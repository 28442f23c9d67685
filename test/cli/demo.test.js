import assert from "node:assert/strict";
import { rinse, startRinse } from "../support/cli.js";
import { DEMO_MAPPING } from "../support/contracts.js";
import { curl } from "../support/curl.js";
import { eventually, problemIn } from "../support/http.js";

describe("rinse demo", () => {
  it("serves a book through its whole life, and logs each request under its id", async () => {
    const api = await startRinse(["demo"]);
    const created = await api("POST /api/bookshelves/1/books", { body: { title: " <![CDATA[x]]> ", isbn: "007" } });
    assert.equal(created.status, 201);
    const path = created.headers.location;
    assert.equal((await api(`GET ${path}`)).json.title, " <![CDATA[x]]> ");
    assert.equal((await api(`PUT ${path}`, { body: { title: "Emma" } })).json.id, created.json.id);
    assert.equal((await api(`DELETE ${path}`)).status, 204);
    const { requestId, fault } = problemIn(await api(`GET ${path}`), 404);
    assert.deepEqual(fault, { id: created.json.id, resource: "Book" });
    await eventually(() => assert.equal(api.logs().find((line) => line.requestId === requestId).operation, "GetBook"));
  });

  it("prints the address of a console with traces, which a second demo does not share", async () => {
    const demos = await Promise.all([startRinse(["demo"]), startRinse(["demo"])]);
    await demos[0]("GET /erp/stock");
    const routes = [];
    for (const { run } of demos) {
      const url = await eventually(() => /The console +(\S+)\n/.exec(run.stdout)[1]);
      routes.push((await (await fetch(`${url}/state`)).json()).traces.map(({ route }) => route));
    }
    assert.deepEqual(routes, [["GET /erp/stock"], []]);
  });

  it("fills the product's price", async () => {
    const api = await startRinse(["demo"]);
    assert.deepEqual((await api("POST /api/products", { body: { name: "Pen" } })).json, { name: "Pen", price: 99 });
  });

  it("answers the requests that it prints, and serves both contracts", async () => {
    const api = await startRinse(["demo"]);
    await eventually(() => assert.match(api.run.stdout, /erp\/stock\n/));
    const printed = api.run.stdout;
    const statuses = [];
    for (const command of printed.match(/curl .*/g)) statuses.push((await curl(api, command)).status);
    assert.deepEqual(statuses, [200, 200, 200, 404, 200, 200, 409, 200]);
    const contracts = await Promise.all(printed.match(/\S+\?wsdl/g).map(async (url) => (await fetch(url)).text()));
    assert.deepEqual(
      contracts.map((text) => /service name="(\w+)"/.exec(text)[1]),
      ["Library", "OrderDesk"],
    );
  });
});

describe("rinse", () => {
  it("prints the routes", async () => {
    const { code, stdout } = await rinse(["routes", DEMO_MAPPING]);
    assert.equal(code, 0);
    assert.match(stdout, /^POST +\/api\/bookshelves\/\{shelfId\}\/books +AddBook +201 +library$/m);
  });

  for (const args of [["sevre"], ["serve", "--port", "http"], ["routes", "a", "b"], []]) {
    it(`exits 2 for the wrong call "${args.join(" ")}"`, async () => assert.equal((await rinse(args)).code, 2));
  }
});
