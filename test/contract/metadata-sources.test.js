import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createHttpsServer } from "node:https";
import { join } from "node:path";
import fc from "fast-check";
import { loadContract } from "../../dist/contract/load.js";
import { RinseError } from "../../dist/errors.js";
import { authority, serverCertificate } from "../support/certificates.js";
import { afterTest, tempFolder } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { bytes, envelope, sized, tcpService, tcpWsdl } from "../support/tcp-service.js";

const MEX = "http://schemas.xmlsoap.org/ws/2004/09/mex";
const bare = (xml) => xml.replace(/^\s*<\?xml.*?\?>/, "");
const sectionsOf = (sections) =>
  `<Metadata xmlns="${MEX}">${sections.map((section) => `<MetadataSection>${bare(section)}</MetadataSection>`).join("")}</Metadata>`;
const metadata = (sections, attributes = "") =>
  `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" ${attributes}><s:Body>${sectionsOf(sections)}</s:Body></s:Envelope>`;
const reference = (url) => `<MetadataReference><Address>${url}</Address></MetadataReference>`;

describe("the metadata reader", () => {
  const PREFIXES = `xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:p="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:a="urn:a" xmlns:b="urn:b" xmlns:t="urn:t"`;
  const PARTS = [
    `<w:definitions targetNamespace="urn:b"><w:import namespace="urn:a"/><w:binding name="B" type="a:T"><p:binding transport="http://schemas.xmlsoap.org/soap/http"/><w:operation name="Ping"><w:input><p:body use="literal"/></w:input></w:operation></w:binding></w:definitions>`,
    `<w:definitions targetNamespace="urn:c"><w:import namespace="urn:b"/><w:service name="S"><w:port name="P" binding="b:B"><p:address location="http://127.0.0.1:9/s"/></w:port></w:service></w:definitions>`,
    `<w:definitions targetNamespace="urn:a"><w:types><x:schema targetNamespace="urn:i"><x:import namespace="urn:t"/></x:schema></w:types><w:message name="In"><w:part name="p" element="t:Ping"/></w:message><w:portType name="T"><w:operation name="Ping"><w:input message="a:In"/></w:operation></w:portType></w:definitions>`,
    `<x:schema targetNamespace="urn:t"><x:element name="Ping" type="t:Code"/></x:schema>`,
    `<x:schema targetNamespace="urn:t"><x:simpleType name="Code"><x:restriction base="x:int"/></x:simpleType></x:schema>`,
  ];
  const load = (answerTo) => {
    const get = async (url) => ({ url, bytes: Buffer.from(answerTo(url.pathname) ?? "") });
    return loadContract("http://127.0.0.1:9/mex", { fetcher: get, exchange: get });
  };

  it("gives the same contract wherever its sections are, in any order", () => {
    const orders = fc.shuffledSubarray(PARTS, { minLength: PARTS.length });
    const ways = fc.array(fc.constantFrom("inline", "location", "reference"), { minLength: 5, maxLength: 5 });
    const property = fc.asyncProperty(orders, ways, async (parts, way) => {
      const answers = {};
      const sections = parts.map((part, index) => {
        if (way[index] === "inline") return part;
        const isLocation = way[index] === "location";
        answers[`/${index}`] = isLocation
          ? part.replace(" ", ` ${PREFIXES} `)
          : metadata([reference("/mex"), part], PREFIXES);
        return isLocation ? `<Location>/${index}</Location>` : reference(`/${index}`);
      });
      answers["/mex"] = metadata(sections, PREFIXES);
      const { ports, documents, warnings } = await load((path) => answers[path]);
      const type = ports[0].operations.get("Ping").input.parts[0].type();
      assert.deepEqual(
        [ports.map(({ address }) => address), documents.length, warnings, type.kind, type.name.local],
        [["http://127.0.0.1:9/s"], 5, [], "simple", "Code"],
      );
    });
    return fc.assert(property, { seed: 19, numRuns: 150 });
  });

  it("reads a damaged reply, or says where it failed", () => {
    const whole = metadata([...PARTS, reference("/mex")], PREFIXES);
    const filler = fc.constantFrom("", "<", "&", '"', "\0", "x", "<a/>", "</s:Body>");
    const property = fc.asyncProperty(fc.nat(whole.length), fc.nat(80), filler, (at, length, text) =>
      load(() => whole.slice(0, at) + text + whole.slice(at + length)).then(
        () => {},
        (error) => assert.ok(error instanceof RinseError && error.message.includes("127.0.0.1:9"), error.stack),
      ),
    );
    return fc.assert(property, { seed: 19, numRuns: 400 });
  });

  it("stops at references without end", () => {
    let count = 0;
    return assert.rejects(
      load(() => metadata([reference(`/${count++}`)])),
      ({ message }) => /over 2000 documents/.test(message) && message.length < 200,
    );
  });

  it("stops at a small reply whose sections would fill the memory", () => {
    const declarations = Array.from({ length: 100 }, (_, index) => `xmlns:p${index}="urn:${"n".repeat(2000)}"`);
    const reply = metadata(Array(1000).fill(PARTS[3]), `${PREFIXES} ${declarations.join(" ")}`);
    return assert.rejects(
      load(() => reply),
      /metadata is over \d+ bytes/,
    );
  });
});

