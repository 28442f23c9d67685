import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { tempFolder } from "../support/cleanup.js";
import { rinse, startRinse } from "../support/cli.js";
import { members, wsdlFor } from "../support/contracts.js";
import { soapService } from "../support/gateway.js";
import { recordingServer } from "../support/http.js";

const PING = { operations: { GetStock: ["", "Count:int"] } };

const schemaOf = (namespace, type, short) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="${namespace}">
  <xs:complexType name="${type}"><xs:sequence>${members(short)}</xs:sequence></xs:complexType></xs:schema>`;

/** A contract whose one operation takes these types of urn:parts, imported from `location`. */
function importing(location, types, { operation = "Fit", ...more } = {}) {
  const input = types.map((type) => `<xs:element xmlns:p="urn:parts" name="${type}" type="p:${type}"/>`).join("");
  return wsdlFor({ operations: { [operation]: [input, ""] }, ...more }).replace(
    'elementFormDefault="qualified">',
    `$&<xs:import namespace="urn:parts" schemaLocation="${location}"/>`,
  );
}

const read = (...path) => readFileSync(join(...path), "utf8");
const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => /\.\w+$/.test(name));

async function succeeds(args, options) {
  const result = await rinse(args, options);
  assert.equal(result.code, 0, result.stderr);
  return result;
}

/** All that the routes take and give, as text. */
const describedIn = async (cwd) => (await succeeds(["openapi"], { cwd })).stdout;

describe("rinse init", () => {
  it("saves a contract with its imports, which then works without its server", async () => {
    const cwd = tempFolder();
    const site = await recordingServer(({ url }, response) =>
      response.end(
        url.endsWith("?wsdl")
          ? importing("/shop?xsd=xsd0", ["Bolt"], { address: `${site.url}/shop` })
          : schemaOf("urn:parts", "Bolt", "Thread:int"),
      ),
    );
    const { stdout, stderr } = await succeeds(["init", `${site.url}/shop?wsdl`, "--out", "my api"], { cwd });
    await site.stop();
    assert.equal(stderr, "");
    assert.match(stdout, /shop\.wsdl and 1 import\n.*shop\.yaml with 1 route\n\nNext: rinse serve "my api.mappings"/);
    assert.match(stdout, /rinse mock "my api.wsdl.shop.shop\.wsdl"\n/);
    assert.deepEqual(readdirSync(join(cwd, "my api/wsdl/shop")), ["shop.wsdl", "xsd0.xsd"]);
    assert.match(await describedIn(join(cwd, "my api")), /"thread"/);
  });

  it("keeps every file of a namespace that one import led to", async () => {
    const source = tempFolder({
      "shop.wsdl": importing("http://parts.invalid/shop?xsd=1", ["Bolt", "Nut"]),
      "a.xsd": schemaOf("urn:parts", "Bolt", "Thread:int"),
      "b.xsd": schemaOf("urn:parts", "Nut", "Width:int"),
    });
    const cwd = tempFolder();
    await succeeds(["init", join(source, "shop.wsdl")], { cwd });
    rmSync(source, { recursive: true });
    assert.match(await describedIn(cwd), /"thread"[^]*"width"/);
  });

  it("writes nothing when one file is in the way, unless forced", async () => {
    const cwd = tempFolder({ "shop.wsdl": wsdlFor(PING), "mappings/shop.yaml": "# mine" });
    const { code, stderr } = await rinse(["init", "shop.wsdl"], { cwd });
    assert.equal(code, 1);
    assert.match(stderr, /shop\.yaml already exists.*--force/);
    assert.deepEqual([read(cwd, "mappings/shop.yaml"), existsSync(join(cwd, "wsdl"))], ["# mine", false]);
    await succeeds(["init", "shop.wsdl", "--force"], { cwd });
    const first = read(cwd, "mappings/shop.yaml");
    assert.deepEqual(parse(first).routes, { "GET /stock": "GetStock" });
    await succeeds(["init", "shop.wsdl", "--force"], { cwd });
    assert.equal(read(cwd, "mappings/shop.yaml"), first);
  });

  it("says so when a file stands where a folder must go", async () => {
    const cwd = tempFolder({ "shop.wsdl": wsdlFor(PING), wsdl: "" });
    const { code, stderr } = await rinse(["init", "shop.wsdl"], { cwd });
    assert.equal(code, 1);
    assert.match(stderr, /wsdl is not a folder/);
    assert.equal(existsSync(join(cwd, "mappings")), false);
  });

  it("keeps two contracts with the same names and routes apart", async () => {
    const cwd = tempFolder({
      "one/shop.wsdl": importing("types.xsd", ["Bolt"]),
      "one/types.xsd": schemaOf("urn:parts", "Bolt", "Thread:int"),
      "two/shop.wsdl": importing("types.xsd", ["Nut"]).replaceAll("urn:shop", "urn:other"),
      "two/types.xsd": schemaOf("urn:parts", "Nut", "Width:int"),
    });
    await succeeds(["init", "one/shop.wsdl"], { cwd });
    const { stderr } = await succeeds(["init", "two/shop.wsdl"], { cwd });
    assert.match(stderr, /shop\.yaml already has POST \/fit, so these routes are under \/shop-2/);
    const described = await describedIn(cwd);
    assert.deepEqual(Object.keys(JSON.parse(described).paths).sort(), ["/fit", "/shop-2/fit"]);
    for (const member of [/"thread"/, /"width"/]) assert.match(described, member);
  });

  it("gives each port type a file, a base and its own port", async () => {
    const service = await soapService(() => "<Count>1</Count>");
    const wsdl = wsdlFor({ ...PING, address: `${service.url}/front` });
    const second = /<portType[^]*<\/service>/
      .exec(wsdl)[0]
      .replace(/(name="|tns:)Shop/g, "$1Gateway")
      .replace("/front", "/back");
    const cwd = tempFolder({ "shop.wsdl": wsdl.replace("</definitions>", `${second}$&`) });
    await succeeds(["init", "shop.wsdl"], { cwd });
    assert.equal(parse(read(cwd, "mappings/shop.yaml")).backend.port, undefined);
    const api = await startRinse(["serve"], { cwd });
    for (const base of ["shop", "gateway-api"]) assert.equal((await api(`GET /${base}/stock`)).json, 1);
    assert.deepEqual(
      service.calls.map(({ url }) => url),
      ["/front", "/back"],
    );
  });

  it("reads the address from the environment when the contract has none", async () => {
    const service = await soapService(() => "<Count>4</Count>");
    const cwd = tempFolder({ "shop.wsdl": wsdlFor(PING).replace(/<service[^]*<\/service>/, "") });
    assert.match((await succeeds(["init", "shop.wsdl"], { cwd })).stderr, /set the environment variable SHOP_URL/);
    await succeeds(["check"], { cwd });
    const api = await startRinse(["serve"], { cwd, env: { SHOP_URL: service.url } });
    assert.equal((await api("GET /stock")).json, 4);
  });

  it("warns when the contract advertises another host than it came from", async () => {
    const site = await recordingServer((_, response) =>
      response.end(wsdlFor({ ...PING, address: "http://inside.invalid/shop" })),
    );
    const { stderr } = await succeeds(["init", `${site.url}/shop?wsdl`], { cwd: tempFolder() });
    assert.match(stderr, /came from the host 127\.0\.0\.1:\d+ but advertises the address http:\/\/inside\.invalid/);
  });

  const password = "p@ss:w%41rd";
  const logins = {
    "--user": (url) => [[url, "--user", `ann:${password}`]],
    RINSE_PASSWORD: (url) => [[url, "--user", "ann"], { RINSE_PASSWORD: password }],
    "the URL": (url) => [[url.replace("//", `//ann:${encodeURIComponent(password)}@`)]],
  };
  for (const [way, argumentsFor] of Object.entries(logins)) {
    it(`takes a login from ${way}, for the contract's origin only, and saves none`, async () => {
      const basic = `Basic ${Buffer.from(`ann:${password}`).toString("base64")}`;
      const other = await recordingServer((_, response) => response.end(schemaOf("urn:parts", "Bolt", "Thread:int")));
      const site = await recordingServer(({ headers }, response) =>
        headers.authorization === basic
          ? response.end(importing(`${other.url}/parts.xsd`, ["Bolt"]))
          : response.writeHead(401, { "www-authenticate": "Basic" }).end(),
      );
      const cwd = tempFolder();
      const [args, env] = argumentsFor(`${site.url}/shop?wsdl`);
      const { stdout, stderr } = await succeeds(["init", ...args], { cwd, env });
      assert.deepEqual(
        other.received.map(({ headers }) => headers.authorization),
        [undefined],
      );
      for (const text of [stdout, stderr, ...filesIn(cwd).map((file) => read(cwd, file))])
        assert.doesNotMatch(text, /p(@|%40)ss/);
      assert.deepEqual(parse(read(cwd, "mappings/shop.yaml")).backend.auth, {
        basic: { user: "${SHOP_USER:-anonymous}", password: "${SHOP_PASSWORD:-}" },
      });
      await succeeds(["check"], { cwd });
    });
  }

  it("does not repeat a password when it fails", async () => {
    const site = await recordingServer((_, response) => response.writeHead(401).end());
    const cwd = tempFolder();
    for (const url of [site.url.replace("//", "//ann:sesame@"), site.url.replace("//", "//ann:sesame/@")]) {
      const { code, stderr } = await rinse(["init", url], { cwd });
      assert.equal(code, 1);
      assert.match(stderr, /--user/);
      assert.doesNotMatch(stderr, /sesame/);
    }
    assert.deepEqual(readdirSync(cwd), []);
  });
});
