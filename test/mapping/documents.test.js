import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { shop } from "../support/gateway.js";

const XSD = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:r" targetNamespace="urn:r" elementFormDefault="qualified">
<xs:complexType name="Rate"><xs:sequence><xs:element name="Code" type="xs:string"/>
  <xs:element name="Cost" type="xs:decimal" minOccurs="0"/></xs:sequence></xs:complexType>
<xs:element name="Rates"><xs:complexType><xs:sequence><xs:element name="Rate" type="Rate" maxOccurs="unbounded"/></xs:sequence>
  <xs:attribute name="day" type="xs:int"/></xs:complexType></xs:element></xs:schema>`;
const TYPED = { as: "xml", xsd: "rates.xsd", element: "Rates" };
const schema = `<xs:complexType name="Node" mixed="true"><xs:sequence><xs:any/></xs:sequence></xs:complexType>
<xs:complexType name="Row"><xs:sequence><xs:element name="Kind" type="xs:string"/>
  <xs:any namespace="urn:fields" minOccurs="0" maxOccurs="unbounded"/></xs:sequence></xs:complexType>
<xs:complexType name="Label"><xs:simpleContent><xs:extension base="xs:string">
  <xs:attribute name="meta" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType>`;
const contractOf = (members) => ({ operations: { Echo: [members, members] }, schema });
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const holding = (text) => `<Doc>${escaped(text)}</Doc>`;
/** The `members` of a call would lack the prefixes within a document too. */
const echoOf = (request) => /Echo\b[^>]*>(.*)<\/\w+:Echo>/s.exec(request)[1].replace(/(<\/?)\w+:/g, "$1");
const files = { "rates.xsd": XSD };

/** With no `reply`, the service gives back what it got. */
function serving(how, { reply, members = "Doc:string?", types, route } = {}) {
  const both = how && { Echo: { parse: { doc: how } }, EchoResponse: { parse: { doc: how } } };
  const answer = ({ text }) => reply ?? echoOf(text);
  return shop({ contract: contractOf(members), answer, mapping: { types: { ...both, ...types } }, route, files });
}
const get = async (how, reply, more) => (await serving(how, { reply, ...more }))("GET /echo");

describe("parse", () => {
  it("keeps the digits of JSON, and takes any JSON value", async () => {
    const text = '[9007199254740993,1.10,{"$type":"x"}]';
    assert.equal((await get("json", holding(text))).text, text);
    const api = await serving("json");
    for (const doc of [{ $type: "x", value: 1 }, "<a>", 0, false, [null], "\uFFFF"])
      assert.deepEqual((await api("POST /echo", { body: { doc } })).json, doc);
  });

  it("takes a blank or nil string for no document", async () => {
    const nil = '<Doc xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>';
    for (const reply of ["<Doc/>", "<Doc> </Doc>"])
      assert.deepEqual((await get("xml", reply, { members: "Doc:string? N:int?" })).json, {});
    for (const reply of ["<Doc/>", nil])
      assert.deepEqual((await get("json", reply, { members: "Doc:string?~ N:int?" })).json, { doc: null });
  });

  it("reads XML after a BOM and a declaration, and in CDATA", async () => {
    const xml = '\uFEFF<?xml version="1.0" encoding="utf-16"?>\n<A><Row>é</Row></A>';
    for (const reply of [holding(xml), `<Doc>\n<![CDATA[${xml}]]></Doc>`])
      assert.deepEqual((await get({ as: "xml", lists: ["Row"] }, reply)).json, { A: { Row: ["é"] } });
  });

  it("gives a 502 that names the member for a document that it cannot read", async () => {
    const deep = "<a>".repeat(300) + "</a>".repeat(300);
    const broken = [
      ...["<a>", "text", "<!DOCTYPE a><a/>", deep].map((text) => ["xml", text]),
      ...["{oops", "[".repeat(300) + "]".repeat(300)].map((text) => ["json", text]),
      [TYPED, "<Other/>"],
    ];
    for (const [how, text] of broken) {
      const { status, json } = await get(how, holding(text));
      assert.deepEqual([status, /\/doc /.test(json.detail)], [502, true], json.detail);
    }
    const { json } = await get(TYPED, holding("<Rates><Rate><Code/><Cost>x</Cost></Rate></Rates>"));
    assert.match(json.detail, /\/doc\/rate\/0\/cost /);
  });

  it("checks a typed document, with pointers into it, and describes it", async () => {
    const api = await serving(TYPED);
    const refused = await api("POST /echo", { body: { doc: { rate: [{ code: "A", cost: "x" }] } } });
    assert.deepEqual([refused.status, /\/doc\/rate\/0\/cost/.test(refused.text), api.calls.length], [400, true, 0]);
    await api("POST /echo", { body: { doc: { day: 1, rate: [{ code: "<A>" }] } } });
    assert.match(api.calls[0].text, /Rates xmlns:ns1=.*urn:r.*Code(>|&gt;)&amp;lt;A/);
    assert.ok((await api("GET /openapi.json")).json.components.schemas.Rate.properties.cost);
  });

  it("applies rules, paths and queries within a document, in any namespace", async () => {
    const rate = (code) => `<Rate><Code>${code}</Code><Cost>1</Cost></Rate>`;
    const reply = holding(`<Rates xmlns="urn:other">${rate("A")}${rate("B")}</Rates>`);
    const types = { Rate: { rename: { code: "id" }, onSerializing: [{ omit: ["cost"] }] } };
    assert.deepEqual((await get(TYPED, reply, { types, route: { result: "rate" } })).json, [{ id: "A" }, { id: "B" }]);
    const plain = await get({ as: "xml", lists: ["Rate"] }, reply, { route: { result: "Rates.Rate" } });
    assert.deepEqual(plain.json[1], { Code: "B", Cost: "1" });
  });

  it("works for attributes, texts, repeated members and $any", async () => {
    const types = { Label: { parse: { meta: "json", value: TYPED } }, Node: { parse: { $any: "xml" } } };
    const api = await serving("json", { members: "Doc:string* Label:Label? Node:Node?", types });
    const label = { meta: { a: '"<' }, value: { rate: [{ code: "A" }] } };
    const body = { doc: [{ a: 1 }, [2]], label, node: { $any: { A: { B: "<" } } } };
    assert.deepEqual((await api("POST /echo", { body })).json, body);
    const twice = await get(undefined, "<Node><A/><B/></Node>", { members: "Node:Node?", types });
    assert.equal(twice.status, 502);
  });

  it("makes one object of a wildcard's elements, and writes them in its namespace", async () => {
    const options = { members: "Row:Row? N:int?", types: { Row: { parse: { $any: { as: "xml", lists: ["Note"] } } } } };
    const fields = '<f:Tag>a</f:Tag><f:Name>&lt;</f:Name><f:Tag>b</f:Tag><f:Note>n</f:Note><f:Fax i:nil="true"/>';
    const reply = `<Row xmlns:f="urn:fields" xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><Kind>k</Kind>${fields}</Row>`;
    const api = await serving(undefined, { ...options, reply });
    const body = { row: { kind: "k", $any: { Tag: ["a", "b"], Name: "<", Note: ["n"], Fax: null } } };
    assert.deepEqual((await api("POST /echo", { body })).json, body);
    const sent = api.calls[0].text.matchAll(/<(\w+):(\w+) xmlns:\1="urn:fields"[^>]*>([^<]*)/g);
    assert.deepEqual(
      [...sent].map(([, , name, text]) => `${name}=${text}`),
      ["Tag=a", "Tag=b", "Name=&lt;", "Note=n", "Fax="],
    );
    for (const [$any, pointer] of [
      [[], ""],
      [{ "@a": "1" }, "/@a"],
      [{ A: ["1", []] }, "/A/1"],
      [{ "{urn:x}A": "" }, "/{urn:x}A"],
    ]) {
      const { json } = await api("POST /echo", { body: { row: { kind: "k", $any } } });
      assert.equal(json.errors[0].pointer, `/row/$any${pointer}`);
    }
    assert.equal(api.calls.length, 1);
  });

  it("points into plain XML that cannot be written", async () => {
    const { json } = await (await serving("xml"))("POST /echo", { body: { doc: { A: { "b c": "1" } } } });
    assert.equal(json.errors[0].pointer.replace(/^#/, ""), "/doc/A/b c");
  });

  it("reads a string that it shares with another member, and large documents", async () => {
    const Z = 'xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/"';
    const members = "Before:string? Doc:string? After:string?";
    const first = await get("json", `<Doc ${Z} z:Id="1">[1]</Doc><After ${Z} z:Ref="1"/>`, { members });
    assert.deepEqual(first.json, { doc: [1], after: "[1]" });
    const second = await get("json", `<Before ${Z} z:Id="1">[1]</Before><Doc ${Z} z:Ref="1"/>`, { members });
    assert.deepEqual(second.json, { before: "[1]", doc: [1] });
    const rows = Array.from({ length: 25_000 }, (_, index) => `row ${index}`);
    assert.deepEqual((await get("json", holding(JSON.stringify(rows)))).json, rows);
    assert.match((await get("json", holding(`${JSON.stringify(rows)}]`))).json.detail, /\/doc does not hold JSON/);
    const xml = `<A>${rows.map((row) => `<B>${row}</B>`).join("")}</A>`;
    assert.deepEqual((await get("xml", holding(xml))).json, { A: { B: rows } });
  });

  it("gives an empty list for a path to rows that are not there", async () => {
    const rows = await get({ as: "xml", lists: ["Row"] }, holding("<A/>"), { route: { result: "A.Row" } });
    assert.deepEqual([rows.status, rows.json], [200, []]);
  });

  it("takes a document's members from callers' XML, forms and queries", async () => {
    const api = await serving(TYPED);
    const post = async (type, body) =>
      (await api("POST /echo", { body, headers: { "content-type": type, accept: "application/json" } })).json;
    const xml = "<r><doc><day>2</day><rate><code>7</code></rate></doc></r>";
    assert.deepEqual(await post("application/xml", xml), { day: 2, rate: [{ code: "7" }] });
    const routes = { "GET /echo": "Echo", "POST /echo": "Echo" };
    const day = XSD.replace('maxOccurs="unbounded"', '$& minOccurs="0"');
    const types = { Echo: { parse: { doc: TYPED } }, EchoResponse: { parse: { doc: TYPED } } };
    const contract = contractOf("Doc:string?");
    const answer = ({ text }) => echoOf(text);
    const days = await shop({ contract, answer, mapping: { types, routes }, files: { "rates.xsd": day } });
    assert.deepEqual((await days("GET /echo?doc.day=3")).json, { day: 3, rate: [] });
    const headers = { "content-type": "application/x-www-form-urlencoded", accept: "application/json" };
    assert.equal((await days("POST /echo", { body: "doc.day=4", headers })).json.day, 4);
  });

  it("fills a document with no schema from a route's inputs", async () => {
    const api = await serving("xml", { route: { input: { "doc.Q.Name": "$query.name" } } });
    assert.deepEqual((await api("GET /echo?name=%3Ca%3E")).json, { Q: { Name: "<a>" } });
  });

  it("reads a changed schema on a reload, and leaves cached replies behind", async () => {
    const reply = holding('<Rates day="1"><Rate><Code>A</Code></Rate></Rates>');
    const types = { EchoResponse: { parse: { doc: TYPED } } };
    const mapping = { types, routes: { "GET /echo": { operation: "Echo", cache: "1h" } } };
    const contract = contractOf("Doc:string?");
    const api = await shop({ contract, answer: () => reply, mapping, files });
    assert.equal((await api("GET /echo")).json.day, 1);
    writeFileSync(join(api.folder, "rates.xsd"), XSD.replace("xs:int", "xs:string"));
    await api.gateway.reload();
    assert.equal((await api("GET /echo")).json.day, "1");
  });

  it("lets a fault rule test what is in a document", async () => {
    const failing = (how, text, when) => get(how, holding(text), { route: { faults: [{ when, status: 422 }] } });
    assert.equal((await failing("json", '{"error":{"code":7}}', { "error.code": 7 })).status, 422);
    assert.equal((await failing("xml", "<A><Code>7</Code></A>", { "A.Code": "7" })).status, 422);
    assert.equal(
      (await failing(TYPED, "<Rates><Rate><Code>E</Code></Rate></Rates>", { "rate.code": "E" })).status,
      422,
    );
    assert.equal((await failing("json", '{"error":{"code":8}}', { "error.code": 7 })).status, 200);
  });

  it("works for the parts of an rpc message", async () => {
    const wsdl = wsdlFor(contractOf("Doc:string"))
      .replaceAll(/<part name="body"[^>]*>/g, '<part name="doc" type="xs:string"/>')
      .replaceAll(/<xs:element name="Echo.*?<\/xs:complexType><\/xs:element>/g, "")
      .replace("<soap:binding ", '$&style="rpc" ');
    const mapping = { types: { Echo: { parse: { doc: "json" } }, EchoResponse: { parse: { doc: "json" } } } };
    const api = await shop({ mapping, files: { "shop.wsdl": wsdl } });
    assert.deepEqual((await api("POST /echo", { body: { doc: { a: [1] } } })).json, { a: [1] });
  });

  it("carries documents there and back unchanged", async () => {
    let seed = 18;
    const below = (count) => (seed = (seed * 48271) % 2147483647) % count;
    const some = (make, least = 0) => Array.from({ length: least + below(3) }, make);
    const PIECES = ["a", "<b>", "&amp;", "]]>", '"', "\\", "é😀", "\r\n", " ", "\t"];
    const text = () => some(() => PIECES[below(PIECES.length)], 1).join("");
    const json = (depth) =>
      [
        text,
        () => below(99) / 4,
        () => some(() => json(depth - 1)),
        () => Object.fromEntries(some(() => [text(), json(depth - 1)])),
      ][below(depth > 0 ? 4 : 2)]();
    const plain = (depth) => (depth > 0 && below(3) ? { "@k": text(), Row: some(() => plain(depth - 1), 1) } : text());
    for (const [how, make] of [
      ["json", () => json(3)],
      [{ as: "xml", lists: ["Row"] }, () => ({ Root: plain(3) })],
      [TYPED, () => ({ day: below(31), rate: some(() => ({ code: text(), cost: below(99) / 4 }), 1) })],
    ]) {
      const api = await serving(how);
      for (const doc of Array.from({ length: 25 }, make))
        assert.deepEqual((await api("POST /echo", { body: { doc } })).json, doc);
    }
  });

  it("has its mistakes found by check", async () => {
    const mapping = `version: 1
