import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { tempFolder } from "../support/cleanup.js";
import { rinseApart } from "../support/cli.js";
import { inEnvelope } from "../support/contracts.js";
import { LOGIN, QUILL, penProject } from "../support/pens.js";
import { ROUTES as TCP_ROUTES, tcpService, tcpWsdl } from "../support/tcp-service.js";

const ROUTES = `faults: [{ message: gone, status: 404 }]
types: { Pen: { onSerializing: [{ omit: [maker], direction: response }] } }
routes:
  GET /pens/{id}: Get
  PATCH /pens/{id}: { operation: Put, body: pen, merge: Get, input: { pen.id: $path.id } }
  POST /pens: { operation: Put, body: pen, async: true }
`;

const titlesIn = (output) => output.match(/^--- [^,\n]*/gm).map((line) => line.slice(4));

describe("rinse call", () => {
  it("says how to give a caller's credentials", async () => {
    const files = { "gateway.yaml": `auth: { apiKeys: [{ name: a, hash: "sha256:${"0".repeat(64)}" }] }\n` };
    const { call } = await penProject(ROUTES, { files });
    assert.match((await call("GET /pens/1")).stdout, /HTTP 401[^]*credentials with --header/);
  });

  it("shows the login, a merge's read and the write, and the hooks, with no secret", async () => {
    const { call, service } = await penProject(LOGIN + ROUTES);
    const { code, stdout } = await call("PATCH /pens/1", "--data", '{"price":1.10,"password":"mine-987654"}');
    assert.equal(code, 0, stdout);
    const exchanges = ["Login", "Get", "Put"].flatMap((name) => [`Request: ${name}`, `Reply: ${name}`]);
    assert.deepEqual(titlesIn(stdout), [...exchanges, "Notes", "Answer"]);
    assert.match(
      stdout,
      /SOAPAction: .*Put[^]*\n +<\S*Price>1\.10<[^]*Pen\.onSerializing, omit maker[^]*"price": 1\.10/,
    );
    assert.doesNotMatch(stdout, /pw-123456|ticket-4711|mine-987654/);
    assert.match(service.calls[2].members, /ticket-4711[^]*mine-987654/);
  });

  it("names the fault rule, and exits 1", async () => {
    const { code, stdout } = await (await penProject(ROUTES)).call("/pens/9");
    assert.equal(code, 1);
    assert.match(stdout, /Fault rule: {"message":"gone","status":404}[^]*HTTP 404/);
  });

  it("shows a job's exchange and its result", async () => {
    const { code, stdout } = await (await penProject(ROUTES)).call("POST /pens", "--data", '{"name":"Nib"}');
    assert.equal(code, 0);
    assert.match(stdout, /Name>Nib<[^]*HTTP 202[^]*The job's result[^]*"name": "Nib"/);
  });

  it("says what it tolerated in a compressed reply", async () => {
    const body = inEnvelope(
      `<GetResponse xmlns="urn:shop">${QUILL.replace("</Pen>", "<Ink>1</Ink></Pen>")}</GetResponse>`,
    );
    const answer = (_, response) => void response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(body));
    const { stdout } = await (await penProject(ROUTES, { answer })).call("GET /pens/1");
    assert.match(stdout, /<Ink>1<\/Ink>[^]*At Pen\/{urn:shop}Ink: The service sent an element that its contract lacks/);
  });

  it("shows all of a page that came in place of SOAP, and lets it steer no terminal", async () => {
    const answer = (_, response) => {
      response.writeHead(403, { "content-type": "text/html" }).write("<html><br>Blocked \x1b[2J");
      setImmediate(() => response.end("by rule 7</html>"));
    };
    const { code, stdout } = await (await penProject(ROUTES, { answer })).call("GET /pens/1");
    assert.equal(code, 1);
    assert.match(stdout, /HTTP 403 Forbidden[^]*Blocked \\x1b\[2Jby rule 7[^]*HTTP 502/);
  });

  it("shows net.tcp's binary XML as text", async () => {
    const { url } = await tcpService();
    const mapping = { version: 1, wsdl: "a.wsdl", backend: { url }, routes: TCP_ROUTES };
    const cwd = tempFolder({ "mappings/a.wsdl": tcpWsdl(), "mappings/a.yaml": mapping });
    const { stdout } = await rinseApart(["call", "GET /echo?text=hello"], { cwd });
    assert.match(stdout, /net\.tcp:.*binary XML[^]*Text>hello<[^]*Reply: Echo[^]*Text>hello</);
  });

  it("sends nothing in a dry run: no login, and nothing to a successor", async () => {
    const moved = '  PUT /pens: { operation: Put, body: pen, successor: { url: "${PEN_URL}", percent: 100 } }\n';
    const { call, service } = await penProject(LOGIN + ROUTES + moved);
    const [write, merge, wrong] = await Promise.all([
      call("PUT /pens", "--data", '{"name":"Nib"}', "--dry-run"),
      call("PATCH /pens/1", "--data", "{}", "--dry-run"),
      call("GET /pens/x", "--dry-run"),
    ]);
    assert.deepEqual([write.code, titlesIn(write.stdout)], [0, ["Request: Login", "Request: Put", "Notes"]]);
    assert.match(write.stdout, /Name>Nib</);
    assert.match(merge.stdout, /The request of Put depends on the reply to this read/);
    assert.deepEqual([wrong.code, titlesIn(wrong.stdout)], [1, ["Notes", "Answer"]]);
    assert.equal(service.received.length, 0);
  });

  it("reads a body from a file that Windows saved, and names each mistake of the command", async () => {
    const files = { "pen.json": Buffer.from('\uFEFF{"name":"Füller"}', "utf16le") };
    const { call, service } = await penProject(ROUTES, { files });
    const [, ...refused] = await Promise.all([
      call("POST /pens", "--data", "@pen.json"),
      call("POST /pens", "--data", "@none.json"),
      call("GET /pen/1"),
      call("GET /pens/1", "--header", "secret"),
    ]);
    assert.match(service.calls[0].members, /Füller/);
    const expected = /@none\.json cannot be read[^]*no route takes GET \/pen\/1[^]*--header number 1 is not/;
    assert.match(refused.map(({ stderr }) => stderr).join(""), expected);
  });
});
