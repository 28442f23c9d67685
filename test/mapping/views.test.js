import assert from "node:assert/strict";
import fc from "fast-check";
import { tempFolder } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { faultOf, wsdlFor } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";

const contract = {
  operations: { Echo: ["Order:Order?", "Order:Order?"], Find: ["", "Orders:Order*"] },
  types: {
    Order: "Head:Head CustName:string? Total:decimal? Margin:decimal? Tags:Key* Next:Order?",
    Head: "No:Key? Note:string?",
  },
  schema: `<xs:complexType name="Key"><xs:simpleContent><xs:extension base="xs:string">
    <xs:attribute name="scheme" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType>
  <xs:complexType name="Rush"><xs:complexContent><xs:extension base="tns:Order"><xs:sequence>
    <xs:element name="Fee" type="xs:int"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>`,
};
const move = { "head.no": "id", "head.note": "customer.note", custName: "customer.name" };
const types = { Key: { unwrap: "value" }, Order: { move, only: ["id", "customer", "total", "tags", "next"] } };
const routes = {
  "GET /order": "Echo",
  "GET /orders": { operation: "Find", query: true },
  "PUT /order": { operation: "Echo", body: "order" },
  "PATCH /order": { operation: "Echo", body: "order", merge: "Echo" },
};
const STORED =
  '<Head><No scheme="x">007</No></Head><CustName>Ann</CustName><Total>1.5</Total><Margin>3</Margin><Tags scheme="y">a</Tags>';
const ORDER = { id: "007", customer: { name: "Ann" }, total: 1.5, tags: ["a"] };
const reshaped = (answer, mapping) => shop({ contract, answer, mapping: { types, routes, ...mapping } });
const stored = () => `<Order>${STORED}</Order>`;

