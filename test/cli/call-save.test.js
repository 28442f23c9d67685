import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { inEnvelope, wsdlFor } from "../support/contracts.js";
import { recordingServer } from "../support/http.js";
import { contractTests } from "../support/mocha.js";
import { LOGIN, penProject } from "../support/pens.js";
import { sendJson } from "../support/replies.js";
import { keyAccount, keyOf } from "../support/security.js";

const GET = "routes:\n  GET /pens/{id}:\n    operation: Get\n";
const replay = ({ cwd }) => contractTests(cwd, { replay: true });

describe("rinse call --save", () => {
  it("adds an example that replays with no service and no variable, and saves no secret", async () => {
    const project = await penProject(
      `${LOGIN}routes:\n  # Writes.\n  PUT /pens: Put   # all of it\n\n  # Reads.\n  GET /pens/{id}: Get\n`,
    );
    const data = '{"pen":{"name":"${x}: 007","price":1.10,"password":"mine-987654"}}';
    const { code, stdout, stderr } = await project.call("PUT /pens", "--data", data, "--save", "a nib");
    assert.equal(code, 0, stdout + stderr);
    assert.match(stdout, /are not checked: \/password\n/);
    assert.equal(
      project.text().replace(LOGIN, ""),
      `routes:
  # Writes.
  PUT /pens:
    operation: Put   # all of it
    examples:
      - name: a nib
        request: { body: { pen: { name: "$\${x}: 007", price: 1.10, password: "\${EXAMPLE_PASSWORD:-unset}" } } }
        response: { status: 200, body: { name: "$\${x}: 007", price: 1.10 } }
        recording: recordings/pens/put-pens-a-nib.yaml

  # Reads.
  GET /pens/{id}: Get
`,
    );
    assert.doesNotMatch(project.everything(), /pw-123456|ticket-4711|mine-987654/);
    assert.match((await replay(project)).output, /1 passing/);
    assert.equal(project.service.calls.length, 2);
  });

  it("fails a replay when a hidden member comes back, until the example is saved again", async () => {
    const hiding = "types: { Pen: { onSerializing: [{ omit: [maker], direction: response }] } }\n";
    const project = await penProject(hiding + GET);
    await project.call("GET /pens/1", "--save", "a quill");
    project.edit(hiding, "");
    assert.match((await replay(project)).output, /1 failing[^]*the answer has gained \/maker;/);
    await project.call("GET /pens/1", "--save", "a quill");
    assert.match((await replay(project)).output, /1 passing/);
  });

  it("names a member that differs far down a long answer, and shows it in the diff", async () => {
    const name = Array.from({ length: 20 }, (_, index) => `<Name>${String(index).repeat(600)}</Name>`).join("");
    const operations = { Get: ["Id:int", "Name:string* Price:int"] };
    const project = await penProject(GET, {
      answer: () => `${name}<Price>5</Price>`,
      files: { "mappings/pens.wsdl": wsdlFor({ operations }) },
    });
    await project.call("GET /pens/1", "--save", "long");
    project.edit("routes:", "types: { GetResponse: { rename: { price: cost } } }\nroutes:");
    const { output } = await replay(project);
    assert.match(output, /the body differs at \/price \(missing\)/);
    assert.doesNotMatch(output, /^\s+"0{600}"/m);
  });

  it("keeps the example of a long, nested answer short", async () => {
    const row = `<Row>${"<Cell>7</Cell>".repeat(20)}<Total>140</Total></Row>`;
    const contract = { types: { Row: "Cell:int* Total:int" }, operations: { Get: ["Id:int", "Row:Row* Price:int"] } };
    const project = await penProject(GET, {
      answer: () => `${row.repeat(20)}<Price>5</Price>`,
      files: { "mappings/pens.wsdl": wsdlFor(contract) },
    });
    await project.call("GET /pens/1", "--save", "long");
    const { body } = parse(project.text()).routes["GET /pens/{id}"].examples[0].response;
    assert.deepEqual([body.row.length, body.row[14], body.price], [15, { cell: Array(6).fill(7), total: 140 }, 5]);
    assert.match((await replay(project)).output, /1 passing/);
  });

  it("fails a replay with a diff of the XML or the JSON, and leaves an example with no recording pending", async () => {
    const project = await penProject(`${GET}    examples:\n    - name: by hand\n      request: { path: { id: 2 } }\n`);
    await project.call("GET /pens/1", "--save", "a quill");
    assert.match((await replay(project)).output, /1 passing.*\n\s+1 pending/);
    project.edit("operation: Get", "operation: Get\n    input: { ref: new }");
    assert.match((await replay(project)).output, /the SOAP request of Get differs[^]*\n\s+- +<Ref>new<\/Ref>/);
    project.edit("    input: { ref: new }\n", "");
    project.edit("routes:", "types: { Pen: { onSerializing: [{ set: { price: 1 } }] } }\nroutes:");
    assert.match((await replay(project)).output, /the body differs[^]*- +"price": 1,\n\s+\+ +"price": 12\.50/);
  });

  it("sets aside the ids and times that a hook makes, and no others", async () => {
    const hook =
      "export const stamp = (it) => Object.assign(it, { ref: crypto.randomUUID(), at: new Date().toISOString() });";
    const types = 'types: { Get: { onSerializing: [{ run: "./hooks.mjs#stamp" }] } }\n';
    const project = await penProject(types + GET, { files: { "mappings/hooks.mjs": hook } });
    await project.call("GET /pens/1", "--save", "stamped");
    assert.match((await replay(project)).output, /1 passing/);
    writeFileSync(join(project.cwd, "mappings/hooks.mjs"), hook.replace("new Date()", "new Date(0)"));
    assert.match((await replay(project)).output, /- +<At>1970.*\n\s+\+ +<At>2/);
  });

  it("sets aside a generated id that the service repeats in its answer", async () => {
    const files = {
      "mappings/hooks.mjs": "export const stamp = (it) => Object.assign(it, { ref: crypto.randomUUID() });",
    };
    const answer = ({ members }) => `<Pen><Name>${/<Ref>(.*)<\/Ref>/.exec(members)[1]}</Name></Pen>`;
    const types = 'types: { Get: { onSerializing: [{ run: "./hooks.mjs#stamp" }] } }\n';
    const project = await penProject(types + GET, { files, answer });
    await project.call("GET /pens/1", "--save", "echoed");
    assert.match(project.text(), /name: [\da-f-]{36}/);
    assert.match((await replay(project)).output, /1 passing/);
  });

  it("compares an id that an earlier reply gave", async () => {
    const [name, other] = ["1", "2"].map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`);
    const embed = '    embed: { other: "GET /refs/{name}" }\n  GET /refs/{ref}: { operation: Get, input: { id: 2 } }\n';
    const project = await penProject(GET + embed, { answer: () => `<Pen><Name>${name}</Name></Pen>` });
    assert.equal((await project.call("GET /pens/1", "--save", "embedded")).stderr, "");
    writeFileSync(
      join(project.cwd, "mappings/hooks.mjs"),
      `export const swap = (it) => Object.assign(it, it.ref && { ref: "${other}" });`,
    );
    project.edit("routes:", 'types: { Get: { onSerializing: [{ run: "./hooks.mjs#swap" }] } }\nroutes:');
    assert.match((await replay(project)).output, /the SOAP request of Get differs/);
  });

  it("compares a member that only shares its name with one whose variable is not set", async () => {
    const headers = '  headers: { ref: "${PEN_USER}" }\n';
    const project = await penProject(`${headers}${GET}    input: { ref: old }\n`);
    await project.call("GET /pens/1", "--save", "constant");
    project.edit("ref: old", "ref: new");
    assert.match((await replay(project)).output, /- +<Ref>new<\/Ref>\n\s+\+ +<Ref>old/);
  });

  it("saves no secret that the request repeats under another name", async () => {
    const project = await penProject("routes:\n  PUT /pens: Put\n");
    const data = '{"pen":{"name":"mine-987654","password":"mine-987654"}}';
    assert.equal((await project.call("PUT /pens", "--data", data, "--save", "twice")).stderr, "");
    assert.doesNotMatch(project.everything(), /mine-987654/);
    assert.match((await replay(project)).output, /1 passing/);
  });

  it("saves the answer of a request that accepts compression", async () => {
    const name = "n".repeat(2000);
    const project = await penProject(GET, { answer: () => `<Pen><Name>${name}</Name></Pen>` });
    await project.call("GET /pens/1", "--header", "Accept-Encoding: gzip", "--save", "long");
    assert.equal(parse(project.text()).routes["GET /pens/{id}"].examples[0].response.body.name, name);
  });

  it("keeps an edit that was made to the mapping during the call", async () => {
    const answer = () => (project.edit("routes:", "# New.\nroutes:"), "<Pen/>");
    const project = await penProject(GET, { answer });
    assert.match((await project.call("GET /pens/1", "--save", "a")).stderr, /changed during the call/);
    assert.equal(project.text(), `# New.\n${GET}`);
  });

  it("replaces an example that ends in a block scalar, and leaves the next alone", async () => {
    const old =
      "      - recording: recordings/a.yaml\n        request: { path: { id: 2 } }\n        name: |-\n          a\n";
    const next = "      - { name: b, request: { path: { id: 3 } } }\n";
    const project = await penProject(`${GET}    examples:\n${old}${next}`);
    assert.equal((await project.call("GET /pens/1", "--save", "a")).stderr, "");
    assert.ok(project.text().endsWith(`recording: recordings/a.yaml\n${next}`));
  });

  it("records an embed's calls, and notices one that is no longer made", async () => {
    const embed = '    embed: { other: "GET /makers/{maker}" }\n';
    const project = await penProject(`${GET}${embed}  GET /makers/{id}: Get\n`);
    await project.call("GET /pens/1", "--save", "with its maker");
    assert.match((await replay(project)).output, /1 passing/);
    project.edit(embed, "");
    assert.match((await replay(project)).output, /the recorded call of Get was not made/);
  });

  it("replays a reply with its own whitespace and an attachment", async () => {
    const xml = inEnvelope('<GetResponse xmlns="urn:shop">\r\n <Pen>\n<Name> \n </Name></Pen></GetResponse>');
    const body = `--b\r\n\r\n${xml}\r\n--b\r\nContent-ID: <a>\r\nContent-Type: image/png\r\n\r\n\xff\x00\r\n--b--`;
    const answer = (_, response) =>
      void response
        .writeHead(200, { "content-type": "multipart/related; boundary=b" })
        .end(Buffer.from(body, "latin1"));
    const project = await penProject(GET, { answer });
    await project.call("GET /pens/1", "--save", "pictured");
    const [{ response }] = parse(project.text()).routes["GET /pens/{id}"].examples;
    assert.deepEqual(response.body, { name: " \n ", $attachments: [{ id: "a", type: "image/png", content: "/wA=" }] });
    assert.match((await replay(project)).output, /1 passing/);
  });

  it("gives an example its recording, records it again, and overwrites none that a person wrote", async () => {
    const own = "    examples:\n      - name: mine # kept\n        request: { path: { id: 1 } }\n";
    const project = await penProject(GET + own);
    assert.match((await project.call("GET /pens/2", "--save", "mine")).stderr, /with another request/);
    assert.equal(project.service.calls.length, 0);
    await project.call("GET /pens/1", "--save", "mine");
    assert.equal(project.text(), `${GET}${own}        recording: recordings/pens/get-pens-id-mine.yaml\n`);
    await project.call("GET /pens/9", "--save", "mine");
    const [{ request, response }, ...more] = parse(project.text()).routes["GET /pens/{id}"].examples;
    assert.deepEqual([request.path.id, response.status, response.body.requestId, more], ["9", 400, undefined, []]);
  });

  for (const [layout, write, read] of [
    [
      "CRLF with a mark",
      (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`,
      (bytes) => /^\uFEFF((?:.*\r\n)*)$/.exec(bytes)[1],
    ],
    ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le"), (bytes) => bytes.toString("utf16le")],
    ["JSON", (text) => JSON.stringify(parse(text), null, 2), (bytes) => JSON.stringify(JSON.parse(bytes))],
    ["no last line end", (text) => `${text}    description: |\n      Text.`, String],
  ]) {
    it(`keeps a file in its layout: ${layout}`, async () => {
      const { file, call } = await penProject(GET);
      writeFileSync(file, write(readFileSync(file, "utf8")));
      for (const name of ["one", "two"]) assert.equal((await call("GET /pens/1", "--save", name)).stderr, "");
      const { examples } = parse(read(readFileSync(file))).routes["GET /pens/{id}"];
      assert.deepEqual(
        examples.map(({ name }) => name),
        ["one", "two"],
      );
    });
  }

  it("spells out a route that is written on one line", async () => {
    const project = await penProject('routes:\n  GET /pens/{id}: { operation: Get, "input":{ ref: "a, b" } } # One.\n');
    assert.equal((await project.call("GET /pens/1", "--save", "a")).stderr, "");
    assert.deepEqual(project.text().split("\n").slice(1, 6), [
      "  GET /pens/{id}:",
      "    operation: Get # One.",
      '    "input": { ref: "a, b" }',
      "    examples:",
      "      - name: a",
    ]);
  });

  it("leaves a route with a tag on its line", async () => {
    const project = await penProject("routes:\n  GET /pens/{id}: { operation: Get, summary: !!str 2024 }\n");
    assert.equal((await project.call("GET /pens/1", "--save", "a")).stderr, "");
    assert.match(project.text(), /summary: !!str 2024, "examples"/);
  });

  it("hides a member in the SOAP by the name that withoutField gives it", async () => {
    const wsdl = wsdlFor({ operations: { Get: ["", "nameField:string pinField:string ssnField:string"] } });
    const project = await penProject("naming: withoutField\nroutes:\n  GET /name: { operation: Get, result: name }\n", {
      answer: () => "<nameField>Ann</nameField><pinField>x7z</pinField><ssnField>123-45-6789</ssnField>",
      files: { "mappings/pens.wsdl": wsdl, "gateway.yaml": { version: 1, log: { redact: ["ssn"] } } },
    });
    const { stdout, stderr } = await project.call("GET /name", "--save", "a");
    assert.deepEqual([stderr, /nameField>Ann</.test(project.everything())], ["", true]);
    assert.doesNotMatch(stdout + project.everything(), /x7z|123-45/);
  });

  it("saves nothing for a caller who is not signed in, and names the variable that a test lacks", async () => {
    const auth = { apiKeys: [keyAccount("ann")] };
    const project = await penProject(GET, { files: { "gateway.yaml": { version: 1, auth } } });
    assert.match((await project.call("GET /pens/1", "--save", "a")).stderr, /nothing was saved: the caller was not/);
    assert.equal(project.text(), GET);
    await project.call("GET /pens/1", "--save", "a", "--header", `X-API-Key: ${keyOf("ann")["x-api-key"]}`);
    const { output } = await contractTests(project.cwd, { auth }, { env: { PEN_URL: project.service.url } });
    assert.match(output, /the status differs .*, and the environment lacks EXAMPLE_X_API_KEY/);
  });

  it("changes nothing when the service does not answer, or another route shares the keys", async () => {
    const project = await penProject(
      "routes:\n  GET /pens/{id}: &get { operation: Get }\n  GET /nibs/{id}: *get\n  GET /x/{id}: Get\n",
    );
    const before = project.text();
    assert.match((await project.call("GET /pens/1", "--save", "a")).stderr, /through an anchor/);
    await project.service.stop();
    assert.match(
      (await project.call("GET /x/1", "--save", "a")).stderr,
      /nothing was saved: the service did not answer/,
    );
    assert.deepEqual([project.text(), existsSync(join(project.cwd, "mappings/recordings"))], [before, false]);
  });
});

describe("describeContracts with successor", () => {
  it("judges the successor alone, and leaves a route that has none pending", async () => {
    const next = await recordingServer(({ url }, response) =>
      sendJson(response, url === "/pens/3" ? 500 : 200, { price: 13 }),
    );
    const example = (id, price) =>
      `{ name: n${id}, request: { path: { id: ${id} } }, response: { body: { price: ${price} } } }`;
    const examples = `examples: [${example(1, 13)}, ${example(2, 12.5)}, ${example(3, 12.5)}]`;
    const project = await penProject(
      `${GET}    successor: { url: "${next.url}", shadow: true }\n    ${examples}\n  GET /x/{id}: { operation: Get, examples: [${example(4, 1)}] }\n`,
    );
    const { output } = await contractTests(project.cwd, { successor: true }, { env: { PEN_URL: project.service.url } });
    assert.match(
      output,
      /1 passing.*\n\s+1 pending\n\s+2 failing[^]*the body differs[^]*the successor failed: HTTP 500/,
    );
    assert.deepEqual([next.received.length, project.service.received.length], [3, 0]);
  });
});