wsdl: shop.wsdl
routes: { POST /echo: Echo }
types:
  Echo:
    parse:
      dok: json
      n: json
      a: { as: xml, xsd: rates.xsd, element: Ratez }
      b: { as: xml, xsd: lost.xsd, element: Rates }
      c: { as: json, lists: [Row] }
      d: jsno
      e: { as: xml, list: [Row] }
`;
    const wsdl = wsdlFor(contractOf("Doc:string N:int A:string B:string C:string D:string E:string"));
    const cwd = await tempFolder({ ...files, "shop.wsdl": wsdl, "m.yaml": mapping });
    const { stderr } = await rinse(["check", "m.yaml"], { cwd });
    for (const line of [
      /:7:7 unknown member "dok"; did you mean "doc"/,
      /:8:7 "n" is no string.*retype/,
      /:9:\d+ unknown element "Ratez"; did you mean "Rates"/,
      /:10:\d+ cannot read .*lost.xsd/,
      /:11:\d+ .*only for as: xml/,
      /:12:\d+ .*json/,
      /:13:\d+ .*"lists"/,
    ])
      assert.match(stderr, line);
  });
});

describe("$select", () => {
  it("can name $unknown", async () => {
    const contract = { operations: { Echo: ["", "R:Row*"] }, types: { Row: "Code:string" } };
    const routes = { "GET /echo": { operation: "Echo", query: true } };
    const answer = () => "<R><Code>A</Code><New>1</New></R>";
    const api = await shop({ contract, answer, mapping: { unknown: "keep", routes } });
    assert.deepEqual((await api("GET /echo?$select=$unknown,$attachments")).json, [{ $unknown: { New: "1" } }]);
  });
});
