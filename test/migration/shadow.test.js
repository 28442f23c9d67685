import assert from "node:assert/strict";
import { keyAccount, keyOf, servedShop } from "../support/security.js";
import { faultOf } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { eventually } from "../support/http.js";
import { restService, shadowed } from "./helpers.js";

const ORDER = {
  operations: { Echo: ["Text:string?", "Id:long Lines:Line* Notes:ArrayOfKeyValueOfstringLine?"] },
  types: {
    Line: "Price:decimal Seen:string?",
    Entry: "Key:string Value:Line",
    ArrayOfKeyValueOfstringLine: "KeyValueOfstringLine:Entry*",
  },
};
const line = (price, name = "Lines") => `<${name}><Price>${price}</Price></${name}>`;
const note = (key) =>
  `<Notes><KeyValueOfstringLine><Key>${key}</Key>${line(1, "Value")}</KeyValueOfstringLine></Notes>`;

/** The pointers that one comparison finds. */
async function compare(members, next, ignore, contract = ORDER) {
  const api = await shadowed(next, { contract, answer: () => members, successor: { ignore } });
  assert.equal((await api("GET /echo")).status, 200);
  const { matched, differences } = await api.counted("compared", 1);
  assert.equal(matched, differences.length === 0 ? 1 : 0);
  assert.ok(differences.every(({ count }) => count === 1));
  return differences.map(({ pointer }) => pointer);
}

