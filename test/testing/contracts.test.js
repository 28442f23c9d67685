import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/cleanup.js";
import { faultOf, wsdlFor } from "../support/contracts.js";
import { soapService } from "../support/gateway.js";
import { contractTests, contractTestsApart } from "../support/mocha.js";

const WSDL = wsdlFor({
  operations: { Get: ["Id:int", "Item:Item"], Login: ["Password:string", "Token:string Refused:boolean"] },
  types: { Item: "Name:string Price:decimal Cost:int? Tags:string*" },
});

const example = (name, response, id = 1) => ({ name, request: { path: { id } }, response });

function projectWith({ url, examples, operation = "Get", backend }) {
  const types = { Item: { onSerializing: [{ omit: ["cost"] }, { run: "./hooks.mjs#label" }] } };
  const routes = { "GET /items/{id}": { operation, examples, faults: [{ message: "gone", status: 404 }] } };
  return tempFolder({
    "mappings/shop.wsdl": WSDL,
    "mappings/hooks.mjs": "export const label = (item) => { item.label = `${item.name}!`; };",
    "mappings/shop.yaml": { version: 1, wsdl: "shop.wsdl", backend: { url, ...backend }, types, routes },
  });
}

const runMocha = ({ options, ...project }) => contractTests(projectWith(project), options);

const liveService = () =>
  soapService(({ members }) =>
    members === "<Id>1</Id>"
      ? "<Item><Name>Pen</Name><Price>12.50</Price><Tags>a</Tags><Tags>b</Tags></Item>"
      : faultOf("e:Client", "gone"),
  );

describe("describeContracts", () => {
  it("signs in to a mock, without the login's variables", async () => {
    const expired = [{ when: { cost: { empty: false } } }];
    const login = { operation: "Login", input: { password: "${UNSET_PASSWORD}" }, expired };
    const backend = { login, soapHeaders: { "{urn:h}Session": "$login.token" } };
    const examples = [example("a pen", { body: { name: "Pen" } })];
    const { code, output } = await runMocha({ backend, examples, options: { mock: true } });
    assert.deepEqual([code, /1 passing/.test(output)], [0, true], output);
  });

  it("runs each example against the service, and shows a diff for one that fails", async () => {
    const { url, calls } = await liveService();
    const examples = [
      example("a subset", { body: { price: 12.5, tags: ["b"] } }),
      example("a fault", { status: 404 }, 2),
      example("another name", { body: { name: "Ink", price: 12.5 } }),
      example("another status", { status: 200 }, 3),
    ];
    const { code, output } = await runMocha({ url, examples });
    assert.equal(code, 2, output);
    assert.match(output, /2 passing/);
    assert.match(output, /^\s+-\s+"name": "Pen",\n\s+\+\s+"name": "Ink",$/m);
    assert.match(output, /the status differs \(gone\)[^]*-404\s+\+200/);
    assert.equal(calls.map(({ members }) => members).join(""), "<Id>1</Id><Id>2</Id><Id>1</Id><Id>3</Id>");
  });

  it("checks statuses and shapes against a mock, with no service and no variable for it", async () => {
    const examples = [
      example("any values", { body: { name: "Ink", price: 3, label: "Ink!" } }),
      example("a fault", { status: 404 }),
      example("another status", { status: 201 }),
      example("a misspelt member", { body: { nmae: "Ink" } }),
      example("a wrong type", { body: { tags: "a" } }),
      example("an omitted member", { body: { cost: 1 } }),
    ];
    const { code, output } = await runMocha({ url: "${RINSE_UNSET}", examples, options: { mock: true } });
    assert.equal(code, 4, output);
    for (const text of ["1 passing", "1 pending", "+201", "/nmae is not in", "/tags must be an array", "omitted by"])
      assert.ok(output.includes(text), `${text} is not in ${output}`);
  });

  it("writes JUnit XML", async () => {
    const { url } = await liveService();
    const flags = ["--reporter", "xunit", "--reporter-option", "output=junit.xml"];
    const cwd = projectWith({ url, examples: [example("a name", { body: { name: "Ink" } })] });
    assert.equal(await contractTestsApart(cwd, flags), 1);
    assert.match(
      readFileSync(join(cwd, "junit.xml"), "utf8"),
      /<testcase [^>]*name="shop.yaml: GET \/items\/\{id\}: a name"[^>]*><failure>the body differs/,
    );
  });

  it("fails when there is no example, or the mapping has a mistake", async () => {
    const url = "http://127.0.0.1:9/";
    const [none, broken] = [await runMocha({ url }), await runMocha({ url, operation: "Got" })];
    assert.deepEqual([none.code, broken.code], [1, 1]);
    assert.match(none.output, /no route in .* has examples/);
    assert.match(broken.output, /shop\.yaml:\d+:\d+ unknown operation "Got"/);
  });
});
