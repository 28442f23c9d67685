import assert from "node:assert/strict";
import { join } from "node:path";
import { createGateway } from "rinse-gateway";
import { setEnvironment, tempFolder } from "../support/cleanup.js";
import { DEMO_WSDL, wsdlFor } from "../support/contracts.js";
import { echo, serveFiles, soapService } from "../support/gateway.js";

const HEAD = `version: 1\nwsdl: ${DEMO_WSDL}\n`;
const routes = (...lines) => `${HEAD}routes:\n${lines.map((line) => `  ${line}\n`).join("")}`;
const product = (...lines) => `${HEAD}types:\n  Product:\n${lines.map((line) => `    ${line}\n`).join("")}`;
const rule = (text) => product("onDeserialized:", `  - ${text}`);

const MODULES = { "ok.mjs": "export const fill = () => {}, size = 1;", "bad.mjs": "throw new Error('no licence');" };

async function mistakesIn(content) {
  const mappings = join(tempFolder({ ...MODULES, "m.yaml": content }), "m.yaml");
  const error = await createGateway({ mappings, log: { level: "silent" } }).then(
    (gateway) => gateway.close(),
    (thrown) => thrown,
  );
  assert.equal(error?.kind, "configuration", error?.stack);
  return error.message.split("\n").map((line) => line.replace(/^.*?m\.yaml:/, ""));
}