describe("shadowing", () => {
  const TWO = `<Id>9007199254740993</Id>${line("1.50")}${line(2)}`;
  const lines = (text, id = "9007199254740993") => `{"lines":[${text}],"id":${id}}`;
  for (const [name, next, ignore, expected] of [
    ["passes over key order and a number's spelling", lines('{"price":1.5},{"price":2e0}'), undefined, []],
    ["sees the last digit of a long", lines('{"price":1.5},{"price":2}', "9007199254740992"), undefined, ["/id"]],
    ["tells a text from a number", lines('{"price":"1.50"},{"price":2}'), undefined, ["/lines/*/price"]],
    ["counts like differences in a list once", lines('{"price":7},{"price":8}'), undefined, ["/lines/*/price"]],
    ["tells null from absent", lines('{"price":1.5,"seen":null},{"price":2}'), undefined, ["/lines/*/seen"]],
    ["names a list of another length", lines('{"price":1.5}'), undefined, ["/lines"]],
    [
      "ignores a member of every item",
      lines('{"price":7,"seen":"x"},{"price":8}'),
      ["/lines/*/price"],
      ["/lines/*/seen"],
    ],
    ["ignores one item by its index", lines('{"price":7},{"price":2}'), ["/lines/0"], []],
    ["ignores all items, however many", lines('{"price":7}'), ["/lines/*"], []],
    ["says when the answer is no JSON", "<html>", undefined, ["(not JSON)"]],
  ]) {
    it(name, async () => assert.deepEqual(await compare(TWO, next, ignore), expected));
  }

  it("shows no dictionary key in a pointer", async () => {
    const next = { id: 1, lines: [], notes: { alice: { price: 2 }, bob: { price: 1 } } };
    assert.deepEqual(await compare(`<Id>1</Id>${note("alice")}`, next), ["/notes/*", "/notes/*/price"]);
  });

  it("shows a new member's name, and no key that looks like data", async () => {
    const next = { id: 1, lines: [], updatedAt: 1, "alice@example.org": 1, 4111111111111111: 1, "SKU-20931": 1 };
    assert.deepEqual(await compare("<Id>1</Id>", next), ["/*", "/updatedAt"]);
  });

  it("names a DataSet's tables and columns", async () => {
    const schema = `<xs:complexType name="Set"><xs:sequence><xs:element ref="xs:schema"/><xs:any/></xs:sequence></xs:complexType>`;
    const reply = `<Set><xs:schema xmlns="" xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="Data"><xs:complexType>
      <xs:choice maxOccurs="unbounded"><xs:element name="Row"><xs:complexType><xs:sequence><xs:element name="Age" type="xs:int"/>
      </xs:sequence></xs:complexType></xs:element></xs:choice></xs:complexType></xs:element></xs:schema>
      <d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1"><Data xmlns=""><Row><Age>3</Age></Row></Data></d:diffgram></Set>`;
    const contract = { operations: { Echo: ["", "Set:Set"] }, schema };
    assert.deepEqual(await compare(reply, { row: [{ age: 4 }] }, undefined, contract), ["/row/*/age"]);
  });

  it("compares a fault by its status alone", async () => {
    const statuses = [404, 200];
    const api = await shadowed((_, response) => response.writeHead(statuses.shift()).end("{}"), {
      answer: () => faultOf("e:Client", "no such thing"),
      route: { faults: [{ message: "no such", status: 404 }] },
    });
    for (const count of [1, 2]) {
      assert.equal((await api("GET /echo")).status, 404);
      assert.equal((await api.counted("compared", count)).matched, 1);
    }
    assert.deepEqual((await api.report()).routes[0].differences, [{ pointer: "(status)", count: 1 }]);
  });

  it("sends the path and query, and no credential of the caller's", async () => {
    const api = await shadowed({ text: "a b" }, { config: { auth: { apiKeys: [keyAccount("ann")] } } });
    await api("GET /echo?text=a%20b", { headers: { ...keyOf("ann"), cookie: "s=1", authorization: "Bearer x" } });
    const { url, headers } = await eventually(() => api.rest.received[0] ?? assert.fail());
    assert.equal(url, "/echo?text=a%20b");
    assert.deepEqual([headers["x-api-key"], headers.cookie, headers.authorization], [undefined, undefined, undefined]);
  });

  it("answers callers while the successor hangs, and holds no more than 32 calls", async () => {
    const api = await shadowed(() => {});
    for (let index = 0; index < 40; index++) assert.deepEqual((await api("GET /echo?text=a")).json, { text: "a" });
    await eventually(() => assert.equal(api.rest.received.length, 32));
    const { legacy, compared } = await api.counted("notCompared", 8);
    assert.deepEqual([legacy, compared], [40, 0]);
  });

  it("gives up on a hanging call at the route's timeout", async () => {
    const api = await shadowed(() => {}, { route: { timeout: "1s" } });
    await api("GET /echo");
    assert.equal((await api.counted("notCompared", 1)).compared, 0);
  });

  it("answers callers while the successor is down", async () => {
    const api = await shadowed();
    await api.rest.stop();
    assert.deepEqual((await api("GET /echo?text=a")).json, { text: "a" });
    assert.equal((await api.counted("notCompared", 1)).compared, 0);
  });

  for (const [key, successor, message] of [
    ["POST /echo", { shadow: true }, /a POST cannot be a shadow/],
    ["GET /echo", { shadow: true, percent: 5 }, /not both/],
    ["GET /echo", {}, /needs shadow: true, or a percent/],
    ["GET /echo", { percent: 101 }, /100/],
    ["GET /echo", { percent: 5, url: "http://:secret@127.0.0.1:9" }, /credentials go in successor.headers/],
    ["GET /echo/{text}", { percent: 5, headers: { "X-Id": "$path.txt" } }, /no \{txt\}; did you mean "text"/],
  ]) {
    it(`refuses ${key} with ${JSON.stringify(successor)} at load`, async () => {
      const routes = { [key]: { operation: "Echo", successor: { url: "http://127.0.0.1:9", ...successor } } };
      await assert.rejects(shop({ mapping: { routes } }), message);
    });
  }
});

describe("the log of a shadowed route", () => {
  it("names the first request with each difference, and no value", async () => {
    const { url, received } = await restService({ text: "new" });
    const routes = { "GET /echo": { operation: "Echo", successor: { url, shadow: true } } };
    const api = await servedShop({ mapping: { routes } });
    const differing = () => api.logs().filter(({ pointers }) => pointers);
    for (const [index, text] of ["new", "private", "again"].entries()) {
      await api(`GET /echo?text=${text}`, { headers: { "x-request-id": `r${index}` } });
      await eventually(() => assert.deepEqual([received.length, differing().length], [index + 1, Math.min(index, 1)]));
    }
    api.run.kill("SIGTERM");
    await api.run.closed;
    assert.deepEqual(
      differing().map(({ route, pointers, example }) => [route, pointers, example]),
      [["GET /echo", ["/text"], "r1"]],
    );
    assert.doesNotMatch(api.run.stdout, /private/);
  });
});
