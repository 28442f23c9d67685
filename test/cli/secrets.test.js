import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { createGateway } from "rinse-gateway";
import { configFrom } from "../../dist/mapping/config.js";
import { isCredentialName } from "../../dist/mapping/secrets.js";
import { openPlan } from "../../dist/open-plan.js";
import { setEnvironment, tempFolder } from "../support/cleanup.js";
import { rinse } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { soapService } from "../support/gateway.js";
import { recordingServer } from "../support/http.js";
import { contractTests } from "../support/mocha.js";

const contract = {
  types: { Login: "User:string? Password:string? Note:string?" },
  operations: { Echo: ["Login:Login? Credentials:Login? LicenseKey:string?", "Text:string?", "Token:string?"] },
};
const project = (mapping, files) => tempFolder({ "s.wsdl": wsdlFor(contract), "m.yaml": mapping, ...files });
const base64 = (text) => Buffer.from(text).toString("base64");

async function output(args, cwd) {
  const { stdout, stderr } = await rinse(args, { cwd });
  assert.doesNotMatch(stdout + stderr, /hunter/i);
  return stdout + stderr;
}

describe("what counts as a secret", () => {
  it("goes by the name", () => {
    const secret = "password Passwd pwd clientSecret authToken X-API-Key Authorization credentials licenseKey";
    for (const name of `${secret} access_key accountKey accountKeyGuid accessKeyId passphrase key sessionId login.key`.split(
      " ",
    ))
      assert.ok(isCredentialName(name), name);
    for (const name of "accountKeyID bankAccountKeyInternalIDField.value keyword monkey sortKey Idempotency-Key passenger user author shipping".split(
      " ",
    ))
      assert.ok(!isCredentialName(name), name);
  });

  it("is listed for each service", async () => {
    setEnvironment({ A: "a1", B: "b2", C: "c3", D: "d4", E: "e5", F: "f6", PLAIN: "plain" });
    const folder = project({
      version: 1,
      wsdl: "s.wsdl",
      backend: {
        url: "http://127.0.0.1:9/?page=1&key=k%21",
        proxy: "http://u:p%40ss@127.0.0.1:9",
        auth: { basic: { user: "ann", password: "pw" } },
        headers: { "X-API-Key": "literal", "X-Token": "$header.x", "X-Region": "${PLAIN}" },
        soapHeaders: { "echoHeader.token": "${A}" },
      },
      types: { Login: { onSerializing: [{ default: { password: "${B}", note: "${PLAIN}" } }] } },
      routes: {
        "POST /token": {
          operation: "Echo",
          input: {
            licenseKey: "v1-${C}",
            login: { password: "${D}", note: "${PLAIN}" },
            credentials: { user: "${PLAIN}", note: "${E}", password: "written" },
          },
          successor: { url: "http://127.0.0.1:9", percent: 0, headers: { Authorization: "Bearer t-${F}" } },
        },
      },
    });
    const [{ secrets }] = (await openPlan(configFrom({ mappings: folder }))).services;
    const expected = "k%21 k! p%40ss p@ss pw literal a1 b2 v1-c3 c3 d4 e5 t-f6 f6".split(" ");
    assert.deepEqual(secrets.toSorted(), [...expected, "Bearer t-f6", base64("ann:pw"), base64("u:p@ss")].sort());
  });

  it("is listed for the gateway", () => {
    const { secrets } = configFrom({ redis: "redis://:p%40ss@127.0.0.1:6379/2" });
    assert.deepEqual(secrets, ["p%40ss", "p@ss"]);
  });
});

