import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { loadContract } from "../../dist/index.js";

const WSDL = `<w:definitions targetNamespace="urn:a" xmlns:a="urn:a" xmlns:p="http://schemas.xmlsoap.org/wsdl/soap/">
<w:types><x:schema targetNamespace="urn:i"><x:import namespace="urn:t"/></x:schema></w:types>
<w:message name="In"><w:part name="p" element="t:Ping"/></w:message>
<w:portType name="T"><w:operation name="Ping"><w:input message="a:In"/></w:operation></w:portType>
<w:binding name="B" type="a:T"><p:binding transport="http://schemas.xmlsoap.org/soap/http"/>
<w:operation name="Ping"><w:input><p:body use="literal"/></w:input></w:operation></w:binding></w:definitions>`;
const XSD = `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t"><element name="Ping" type="int"/></schema>`;
const metadata = (...sections) =>
  `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:t="urn:t" xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:x="http://www.w3.org/2001/XMLSchema"><s:Body><Metadata xmlns="http://schemas.xmlsoap.org/ws/2004/09/mex">${sections.map((section) => `<MetadataSection>${section}</MetadataSection>`).join("")}</Metadata></s:Body></s:Envelope>`;

describe("metadata exchange", () => {
  const answers = {
    "POST /a/mex": metadata(
      "<Location>/t.xsd</Location>",
      "<MetadataReference><Address>/more</Address></MetadataReference>",
    ),
    "POST /more": metadata(WSDL, "<MetadataReference><Address>/a/mex</Address></MetadataReference>"),
    "GET /t.xsd": XSD,
    "POST /disk/mex": metadata(WSDL, "<Location>file:///nowhere/t.xsd</Location>"),
  };
  const server = createServer(async (request, response) => {
    const isGet = request.method === "GET" || (await request.toArray()).join("").includes("transfer/Get<");
    const answer = isGet && answers[`${request.method} ${request.url}`];
    response.writeHead(answer ? 200 : 404).end(answer || "");
  });
  const at = (path) => `http://127.0.0.1:${server.address().port}${path}`;
  before(() => once(server.listen(0, "127.0.0.1"), "listening"));
  after(() => server.close());

  it("finds a service's contract, through locations and a circle of references", async () => {
    const { documents, ports, warnings } = await loadContract(at("/a"));
    assert.deepEqual([documents.length, ports.length, warnings], [2, 1, []]);
    assert.match(documents[0].text, /xmlns:t="urn:t"/);
  });
  it("reads no section from disk", () => assert.rejects(loadContract(at("/disk/mex")), /Location is not the URL/));
  it("says what it tried", () =>
    assert.rejects(loadContract(at("/b")), /b\?wsdl: HTTP 404.*b\/mex by metadata exchange: HTTP 404/s));
});