describe("metadata exchange from the command line", () => {
  async function publish(answer, tls) {
    const requests = [];
    const handle = (request, response) => {
      requests.push(request.resume());
      const text = answer(`${request.method} ${request.url}`);
      response.writeHead(text ? 200 : 404).end(text || "");
    };
    const server = tls ? createHttpsServer(tls, handle) : createServer(handle);
    await once(server.listen(0, "127.0.0.1"), "listening");
    afterTest(() => server.close().closeAllConnections());
    return { url: `http${tls ? "s" : ""}://127.0.0.1:${server.address().port}`, requests };
  }

  /** A WSDL's elements and attributes as binary XML. */
  function binary(xml) {
    const records = [...xml.matchAll(/<(\/?)([\w:]+)([^>]*?)(\/?)>/g)].map(([, isEnd, name, attributes, isEmpty]) => {
      if (isEnd) return bytes(1);
      const named = (record, text) => bytes(record + text.split(":").length - 1, ...text.split(":").map(sized));
      const written = [...attributes.matchAll(/([\w:]+)="([^"]*)"/g)].map(([, key, value]) => {
        if (key === "xmlns") return bytes(8, sized(value));
        if (key.startsWith("xmlns:")) return bytes(9, sized(key.slice(6)), sized(value));
        return bytes(named(4, key), 0x98, sized(value));
      });
      return bytes(named(0x40, name), ...written, isEmpty ? 1 : "");
    });
    return bytes(...records);
  }
  const publishOverTcp = (wsdl) => tcpService({ answer: ({ id }) => envelope(binary(sectionsOf([wsdl])), { id }) });
  const shop = (operation) => wsdlFor({ operations: { [operation]: ["Text:string", "Text:string"] } });
  const checkLive = (wsdl, backend, files) => {
    const mapping = { version: 1, wsdl: "shop.wsdl", backend, routes: { "POST /echo": "Echo" } };
    return rinse(["check", "--live", tempFolder({ "shop.wsdl": wsdl, "shop.yaml": mapping, ...files })]);
  };

  it("finds drift over HTTPS, with the mapping's authority", async () => {
    const ca = authority();
    let live = shop("Echo");
    const { url } = await publish((asked) => asked === "POST /s/mex" && metadata([live]), serverCertificate(ca));
    const check = () => checkLive(shop("Echo"), { url: `${url}/s`, tls: { ca: "ca.pem" } }, { "ca.pem": ca.cert });
    assert.match((await check()).stdout, /has the same contract/);
    live = shop("Other");
    const { code, stdout } = await check();
    assert.match(stdout, /breaks 1 of the routes/);
    assert.equal(code, 1);
    assert.match((await checkLive(live.replaceAll("Other", "Echo"), { url: `${url}/s` })).stderr, /certificate/);
  });

  it("finds drift over net.tcp", async () => {
    const { url } = await publishOverTcp(tcpWsdl().replaceAll("Echo", "Other"));
    assert.match((await checkLive(tcpWsdl(), { url })).stdout, /breaks 1 of the routes/);
  });

  it("keeps credentials from sections at another origin", async () => {
    const other = await publish((asked) => (asked === "GET /w" ? shop("Echo") : metadata([])));
    const own = await publish(() => metadata([`<Location>${other.url}/w</Location>`, reference(`${other.url}/m`)]));
    const { code, stderr } = await rinse(["init", `${own.url}/mex`, "--user", "al:pw", "--out", tempFolder({})]);
    assert.equal(code, 0, stderr);
    const logins = ({ requests }) => requests.map(({ headers }) => headers.authorization);
    assert.deepEqual([logins(own), logins(other)], [["Basic YWw6cHc="], [undefined, undefined]]);
  });

  it("keeps a net.tcp URL's password to itself, and warns of an address on another host", async () => {
    const service = await publishOverTcp(tcpWsdl("", "net.tcp://localhost:9/shop"));
    const out = tempFolder({});
    const init = () => rinse(["init", `${service.url.replace("//", "//al:hush-71@")}/mex`, "--out", out]);
    const { code, stdout, stderr } = await init();
    assert.equal(code, 0, stderr);
    assert.match(stderr, /came from the host 127.0.0.1:\d+ but advertises the address net.tcp:\/\/localhost:9/);
    const saved = readdirSync(out, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => readFileSync(join(entry.parentPath, entry.name)));
    const checked = await rinse(["check", join(out, "mappings")]);
    assert.equal(checked.code, 0, checked.stdout + checked.stderr);
    await service.stop();
    const failed = await init();
    assert.match(failed.stderr, /cannot read net.tcp/);
    const sent = [service.calls[0].text, service.connections[0].preamble];
    assert.doesNotMatch([stdout, stderr, failed.stderr, ...saved, ...sent].join(), /hush-71/);
  });
});