describe("a mistake beside a secret", () => {
  const basic = (lines) => `backend:\n  auth:\n    basic:\n      user: a\n      ${lines}`;
  for (const text of [
    basic("password: @hunter2"),
    basic("password: *hunter2"),
    basic("password: |hunter2"),
    basic("password: $hunter2: x"),
    basic("password: ${hunter2"),
    basic('password: "hunter2'),
    basic("password: 'a'hunter2"),
    basic("password: {hunter2}"),
    basic("password:hunter2"),
    basic("password hunter2"),
    basic("pasword: hunter2"),
    basic("pasword: ${UNSET:-hunter2}"),
    basic("password: |\n          one\n        hunter2"),
    basic("password: >\n        x: hunter2 ${UNSET}\n\thunter2"),
    basic("password:\n        - hunter2"),
    "backend: { auth: { basic: { user: a, password: one,hunter2 } } }",
    `backend: { auth: { bearer:${"hunter2".repeat(20)} } }`,
    "backend: { timeout: soon, headers: { X-License-Key: hunter2 } }",
    "backend:\n  headers:\n    X-API-Key: $hunter2",
    "backend:\n  auth:\n    basic: a:hunter2",
    "backend:\n  proxy: http://a:hunter2/hunter3@127.0.0.1",
    "backend:\n  url: ftp://127.0.0.1/?apiKey=hunter2",
    'backend:\n  tls:\n    cert: c.pem\n    key: "-----BEGIN PRIVATE KEY----- hunter2"',
  ]) {
    it(`does not show it: ${JSON.stringify(text.slice(-60))}`, async () => {
      const mappings = project(`version: 1\nwsdl: s.wsdl\n${text}\n`);
      await assert.rejects(createGateway({ mappings }), (error) => {
        assert.match(error.message, /m\.yaml:\d+:\d+/);
        assert.doesNotMatch(inspect(error, { depth: null }), /hunter/);
        return true;
      });
    });
  }

  for (const [redis, message] of [
    ["redis://:hunter2%@127.0.0.1", /stray %/],
    ["redis://a%:hunter2@127.0.0.1", /stray %/],
    ["redis://:hunter2@127.0.0.1/jobs", /database that is not a number/],
    ["redis://a:12/hunter2@127.0.0.1", /database that is not a number/],
    ["redis://:hunter2#hunter3@127.0.0.1", /not a valid URL/],
  ]) {
    it(`is reported at its place for ${redis}`, async () => {
      const cwd = project("version: 1\nwsdl: s.wsdl\n", { "gateway.yaml": `redis: ${redis}\n` });
      const text = await output(["serve", "m.yaml"], cwd);
      assert.match(text, /^gateway\.yaml:1:8 .*\n 1 \| redis: redis:\/\/.*\*@127/);
      assert.match(text, message);
    });
  }
});

describe("a command's output", () => {
  it("hides the key in the URL of a contract that cannot be read", async () => {
    const { url } = await recordingServer((_, response) => response.writeHead(404).end());
    setEnvironment({ KEY: "hunter2 &hunter3" });
    const wsdl = `${url}/?wsdl&key=hunter2`;
    const cwd = project(`version: 1\nwsdl: ${url}/?wsdl&key=\${KEY}\n`, {
      "live/m.yaml": `version: 1\nwsdl: ../s.wsdl\nbackend:\n  url: ${url}/?key=hunter2\n`,
    });
    const commands = [
      ["check", "live", "--live"],
      ["diff", wsdl, wsdl],
      ...["init", "mock", "routes"].map((name) => [name, wsdl]),
    ];
    for (const args of commands) assert.match(await output(args, cwd), /key=\[redacted\].*HTTP 404/);
    assert.match(await output(["check", "m.yaml"], cwd), /^m\.yaml:2:7 .*key=\[redacted\].*HTTP 404/);
  });

  it("hides the keys in a contract's imports and address, and names no file after one", async () => {
    const imports = ["xsd=one&amp;token=hunter3", "xsd=two&amp;token=hunter4"]
      .map((query, index) => `<xs:import namespace="urn:${index}" schemaLocation="?${query}"/>`)
      .join("");
    const wsdl = wsdlFor({ ...contract, schema: imports, address: "http://127.0.0.1:9/?sig=hunter5" });
    const xsd = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:0"/>';
    const { url } = await recordingServer((call, response) =>
      call.url.includes("two") ? response.writeHead(404).end() : response.end(call.url.includes("one") ? xsd : wsdl),
    );
    const cwd = tempFolder();
    assert.match(await output(["init", `${url}/?wsdl&key=hunter2`], cwd), /token=\[redacted\]: HTTP 404/);
    assert.match(await output(["check", `${url}/?wsdl&key=hunter2`], cwd), /warning: .*sig=\[redacted\]/);
    assert.deepEqual(readdirSync(join(cwd, "wsdl", "shop")), ["one.xsd", "shop.wsdl"]);
  });

  const withExample = (url) => {
    setEnvironment({ OURS: "hunter2", THEIRS: "hunter3" });
    const example = {
      name: "signs in",
      request: { body: { login: { user: "ann", password: "${THEIRS}" } } },
      response: { body: "${THEIRS} ${OURS}" },
    };
    return project({
      version: 1,
      wsdl: "s.wsdl",
      backend: { url },
      types: { Login: { onDeserialized: [{ default: { password: "${OURS}", note: "none" } }] } },
      routes: { "POST /echo": { operation: "Echo", description: "Sends ${OURS}.", examples: [example] } },
    });
  };

  it("has none in OpenAPI's defaults, examples and descriptions", async () => {
    const text = await output(["openapi", "m.yaml"], withExample());
    assert.deepEqual(text.match(/without it gets .*`/g), ['without it gets `\\"none\\"`']);
    assert.match(text, /"user": "ann",\s+"password": "\[redacted\]"/);
  });

  it("has none in a failure of describeContracts", async () => {
    const { url } = await soapService(() => "<Text>other</Text>");
    const { output } = await contractTests(withExample(url), { mappings: "m.yaml" });
    assert.match(output, /-"other"\s+\+"\[redacted\] \[redacted\]"/);
    assert.doesNotMatch(output, /hunter/);
  });
});
