import assert from "node:assert/strict";
import { tempFolder } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { faultOf, inEnvelope, wsdlFor } from "../support/contracts.js";
import { ECHO, shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { page } from "../support/replies.js";

const WSA = "http://www.w3.org/2005/08/addressing";
const DIFFGRAM = "urn:schemas-microsoft-com:xml-diffgram-v1";
const holder = (name, content, more = "") =>
  `<xs:element name="${name}" minOccurs="0" ${more}><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>`;
const TABLE = holder("Rows", `<xs:any namespace="http://www.w3.org/2001/XMLSchema"/><xs:any namespace="${DIFFGRAM}"/>`);
const edited = (from, to) => ({ "shop.wsdl": wsdlFor(ECHO).replace(from, to) });

describe("what WCF requires", () => {
  it("sends backend.to and the port's reference parameters", async () => {
    const reference = `<a:EndpointReference xmlns:a="${WSA}"><a:ReferenceParameters><Site xmlns="urn:s">7</Site></a:ReferenceParameters></a:EndpointReference>`;
    const backend = { addressing: true, to: "urn:shop:inner" };
    const api = await shop({ files: edited("</port>", `${reference}</port>`), mapping: { backend } });
    await api("POST /echo", { body: {} });
    assert.match(api.calls[0].text, />urn:shop:inner<\/a:To><Site [^>]*IsReferenceParameter="true"[^>]*>7</);
  });

  it("takes a 413 as a refusal", async () => {
    const api = await shop({ answer: page(413) });
    problemIn(await api("POST /echo", { body: {} }), 502, /too large \(HTTP 413\)\.$/);
  });

  it("blames the caller for what cannot be deserialized", async () => {
    const api = await shop({ answer: () => faultOf("e:DeserializationFailed", "Too deep.") });
    problemIn(await api("POST /echo", { body: {} }), 400, /Too deep/);
  });

  it("keeps an MTOM package within 1,000 parts", async () => {
    const contract = { operations: { Echo: ["Scan:base64Binary*", ""] } };
    const api = await shop({ contract, answer: () => "", mapping: { backend: { mtom: true } } });
    await api("POST /echo", { body: { scan: Array(1001).fill("A".repeat(1024)) } });
    assert.equal(api.calls[0].text.match(/^Content-ID:/gim).length, 1000);
  });

  for (const [rowState, expected] of Object.entries({
    added: /hasChanges="inserted"><Id>4<\/Id><\/Bin><\/NewDataSet><\/diffgr:diffgram>/,
    modified: /hasChanges="modified"><Id>4<.*<diffgr:before><Bin diffgr:id="Bin1" msdata:rowOrder="0"><Id>4</,
    deleted: /<NewDataSet><\/NewDataSet><diffgr:before><Bin [^>]*><Id>4</,
    unchanged: /rowOrder="0"><Id>4<\/Id><\/Bin><\/NewDataSet><\/diffgr:diffgram>/,
  }))
    it(`names a DataTable and marks its rows as ${rowState}`, async () => {
      const mapping = { routes: { "POST /echo": { operation: "Echo", rowState } } };
      const api = await shop({ contract: { operations: { Echo: [TABLE, ""] } }, answer: () => "", mapping });
      await api("POST /echo", { body: { rows: { Bin: [{ Id: 4 }] } } });
      assert.match(api.calls[0].text, /MainDataTable="Bin"/);
      assert.match(api.calls[0].text, expected);
    });

  it("shows a nested table beside the others only for rows with no parent", async () => {
    const tables = holder("Bin", holder("Part", '<xs:element name="Id" type="xs:int"/>', 'maxOccurs="unbounded"'));
    const schema = `<xs:schema xmlns="" xmlns:xs="http://www.w3.org/2001/XMLSchema">${holder("Set", tables)}</xs:schema>`;
    const answer = (_call, _response, count) =>
      `<Rows>${schema}<d:diffgram xmlns:d="${DIFFGRAM}"><Set xmlns="">${count === 1 ? "<Part><Id>2</Id></Part>" : ""}</Set></d:diffgram></Rows>`;
    const api = await shop({ contract: { operations: { Echo: ["", TABLE] } }, answer });
    assert.deepEqual(JSON.parse((await api("POST /echo", { body: {} })).text), { bin: [], part: [{ id: 2 }] });
    assert.deepEqual(JSON.parse((await api("POST /echo", { body: {} })).text), { bin: [] });
  });

  it("puts an untyped Message straight into the Body", async () => {
    const schema = `<xs:schema targetNamespace="http://schemas.microsoft.com/Message"><xs:complexType name="MessageBody"><xs:sequence><xs:any minOccurs="0" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:schema>`;
    const files = edited(/element="tns:\w+"/g, 'type="m:MessageBody" xmlns:m="http://schemas.microsoft.com/Message"');
    files["shop.wsdl"] = files["shop.wsdl"].replace("<types>", `$&${schema}`);
    const answer = (_, response) =>
      void response.writeHead(200, { "content-type": "text/xml" }).end(inEnvelope("<Done/>"));
    const api = await shop({ files, answer });
    assert.match((await api("POST /echo", { body: { $any: ["<Go/>"] } })).text, /^\{"\$any":\["<Done/);
    assert.match(api.calls[0].text, /Body><Go/);
  });

  it("does not blame the caller for an address filter's refusal", async () => {
    const code = `<e:Code><e:Value>e:Sender</e:Value><e:Subcode><e:Value xmlns:a="${WSA}">a:DestinationUnreachable</e:Value></e:Subcode></e:Code>`;
    const text = `<e:Envelope xmlns:e="http://www.w3.org/2003/05/soap-envelope"><e:Body><e:Fault>${code}<e:Reason><e:Text>No.</e:Text></e:Reason></e:Fault></e:Body></e:Envelope>`;
    const answer = (_, response) => void response.writeHead(500, { "content-type": "application/soap+xml" }).end(text);
    const api = await shop({ files: edited("wsdl/soap/", "wsdl/soap12/"), answer });
    problemIn(await api("POST /echo", { body: {} }), 502, /failed to handle/);
  });

  for (const [what, wsdl, expected] of [
    ["warns of a write that has no rowState", wsdlFor({ operations: { Echo: [TABLE, ""] } }), /set rowState/],
    [
      "warns of one whose DataSet is in a derived type",
      wsdlFor({
        operations: { Echo: ["Job:Job", ""] },
        types: { Job: "Id:int" },
        schema: `<xs:complexType name="Batch"><xs:complexContent><xs:extension base="tns:Job"><xs:sequence>${TABLE}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`,
      }),
      /set rowState/,
    ],
    [
      "warns of encryption on one message",
      wsdlFor(ECHO).replace("<input>", "$&<Policy xmlns='urn:p'><EncryptedParts/></Policy>"),
      /encryption/,
    ],
    ["knows no callback", wsdlFor(ECHO).replace(/(<input message[^>]*>)(<output[^>]*>)/, "$2$1"), /unknown operation/],
  ])
    it(`check ${what}`, async () => {
      const mapping = { version: 1, wsdl: "shop.wsdl", routes: { "POST /echo": "Echo" } };
      const { stdout, stderr } = await rinse(["check", tempFolder({ "shop.wsdl": wsdl, "shop.yaml": mapping })]);
      assert.match(stdout + stderr, expected);
    });
});
