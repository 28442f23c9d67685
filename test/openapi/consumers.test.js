import assert from "node:assert/strict";
import { complexType, sequence, simpleType } from "../support/codec.js";
import { wsdlFor } from "../support/contracts.js";
import { serveFiles, shop } from "../support/gateway.js";
import { describedBy } from "./helpers.js";

const operationsOf = ({ paths }) => Object.values(paths).flatMap(Object.values);
const withRoutes = (routes, config) => shop({ mapping: { routes }, config });
const named = (operationId, more) => ({ operation: "Echo", operationId, ...more });

describe("what the OpenAPI document tells its readers", () => {
  it("has a title, a server, security, a summary and described tags with no setting", async () => {
    const api = await describedBy(await shop());
    assert.deepEqual(
      [api.info, api.servers, api.security, api.tags],
      [
        { title: "shop", version: "1", description: "The REST API of shop." },
        [{ url: "/" }],
        [],
        [{ name: "echo", description: "Routes of shop." }],
      ],
    );
    assert.deepEqual(
      operationsOf(api).map(({ operationId, summary }) => `${operationId} ${summary}`),
      ["Echo Echo", "Echo_2 Echo"],
    );
  });

  it("takes info, publicUrl, and a route's id, summary and tags", async () => {
    const info = { title: "Shop", version: "2.1", description: "Sells pens." };
    const routes = { "GET /echo": named("say", { summary: "Say it back", tags: ["Talk", "Test"] }) };
    const api = await describedBy(await withRoutes(routes, { info, publicUrl: "https://shop.example/v2/" }));
    const [{ operationId, summary, tags }] = operationsOf(api);
    assert.deepEqual([api.info, api.servers], [info, [{ url: "https://shop.example/v2" }]]);
    assert.deepEqual([operationId, summary, tags], ["say", "Say it back", ["Talk", "Test"]]);
    assert.deepEqual(
      api.tags.map(({ name }) => name),
      tags,
    );
  });

  it("renames no other route when one gets an id", async () => {
    const api = await describedBy(await withRoutes({ "GET /a": named("first"), "GET /b": "Echo", "GET /c": "Echo" }));
    assert.deepEqual(
      operationsOf(api).map(({ operationId }) => operationId),
      ["first", "Echo_2", "Echo_3"],
    );
  });

  it("refuses an id that is taken or unfit, at its place", async () => {
    const mistakes = [
      [{ "GET /a": named("say"), "GET /b": named("say") }, /"say" is already the id of "GET \/a" in \S*shop\.yaml/],
      [{ "GET /a": named("Echo_2"), "GET /b": "Echo" }, /"Echo_2" is already the id of "GET \/b"/],
      [{ "GET /a": named("rinse.getJob") }, /"rinse.getJob" is built in/],
      [{ "GET /a": named("say it") }, /must be a name of ASCII letters/],
    ];
    for (const [routes, message] of mistakes) {
      await assert.rejects(withRoutes(routes), (error) => {
        assert.match(error.message, message);
        assert.match(error.message, /shop\.yaml:\d+:22 /);
        return true;
      });
    }
  });

  it("refuses an id that another file has", async () => {
    const mapping = (base) => ({ version: 1, wsdl: "shop.wsdl", base, routes: { "GET /echo": named("say") } });
    const wsdl = wsdlFor({ operations: { Echo: ["", "Text:string"] } });
    const files = { "shop.wsdl": wsdl, "a.yaml": mapping("/a"), "b.yaml": mapping("/b") };
    await assert.rejects(serveFiles(files), /b\.yaml:\d+.*already the id of "GET \/echo" in \S*a\.yaml/);
  });

  it("states each common problem once, and only those in use", async () => {
    const api = await describedBy(await withRoutes({ "GET /a": "Echo", "GET /b": "Echo" }));
    for (const { responses } of operationsOf(api))
      assert.deepEqual(responses[502], { $ref: "#/components/responses/BadGateway" });
    assert.equal(
      Object.keys(api.components.responses).join(" "),
      "BadRequest NotFound NotAcceptable InternalServerError BadGateway ServiceUnavailable GatewayTimeout",
    );
  });

  it("keeps the examples that fit their schemas, and tells the others in words", async () => {
    const contract = {
      operations: { Get: ["", "Item:Item"] },
      types: { Item: "Id:int Part:Part?", Part: "No:int Name:string" },
    };
    const examples = [
      { name: "whole", response: { body: { id: 1 } } },
      { name: "partial", response: { body: { id: 1, part: { no: 2 } } } },
    ];
    const api = await describedBy(
      await shop({ contract, mapping: { routes: { "GET /item": { operation: "Get", examples } } } }),
    );
    const { description, content } = api.paths["/item"].get.responses[200];
    assert.deepEqual(content["application/json"].examples, { whole: { value: { id: 1 } } });
    assert.match(description, /^OK\n\nPart of the example "partial":[^]*"no": 2/);
  });

  it("gives arrays items, lists a value once, and has no example or default that misleads", async () => {
    const schema =
      simpleType("Tone", "xs:string", { enumeration: ["Red", "Red"] }) +
      simpleType("Day", "xs:date", { pattern: "19.*" }) +
      complexType("Data", '<xs:sequence><xs:element ref="xs:schema"/><xs:any/></xs:sequence>') +
      complexType(
        "Item",
        `${sequence("Tone:Tone Day:Day Data:Data")}<xs:attribute name="size" type="xs:int" default="3"/>`,
      );
    const contract = { operations: { Get: ["", "Item:Item"] }, schema };
    const { schemas } = await describedBy(await shop({ contract, mapping: { routes: { "GET /item": "Get" } } }));
    const { day, data, size } = schemas.Item.properties;
    assert.deepEqual([schemas.Tone.enum, day.examples], [["Red"], undefined]);
    assert.deepEqual(data.additionalProperties, { type: "array", items: {} });
    assert.deepEqual([size.default, size.description], [undefined, "The contract's default is `3`."]);
  });

  it("has patterns and listed values that a tool without Unicode mode can read", async () => {
    const schema =
      simpleType("Zip", "xs:string", { pattern: "\\d{4}" }) +
      simpleType("Word", "xs:string", { pattern: "\\i\\c*" }) +
      simpleType("Rank", "xs:int", { enumeration: ["1", ""] });
    const contract = { operations: { Get: ["", "Item:Item"] }, types: { Item: "Zip:Zip Word:Word Rank:Rank" }, schema };
    const { schemas } = await describedBy(await shop({ contract, mapping: { routes: { "GET /item": "Get" } } }));
    const { zip, word } = schemas.Item.properties;
    assert.match("0150", new RegExp(zip.pattern));
    assert.match("٠١٥٠", new RegExp(zip.pattern, "u"));
    assert.doesNotMatch("015a", new RegExp(zip.pattern, "u"));
    assert.equal(word.pattern, undefined);
    assert.match("größe", new RegExp(word["x-unicode-pattern"], "u"));
    assert.deepEqual(schemas.Rank.enum, [1]);
  });
});