/** A mapping, then every mistake that it must give, and no other. */
const MISTAKES = {
  "an empty file": ["", /^1:1 .*"version" is missing/, /^1:1 .*"wsdl" is missing/],
  "what follows a missing version": [routes("GET /a: GetFo").slice(11), /^1:1 .*"version"/, /^3:11 .*"GetFoo"/],
  "what lies under a misspelt key": [`${HEAD}rotues:\n  GET /a: GetFo\n`, /^3:1 .*"routes"/, /^4:11 .*"GetFoo"/],
  "what lies under a misspelt type": [
    `${HEAD}types:\n  Prodct:\n    rename: { prise: cost }\n`,
    /^4:3 .*"Product"/,
    /^5:15 .*"price"/,
  ],
  "a misspelt input key": [
    routes("PUT /{shelfId}/{bookId}:", "  operation: UpdateBook", "  inptu: { book.id: $path.bookId }"),
    /^6:5 .*"input"/,
  ],
  "a misspelt naming": [`${product("rename: { Name: title }")}naming: asis\n`, /^6:9 .*"asIs"/],
  "a misspelt action": [rule("defualt: { price: 1 }"), /^6:9 .*"default"/],
  "an action of the wrong form": [rule("omit: price"), /^6:15 "omit" must be a list; put it in \[ \]/],
  "two actions": [rule("{ omit: [name], set: { price: 1 } }"), /^6:9 a rule has exactly one action/],
  "a change in onSerialized": [product("onSerialized: [{ omit: [name] }]"), /^5:22 .*takes only run/],
  "a misspelt rename": [
    product("rename: { prise: cost }", "onDeserialized: [{ default: { cost: 1 } }]"),
    /^5:15 .*"price"/,
  ],
  "a member's old name": [
    product("rename: { price: cost }", "onDeserialized: [{ omit: [price] }]"),
    /^6:31 .*did you mean "cost"/,
  ],
  "a rename onto another member": [product("rename: { price: name }"), /^5:22 .*two members named "name"/],
  "a default of the wrong type": [rule("default: { price: cheap }"), /^6:27 "price" must be a number/],
  "mistakes inside a constant": [
    routes("POST /a:", "  operation: AddBook", "  input:", "    book:", "      titel: x", "      price: cheap"),
    /^8:9 .*"title"/,
    /^9:16 "book.price" must be a number/,
  ],
  "an unknown source": [rule("set: { name: $quer.name }"), /^6:22 .*"\$query.name"/],
  "modules and exports": [
    product("onDeserialized:", ...["no.mjs#a", "bad.mjs#a", "ok.mjs#fil", "ok.mjs#size"].map((to) => `  - run: ${to}`)),
    /^6:14 .*no such file/,
    /^7:14 .*no licence/,
    /^8:14 .*did you mean "fill"/,
    /^9:14 .*no function "size"; choose from fill/,
  ],
  "unset variables": [
    `${rule("run: ${RINSE_UNSET_A}")}backend:\n  port: \${RINSE_UNSET_B}\n`,
    /^6:14 .*RINSE_UNSET_A is not set/,
    /^8:9 .*RINSE_UNSET_B is not set/,
  ],
  paths: [
    routes("GTE /a: GetFoo", "GET b: GetFoo", "GET /c/:id: GetFoo", "GET /d/../e: GetFoo", "GET \\f: GetFoo"),
    /^4:3 .*"GET"/,
    /^5:3 .*"\/b"/,
    /^6:3 .*\{id\}/,
    /^7:3 .*\.\./,
    /^8:3 .*backslash/,
  ],
  examples: [
    routes(
      "GET /{shelfId}:",
      "  operation: GetBookShelf",
      "  examples:",
      "    - { name: a, request: { path: { shelfid: 1 } } }",
      "    - { name: b, request: { headers: { a b: c } } }",
    ),
    /^7:39 .*"shelfId"/,
    /^8:20 .*needs a value for \{shelfId\}/,
    /^8:42 .*HTTP header/,
  ],
  "a key twice": [routes("GET /a: GetFoo", "GET /a: GetFoo", "GET /b: GetFo"), /^5:3 .*twice/, /^6:11 .*"GetFoo"/],
  "a line too far in": [routes("GET /a: GetFoo", " GET /b: GetFoo"), /^5:4 .*not indented like/],
  "a line too far out": [routes("GET /a:", "  operation: GetFoo", " status: 200"), /^6:4 .*not indented like/],
  "a route at the margin": [`${HEAD}routes:\nGET /a: GetFoo\n`, /^4:1 .*indented one step under routes/],
  "a hook's rule outside a hook": [
    `${routes("GET /a: GetFoo")}types: { GetFoo: { omit: [id] } }\n`,
    /"omit"; it belongs in a hook, as in onSerializing/,
  ],
  "a missing colon": [routes("GET /a GetFoo", "GET /b: GetFoo"), /^4:3 .*needs a colon/],
  "a colon in a text": [routes("GET /a:", "  description: Note: this"), /^5:18 .*needs quotes/],
  "an open quote": [routes('GET /a: "GetFoo', "GET /b: GetFoo"), /^4:11 this quote is never closed/],
  "a bare variable in braces": [`${HEAD}backend: { url: \${URL} }\n`, /^3:18 .*needs quotes/],
  "a bare {namespace}Name": [`${HEAD}types:\n  {urn:a}Foo:\n    rename: {}\n`, /^4:\d+ .*starts with \{ needs quotes/],
  "backslashes that YAML takes as escapes": ['version: 1\nwsdl: ".\\new\\test.wsdl"\n', /^2:7 a backslash/],
  "a YAML tag": [routes("GET /a: !!binary aGk="), /^4:\d+ unknown operation "aGk="/],
  "an unmarked code page": [Buffer.from(`${HEAD}# Größe\n`, "latin1"), /^3:1 .*save it as UTF-8/],
};

describe("a mapping's mistakes", () => {
  for (const [name, [content, ...expected]] of Object.entries(MISTAKES)) {
    it(`locates ${name}`, async () => {
      const found = await mistakesIn(content);
      assert.equal(found.length, expected.length, found.join("\n"));
      for (const [index, pattern] of expected.entries()) assert.match(found[index], pattern);
    });
  }
});

describe("a mapping's values", () => {
  const WSDL = wsdlFor({ operations: { Echo: ["Text:string? Big:long? Cost:decimal? On:boolean? Tags:string*", ""] } });
  const textFor = (url, input) =>
    `version: 1\nwsdl: .\\My Contracts\\shop.wsdl\nbackend:\n  url: ${url}\nroutes:\n  post /echo:\n    operation: Echo\n    input: ${input}\n`;

  async function received(input, save = (text) => text) {
    const service = await soapService(echo);
    const api = await serveFiles({ "m.yaml": save(textFor(service.url, input)), "My Contracts/shop.wsdl": WSDL });
    assert.equal((await api("POST /echo", { body: {} })).status, 204);
    return service.calls[0].members;
  }

  it("keep their digits", async () => {
    assert.equal(
      await received("{ text: 007, big: 9007199254740993, cost: 12.50, tags: [1.10, true, 0x1F, no] }"),
      "<Text>007</Text><Big>9007199254740993</Big><Cost>12.50</Cost>" +
        "<Tags>1.10</Tags><Tags>true</Tags><Tags>0x1F</Tags><Tags>no</Tags>",
    );
  });

  it("come from the environment, typed by the contract and never read as YAML or as a source", async () => {
    setEnvironment({
      RINSE_TEXT: "$client.ip",
      RINSE_BIG: "9007199254740993",
      RINSE_TAG: "a: [b] $$ ${c}",
      RINSE_NONE: "",
    });
    const tags = '["${RINSE_TAG}", "${RINSE_NONE:-d}", $$5, "$${e}"]';
    assert.equal(
      await received(`{ text: "\${RINSE_TEXT}", big: "\${RINSE_BIG}", on: "\${RINSE_UNSET:-true}", tags: ${tags} }`),
      "<Text>$client.ip</Text><Big>9007199254740993</Big><On>true</On>" +
        "<Tags>a: [b] $$ ${c}</Tags><Tags>d</Tags><Tags>$5</Tags><Tags>${e}</Tags>",
    );
  });

  for (const [name, save] of Object.entries({
    "a byte-order mark and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
    "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    "big-endian UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    "no-break spaces from a web page": (text) =>
      text.replace(/^ +|(?<=^ *\w+:) /gm, (run) => "\u00a0".repeat(run.length)),
  })) {
    it(`are the same with ${name}`, async () => {
      assert.equal(await received("{ text: Größe\u00a0€ }", save), "<Text>Größe\u00a0€</Text>");
    });
  }
});
