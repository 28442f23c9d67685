import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createCodec, loadContract } from "rinse-gateway";
import { tempFolder } from "../support/cleanup.js";
import { rinse, startRinse } from "../support/cli.js";
import { complexType, schemaOf, sequence, wsdlWithParts } from "../support/codec.js";
import { inEnvelope, members, wsdlFor } from "../support/contracts.js";
import { serveMapping } from "../support/gateway.js";
import { problemIn } from "../support/http.js";

const restricted = (name, base, facets) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`;

const PARTS = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="urn:shop" targetNamespace="urn:shop" elementFormDefault="qualified">
  ${restricted("Code", "string", '<xs:pattern value="[A-Z]{2}-\\d{3}"/>')}
  ${restricted("Rank", "int", '<xs:minExclusive value="40"/><xs:maxInclusive value="50"/>')}
  <xs:complexType name="Shape" abstract="true"/>
  <xs:complexType name="Circle"><xs:complexContent><xs:extension base="tns:Shape"/></xs:complexContent></xs:complexType>
  <xs:complexType name="Open"><xs:sequence><xs:any/></xs:sequence></xs:complexType>
  <xs:complexType name="Item"><xs:sequence>
    ${members("Code:Code? Rank:Rank? Spoken:language? Tags:string* Shape:Shape? Open:Open? Next:Item?")}
  </xs:sequence></xs:complexType></xs:schema>`;

const WSDL = wsdlFor({
  operations: { Get: ["Id:int?", "Item:Item?"], Tell: ["Text:string?"] },
  schema: '<xs:include schemaLocation="parts.xsd"/>',
});

async function mock() {
  const path = join(tempFolder({ "shop.wsdl": WSDL, "parts.xsd": PARTS }), "shop.wsdl");
  const api = await startRinse(["mock", path]);
  const send = (body, at = "/") => api(`POST ${at}`, { body, headers: { "content-type": "text/xml" } });
  return { url: api.url, send, codec: createCodec(await loadContract(path), { operation: "Get" }) };
}

describe("rinse mock", () => {
  it("answers on any path with the same valid data, optional members too", async () => {
    const { send, codec } = await mock();
    const request = codec.request.toSoap("{}");
    const { status, text } = await send(request, "/any/where.svc");
    assert.equal(status, 200);
    assert.equal((await send(request)).text, text);
    const item = JSON.parse(codec.response.toJson(text));
    assert.match(item.code, /^[A-Z]{2}-\d{3}$/);
    assert.ok(item.rank > 40 && item.rank <= 50);
    assert.deepEqual([item.spoken, item.tags, item.shape], ["en", ["tags"], { $type: "Circle" }]);
    // A strict wildcard takes only an element that the contract declares.
    assert.match(item.open.$any[0], /^<\w+:Get xmlns:\w+="urn:shop"/);
  });

  it("gives a credential no text that other members have, which a trace would mask there too", async () => {
    const wsdl = wsdlFor({ operations: { Get: ["", "Id:Boxed Token:Boxed"] }, types: { Boxed: "Value:string" } });
    const path = join(tempFolder({ "shop.wsdl": wsdl }), "shop.wsdl");
    const { url } = await startRinse(["mock", path]);
    const api = await serveMapping({ wsdl: path, backend: { url }, routes: { "GET /it": "Get" } });
    assert.deepEqual((await api("GET /it")).json, { id: { value: "value" }, token: { value: "token_value" } });
  });

  it("accepts a one-way call, and answers what it cannot place with a fault", async () => {
    const { send } = await mock();
    const told = await send(inEnvelope('<Tell xmlns="urn:shop"/>'));
    assert.deepEqual([told.status, told.text], [202, ""]);
    for (const body of [inEnvelope('<Other xmlns="urn:shop"/>'), "<cut", ""]) {
      const { status, text } = await send(body);
      assert.equal(status, 500);
      assert.match(text, /Client<\/faultcode>/);
    }
  });

  it("serves the contract with its imports and its own address", async () => {
    const { url } = await mock();
    const { documents, warnings, ports } = await loadContract(`${url}/shop.svc?WSDL`);
    assert.deepEqual([documents.length, warnings, ports[0].address], [2, [], `${url}/shop.svc`]);
  });
});

describe("rinse mock --fault", () => {
  const wsdl = fileURLToPath(new URL("../../wsdl/library.wsdl", import.meta.url));

  it("fails those operations, with the declared detail that a rule matches or with none", async () => {
    const { url } = await startRinse(["mock", wsdl, "--fault", "GetBook=NotFoundFault", "--fault", "DeleteBook"]);
    const book = "/shelves/{shelfId}/books/{bookId}";
    const routes = { [`GET ${book}`]: "GetBook", [`DELETE ${book}`]: "DeleteBook", "GET /shelves": "GetBookShelves" };
    const api = await serveMapping({
      wsdl,
      backend: { url },
      faults: [{ detail: "NotFoundFault", status: 404 }],
      routes,
    });
    assert.equal(problemIn(await api("GET /shelves/1/books/1"), 404).fault.resource, "resource");
    problemIn(await api("DELETE /shelves/1/books/1"), 400, /told to fail/);
    assert.equal((await api("GET /shelves")).status, 200);
  });

  it("names the detail's type in rpc/encoded", async () => {
    const schemas = schemaOf("urn:shop", complexType("Oops", sequence("Why:string")));
    const text = wsdlWithParts({ use: "encoded", parts: {}, reply: {}, schemas })
      .replace(/<(\w+:)?portType/, '<$1message name="F"><$1part name="fault" type="tns:Oops"/></$1message>$&')
      .replace(/<\/(\w+:)?operation>\s*<\/(\w+:)?portType>/, '<$1fault name="F" message="tns:F"/>$&');
    const path = join(tempFolder({ "shop.wsdl": text }), "shop.wsdl");
    const { url } = await startRinse(["mock", path, "--fault", "Do=Oops"]);
    const faults = [{ detail: "Oops", status: 409 }];
    const api = await serveMapping({ wsdl: path, backend: { url }, faults, routes: { "POST /do": "Do" } });
    assert.deepEqual(problemIn(await api("POST /do"), 409).fault, { why: "why" });
  });

  it("refuses a name that the contract lacks", async () => {
    for (const [choice, message] of [
      ["GetBok", /--fault GetBok: unknown operation "GetBok"; did you mean "GetBook"/],
      ["GetBook=Gone", /declares only .*NotFoundFault/],
    ]) {
      const { code, stderr } = await rinse(["mock", wsdl, "--fault", choice]);
      assert.deepEqual([code, message.test(stderr)], [1, true], stderr);
    }
  });
});
