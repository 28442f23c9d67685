import assert from "node:assert/strict";
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/cleanup.js";
import { startRinse } from "../support/cli.js";
import { hurryIntervals } from "../support/clock.js";
import { members, wsdlFor } from "../support/contracts.js";
import { ECHO, echo, serveFiles, soapService } from "../support/gateway.js";
import { eventually, recordingServer } from "../support/http.js";

const mappingFor = ({ url }, more) =>
  JSON.stringify({ version: 1, wsdl: "shop.wsdl", backend: { url }, routes: { "GET /echo": "Echo" }, ...more });
const answers = (api, line, status, options) =>
  eventually(async () => assert.equal((await api(line, options)).status, status));

const IMPORTING = wsdlFor({
  operations: { Echo: ["Item:Item?", "Text:string?"] },
  schema: '<xs:include schemaLocation="parts/item.xsd"/>',
});
const itemSchema = (short) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:shop" elementFormDefault="qualified">
  <xs:complexType name="Item"><xs:sequence>${members(short)}</xs:sequence></xs:complexType></xs:schema>`;

async function served(files = {}, more = {}, answer = echo) {
  const service = await soapService(answer);
  const api = await serveFiles({ "shop.wsdl": wsdlFor(ECHO), "shop.yaml": mappingFor(service, more), ...files });
  return Object.assign(api, { service, write: (name, text) => writeFileSync(join(api.folder, name), text) });
}

describe("reloading", () => {
  beforeEach(hurryIntervals);

  it("takes a save by rename, a new file and a removed one", async () => {
    const api = await served();
    api.write(".shop.tmp", mappingFor(api.service, { base: "/v2" }));
    renameSync(join(api.folder, ".shop.tmp"), join(api.folder, "shop.yaml"));
    api.write("more.yaml", mappingFor(api.service, { base: "/more" }));
    await answers(api, "GET /v2/echo", 200);
    await answers(api, "GET /more/echo", 200);
    assert.deepEqual(Object.keys((await api("GET /openapi.json")).json.paths), ["/more/echo", "/v2/echo"]);
    rmSync(join(api.folder, "more.yaml"));
    await answers(api, "GET /more/echo", 404);
  });

  it("takes an edited contract", async () => {
    const api = await served();
    api.write("shop.wsdl", wsdlFor({ operations: { Echo: ["Size:int?", "Size:int?"] } }));
    await answers(api, "GET /echo?size=5", 200);
    assert.equal(api.service.calls.at(-1).members, "<Size>5</Size>");
  });

  it("refuses a broken import, and takes it once it is mended", async () => {
    const files = { "shop.wsdl": IMPORTING, "parts/item.xsd": itemSchema("Name:string?") };
    const api = await served(files, {}, () => "<Text>ok</Text>");
    api.write("parts/item.xsd", "<xs:schema");
    assert.equal(await api.gateway.reload(), false);
    assert.equal((await api("GET /echo?item.name=a")).status, 200);
    api.write("parts/item.xsd", itemSchema("Size:int?"));
    await answers(api, "GET /echo?item.size=5", 200);
    assert.equal(api.service.calls.at(-1).members, "<Item><Size>5</Size></Item>");
  });

  for (const [name, moduleFor] of Object.entries({
    "hooks.mjs": (text) => `export const mark = (value) => { value.text = "${text}"; };`,
    "hooks.cjs": (text) => `module.exports = { mark(value) { value.text = "${text}"; } };`,
  })) {
    it(`takes an edited ${name}, and keeps it when the next edit is broken`, async () => {
      const types = { Echo: { onSerializing: [{ run: `./${name}#mark` }] } };
      const api = await served({ [name]: moduleFor("one") }, { types });
      assert.equal((await api("GET /echo")).json.text, "one");
      api.write(name, moduleFor("two"));
      await eventually(async () => assert.equal((await api("GET /echo")).json.text, "two"));
      api.write(name, "not (");
      assert.equal(await api.gateway.reload(), false);
      assert.equal((await api("GET /echo")).json.text, "two");
    });
  }

  it("tries a module again whose own import was missing", async () => {
    const api = await served({ "hooks.mjs": 'export { mark } from "./later.mjs";' });
    api.write(
      "shop.yaml",
      mappingFor(api.service, { types: { Echo: { onSerializing: [{ run: "hooks.mjs#mark" }] } } }),
    );
    assert.equal(await api.gateway.reload(), false);
    api.write("later.mjs", 'export const mark = (value) => { value.text = "late"; };');
    assert.equal(await api.gateway.reload(), true);
    assert.equal((await api("GET /echo")).json.text, "late");
  });

  it("follows a ConfigMap's swapped symlink", async () => {
    const [service, folder] = [await soapService(echo), tempFolder()];
    function publish(version) {
      const types = { Echo: { onSerializing: [{ run: "./hooks.mjs#mark" }] } };
      mkdirSync(join(folder, `..${version}`));
      for (const [name, text] of Object.entries({
        "shop.wsdl": wsdlFor(ECHO),
        "shop.yaml": mappingFor(service, { base: `/${version}`, types }),
        "hooks.mjs": `export const mark = (value) => { value.text = "${version}"; };`,
      }))
        writeFileSync(join(folder, `..${version}`, name), text);
      symlinkSync(`..${version}`, join(folder, "..data_tmp"));
      renameSync(join(folder, "..data_tmp"), join(folder, "..data"));
    }
    publish("v1");
    for (const name of ["shop.wsdl", "shop.yaml", "hooks.mjs"]) symlinkSync(`..data/${name}`, join(folder, name));
    const api = await serveFiles({}, { mappings: folder });
    publish("v2");
    rmSync(join(folder, "..v1"), { recursive: true });
    await eventually(async () => assert.equal((await api("GET /v2/echo")).json.text, "v2"));
  });

  it("lets a running request finish on a route and a back end that are gone", async () => {
    let release;
    const api = await served({}, {}, () => new Promise((resolve) => (release = resolve)));
    const running = api("GET /echo");
    await eventually(() => assert.ok(release));
    api.write("shop.yaml", mappingFor(await soapService(echo), { base: "/v2" }));
    assert.equal(await api.gateway.reload(), true);
    assert.equal((await api("GET /echo")).status, 404);
    release("<Text>late</Text>");
    assert.equal((await running).json.text, "late");
  });

  it("drops no request while the back end changes again and again", async () => {
    const api = await served();
    const services = [api.service, await soapService(echo)];
    const statuses = new Set();
    for (let round = 1; round <= 10; round++) {
      api.write("shop.yaml", mappingFor(services[round % 2]));
      const reloaded = api.gateway.reload();
      for (const { status } of await Promise.all([1, 2, 3, 4].map(() => api("GET /echo")))) statuses.add(status);
      assert.equal(await reloaded, true);
    }
    assert.deepEqual([...statuses], [200]);
    assert.equal(services[0].calls.length + services[1].calls.length, 40);
  });

  it("logs a broken edit, and reads a contract at a URL again on SIGHUP", async () => {
    let contract = wsdlFor(ECHO);
    const [service, publisher] = [await soapService(echo), await recordingServer((_, out) => out.end(contract))];
    const wsdl = `${publisher.url}/shop?wsdl`;
    const folder = tempFolder({ "shop.yaml": mappingFor(service, { wsdl }) });
    const api = await startRinse(["serve", folder]);
    writeFileSync(join(folder, "shop.yaml"), mappingFor(service, { wsdl, routes: { "GET /echo": "Ecko" } }));
    await eventually(() => assert.match(api.run.stdout, /shop\.yaml:1:\d+ unknown operation \\"Ecko/));
    assert.equal((await api("GET /echo")).status, 200);
    assert.equal(publisher.received.length, 1);

    writeFileSync(join(folder, "shop.yaml"), mappingFor(service, { wsdl }));
    contract = wsdlFor({ operations: { Echo: ["Size:int?", "Size:int?"] } });
    api.run.kill("SIGHUP");
    await answers(api, "GET /echo?size=5", 200);
  });
});