describe("a reshaped type", () => {
  it("is read and written in its new shape", async () => {
    const api = await reshaped(stored);
    assert.deepEqual((await api("PUT /order", { body: ORDER })).json, ORDER);
    await api("PUT /order", { body: {} });
    await api("GET /order?order.customer.name=Bo");
    assert.deepEqual(
      api.calls.map(({ members }) => members),
      [
        "<Order><Head><No>007</No></Head><CustName>Ann</CustName><Total>1.5</Total><Tags>a</Tags></Order>",
        "<Order><Head></Head></Order>",
        "<Order><Head></Head><CustName>Bo</CustName></Order>",
      ],
    );
  });

  it("goes there and back unchanged", async () => {
    const api = await reshaped(({ members }) => members);
    const text = fc.stringMatching(/^[a-z<&]{1,5}$/);
    const customer = fc.record({ name: text, note: text }, { requiredKeys: ["name"], noNullPrototype: true });
    const { order } = fc.letrec((tie) => ({
      order: fc.record(
        { id: text, customer, total: fc.nat(), tags: fc.array(text, { maxLength: 2 }), next: tie("order") },
        { requiredKeys: ["tags"], noNullPrototype: true },
      ),
    }));
    for (const body of fc.sample(order, { seed: 18, numRuns: 40 }))
      assert.deepEqual((await api("PUT /order", { body })).json, body);
  });

  it("names mistakes by the new names, and does not know hidden members", async () => {
    const api = await reshaped(stored);
    const pointers = async (body) => (await api("PUT /order", { body })).json.errors.map(({ pointer }) => pointer);
    assert.deepEqual(await pointers({ customer: { name: 5 } }), ["/customer/name"]);
    assert.deepEqual(await pointers({ next: { margin: 1 } }), ["/next/margin"]);
    assert.deepEqual(await pointers({ head: {} }), ["/head"]);
    problemIn(await api("GET /order?order.margin=1"), 400);
    problemIn(await api("PATCH /order", { body: { margin: 1 } }), 400);
    problemIn(await api("GET /orders?$filter=margin%20gt%201"), 400);
    assert.equal(api.calls.length, 0);
  });

  it("keeps in a PATCH what only and unwrap hide", async () => {
    const api = await reshaped(stored);
    await api("PATCH /order", { body: { total: 2, customer: { name: null } } });
    assert.equal(api.calls[1].members, `<Order>${STORED.replace("1.5", "2").replace(/<CustName.*Name>/, "")}</Order>`);
  });

  it("is so in long lists, derived types and references", async () => {
    const z = 'xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/"';
    const rush = `<Orders xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="Rush">${STORED}<Fee>1</Fee></Orders>`;
    const shared = `<Orders ${z} z:Id="1">${STORED}</Orders><Orders ${z} z:Ref="1"/>`;
    const api = await reshaped(() => rush + shared + `<Orders>${STORED}</Orders>`.repeat(4000));
    assert.deepEqual((await api("GET /orders")).json, [{ $type: "Rush", ...ORDER }, ...Array(4002).fill(ORDER)]);
  });

  it("hides members from callers, and not from fault rules, input or hooks", async () => {
    const faults = [{ when: { margin: 3 }, status: 409, text: "$result.customer.name" }];
    const own = {
      "GET /a": { operation: "Echo", faults },
      "GET /b": { operation: "Echo", input: { "order.margin": 9 } },
    };
    const Order = { ...types.Order, onDeserialized: [{ when: { margin: 3 }, set: { total: 0 } }] };
    const answer = () => `<Order>${STORED}<Later>1</Later></Order>`;
    const api = await reshaped(answer, { types: { ...types, Order }, routes: own, unknown: "keep" });
    problemIn(await api("GET /a"), 409, /Ann/);
    assert.deepEqual((await api("GET /b")).json, { ...ORDER, total: 0 });
    assert.match(api.calls[1].members, /<Margin>9</);
    assert.doesNotMatch((await api("GET /openapi.json")).text, /margin|custName|"head"|scheme"/);
  });

  it("can swap members, reshape a wrapper and parse a moved member", async () => {
    const swapped = { Order: { move: { custName: "total", total: "custName" }, parse: { total: "json" } } };
    const answer = () => "<Order><Head/><CustName>[1]</CustName><Total>2</Total></Order>";
    const wrapper = { EchoResponse: { move: { "order.total": "list" }, only: ["list"] } };
    const mapping = (own) => ({ types: own, routes: { "GET /order": "Echo" } });
    const { json } = await (await reshaped(answer, mapping(swapped)))("GET /order");
    assert.deepEqual(json, { head: {}, total: [1], custName: 2, tags: [] });
    assert.deepEqual((await (await reshaped(answer, mapping({ ...swapped, ...wrapper })))("GET /order")).json, {
      list: [1],
    });
  });

  it("gives an unwrapped type's other members their constants", async () => {
    const Key = { unwrap: "value", onSerializing: [{ set: { scheme: "erp" } }] };
    const own = { "PUT /order": { ...routes["PUT /order"], only: [] } };
    const api = await reshaped(stored, { types: { ...types, Key }, routes: own });
    await api("PUT /order", { body: { id: "1" } });
    assert.equal(api.calls[0].members, '<Order><Head><No scheme="erp">1</No></Head></Order>');
  });

  it("does not let a move undo what another type hides", async () => {
    const withHead = (Head) => reshaped(stored, { types: { ...types, Head } });
    await assert.rejects(withHead({ only: ["no"] }), /"note" is hidden/);
    await assert.rejects(withHead({ onSerializing: [{ omit: ["note"] }] }), /omits "head.note"/);
  });

  it("leaves a fault a fault", async () => {
    problemIn(await (await reshaped(() => faultOf("e:Client", "No.")))("GET /order"), 400, /No\./);
  });

  it("names the type to change when a move cannot do it", async () => {
    const withMove = (move) => reshaped(stored, { types: { Order: { move } } });
    await assert.rejects(withMove({ "head.no": "head" }), /add Head: \{ unwrap: no \} under types/);
    await assert.rejects(withMove({ "tags.scheme": "s" }), /reshape Key,/);
  });

  it("has its mistakes found by rinse check", async () => {
    const wrong = {
      Key: { unwrap: "valeu" },
      Order: { move: { "head.nr": "id", "tags.scheme": "s", custName: "total", "next.total": "t" }, only: ["totl"] },
    };
    const folder = tempFolder({
      "shop.wsdl": wsdlFor(contract),
      "shop.yaml": { version: 1, wsdl: "shop.wsdl", types: wrong, routes: { "POST /order": "Echo" } },
    });
    const { code, stdout, stderr } = await rinse(["check", folder]);
    assert.equal(code, 1);
    const causes = [/mean "value"/, /"nr".*"no"/, /"tags" is a list/, /"total" already/, /leads back/, /mean "total"/];
    for (const cause of [...causes, /only hides "head", which POST \/order must send/])
      assert.match(stdout + stderr, cause);
  });
});
