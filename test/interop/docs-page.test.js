import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { request } from "node:http";
import { openPage } from "../support/browser.js";
import { startRinse } from "../support/cli.js";
import { members } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { recordingServer } from "../support/http.js";
import { issuer } from "../support/issuer.js";
import { WHO, basicAccount, keyAccount, keyOf } from "../support/security.js";

const field = (page, name) => page.getByLabel(name, { exact: true });

/** Sends the form, and gives the answer's status. */
async function send(page) {
  await page.getByRole("button", { name: "Send" }).click();
  return page.locator(".answer .status").innerText();
}

const answerIn = (page) => page.locator(".answer-body").innerText();

const serving = (operations, routes, { contract, ...more } = {}) =>
  shop({ contract: { operations, ...contract }, mapping: { routes }, ...more });

describe("/docs in Chromium", () => {
  it("makes a call, and loads nothing from elsewhere", async () => {
    const { url } = await startRinse(["demo"]);
    const { page, requested, errors } = await openPage(`${url}/docs`);
    await page.locator("nav a", { hasText: "/api/products" }).click();
    assert.equal(await send(page), "200");
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

    assert.deepEqual(JSON.parse(await answerIn(page)), { name: "Pen", price: 99 });
    assert.ok(requested.includes(`${url}/api/products`));
    assert.deepEqual(
      requested.filter((each) => !each.startsWith(`${url}/`) && !each.startsWith("data:")),
      [],
    );
    assert.deepEqual(errors, []);
  });

  it("finds operations by their words, and links to them", async () => {
    const api = await serving(
      { GetPen: ["", ""], DropPen: ["", ""], GetInk: ["", ""] },
      {
        "GET /pen": "GetPen",
        "DELETE /pen": "DropPen",
        "GET /ink": { operation: "GetInk", description: "Is it blue?" },
      },
    );
    const { page } = await openPage(`${api.url}/docs`);
    const found = async (words) => {
      await page.getByRole("searchbox").fill(words);
      return page.locator("nav a").evaluateAll((links) => links.map(({ hash }) => hash.split("/").at(-1)));
    };
    assert.deepEqual(await found("pen"), ["GetPen", "DropPen"]);
    assert.deepEqual(await found("PEN delete"), ["DropPen"]);
    assert.deepEqual(await found("quill"), []);
    assert.deepEqual(await found("blue"), ["GetInk"]);
    await page.keyboard.press("Enter");
    await page.waitForURL(/GetInk$/);
    await page.reload();
    assert.equal(await page.locator(".route code").innerText(), "/ink");
    await page.goto(`${api.url}/docs#/ink/Gone`);
    assert.match(await page.getByRole("alert").innerText(), /no operation/);
  });

  it("sends path, query and header parameters, and changes no digit", async () => {
    const api = await serving(
      { Save: ["Name:string Tags:string* Note:string Price:decimal", "Id:long Price:decimal"] },
      {
        "PUT /pens/{name}": {
          operation: "Save",
          input: { tags: "$query.tag", note: "$header.x-note" },
        },
      },
      { answer: () => "<Id>9007199254740993</Id><Price>0.12345678901234567890</Price>" },
    );
    const { page, errors } = await openPage(`${api.url}/docs#/pens/Save`);
    await field(page, "name").fill("a/b ?ü");
    await field(page, "tag").fill("x&y\n1+1");
    await field(page, "x-note").fill("soon");
    await field(page, "Body").fill('{"price": 12345678901234567890.10}');
    assert.equal(await send(page), "200");
    assert.equal(
      api.calls[0].members,
      "<Name>a/b ?ü</Name><Tags>x&amp;y</Tags><Tags>1+1</Tags><Note>soon</Note><Price>12345678901234567890.10</Price>",
    );
    assert.equal(await answerIn(page), '{\n  "id": 9007199254740993,\n  "price": 0.12345678901234567890\n}');
    assert.deepEqual(errors, []);

    await field(page, "name").fill("..");
    await page.getByRole("button", { name: "Send" }).click();
    assert.match(await page.locator(".answer .failure").innerText(), /cannot send/);
    assert.equal(api.calls.length, 1);
  });

  it("sends a file, and offers a binary answer as a download", async () => {
    const buffer = Buffer.from([0, 255, 128, 10]);
    const api = await serving(
      { Copy: ["Data:base64Binary", "Data:base64Binary"] },
      { "POST /copy": { operation: "Copy", body: "data", content: "application/pdf" } },
    );
    const { page } = await openPage(`${api.url}/docs#/copy/Copy`);
    await field(page, "Body").setInputFiles({ name: "a.pdf", mimeType: "application/pdf", buffer });
    assert.equal(await send(page), "200");
    assert.equal(api.calls[0].members, `<Data>${buffer.toString("base64")}</Data>`);
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download").click()]);
    assert.deepEqual(await readFile(await download.path()), buffer);
  });

  it("opens a recursive schema level by level, and its example is small and is accepted", async () => {
    const branches = Array.from({ length: 300 }, (_, index) => `Branch${index}:Tree?`).join(" ");
    const schema = `<xs:complexType name="Plant" abstract="true"><xs:sequence>${members("Sown:date")}</xs:sequence></xs:complexType>
      ${["Tree", "Fern"].map((name) => `<xs:complexType name="${name}"><xs:complexContent><xs:extension base="tns:Plant"><xs:sequence>${members(name === "Tree" ? branches : "Fronds:int")}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`).join("")}`;
    const api = await serving(
      { Grow: ["Tree:Tree Other:Plant", ""] },
      { "POST /grow": "Grow" },
      { contract: { schema }, answer: () => "" },
    );
    const { page, errors } = await openPage(`${api.url}/docs#/grow/Grow`);
    assert.ok((await field(page, "Body").inputValue()).length < 5000);
    assert.equal(await send(page), "204");
    const open = async (within, name) => {
      const member = within.locator(`details:has(> summary > .name:text-is("${name}"))`).first();
      await member.locator("> summary").click();
      return member;
    };
    const inner = await open(await open(await open(page, "tree"), "branch0"), "branch1");
    await inner.getByRole("button", { name: "Show more" }).click();
    await open(inner, "branch299");
    const other = await open(page, "other");
    await other.getByRole("combobox").selectOption("Fern");
    assert.match(await other.innerText(), /fronds/);
    assert.deepEqual(errors, []);
  });

  it("shows a contract's text and an answer as text", async () => {
    const markup = '<img src="x"> **bold** [link](https://example.org)';
    const escaped = markup.replaceAll("<", "&lt;");
    const note = `<xs:annotation><xs:documentation>${escaped}</xs:documentation></xs:annotation>`;
    const text = `<xs:element name="Text" type="xs:string">${note}</xs:element>`;
    const api = await serving(
      { Echo: [text, "Text:string"] },
      { "POST /echo": { operation: "Echo", description: markup } },
    );
    const { page, errors } = await openPage(`${api.url}/docs#/echo/Echo`);
    await field(page, "Body").fill(JSON.stringify({ text: markup }));
    await send(page);
    assert.equal(await page.locator("article > .prose").innerText(), markup);
    assert.equal(await page.locator(".member .prose").first().innerText(), markup);
    assert.ok((await answerIn(page)).includes(JSON.stringify(markup)));
    assert.equal(await page.locator("img").count(), 0);
    assert.deepEqual(errors, []);
  });

  it("works under a proxy's prefix, with or without a last slash", async () => {
    const api = await shop();
    const proxy = await recordingServer(({ url, method }, response) => {
      if (!url.startsWith("/shop/")) return response.writeHead(404).end();
      request(api.url + url.slice("/shop".length), { method }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      ).end();
    });
    const { page, errors } = await openPage("about:blank");
    for (const path of ["docs", "docs/"]) {
      await page.goto(`${proxy.url}/shop/${path}#/echo/Echo`);
      await field(page, "text").fill(path);
      assert.equal(await send(page), "200");
      assert.equal(api.calls.at(-1).members, `<Text>${path}</Text>`);
    }
    assert.deepEqual(errors, []);
  });

  it("asks for an API key, a token or a password, and calls with it", async () => {
    const { jwt, bearer } = await issuer();
    const auth = { jwt, apiKeys: [keyAccount("ann")], basic: [basicAccount("zoë", "pä:ss")] };
    const api = await shop({ route: WHO, config: { auth } });
    const token = (await bearer({ sub: "bo" })).authorization.split(" ")[1];
    const { page } = await openPage(`${api.url}/docs#/echo/Echo`);
    const signIn = async (secret, user = "") => {
      await page.locator("[name=user]").fill(user);
      await page.locator("[name=secret]").fill(secret);
      await page.getByRole("button", { name: "Show the API" }).click();
    };
    await signIn("wrong");
    assert.match(await page.locator("output:not(:empty)").innerText(), /key/);
    for (const credentials of [[keyOf("ann")["x-api-key"]], [token], ["pä:ss", "zoë"]]) {
      await signIn(...credentials);
      assert.equal(await send(page), "200");
      await page.getByRole("button", { name: "Sign out" }).click();
    }
    assert.deepEqual(
      api.calls.map(({ members }) => members),
      ["<Text>ann</Text>", "<Text>bo</Text>", "<Text>zoë</Text>"],
    );
  });

  it("follows references to parameters, bodies, responses and headers, and inherited members", async () => {
    const to = (kind, name) => ({ $ref: `#/components/${kind}/${name}` });
    const content = { "application/json": { schema: to("schemas", "Pen") } };
    const post = {
      operationId: "Save",
      parameters: [to("parameters", "Id")],
      requestBody: to("requestBodies", "Pen"),
      responses: { 200: to("responses", "Pen") },
    };
    const components = {
      parameters: { Id: { name: "id", in: "query", examples: { first: to("examples", "Id") } } },
      examples: { Id: { value: "LONG" } },
      requestBodies: { Pen: { content } },
      responses: { Pen: { description: "Saved", content, headers: { ETag: to("headers", "Tag") } } },
      headers: { Tag: { description: "Its version." } },
      schemas: {
        Thing: { type: "object", properties: { id: { type: "integer", default: "LONG" } } },
        Pen: { allOf: [to("schemas", "Thing"), { properties: { isBlue: { type: "boolean" } } }] },
      },
    };
    const document = { info: { title: "Pens", version: "1" }, paths: { "/pens": { post } }, components };
    const body = JSON.stringify(document).replaceAll('"LONG"', "9007199254740993");
    const { page, errors } = await openPage("about:blank");
    await page.route("**/openapi.json", (route) => route.fulfill({ body }));
    await page.goto(`${(await shop()).url}/docs#/default/Save`);
    assert.equal(await field(page, "id").inputValue(), "9007199254740993");
    assert.equal(await field(page, "Body").inputValue(), '{\n  "id": 9007199254740993,\n  "isBlue": false\n}');
    assert.match(await page.locator(".response").innerText(), /Saved.*\bid\b.*isBlue.*ETag.*Its version/s);
    assert.deepEqual(errors, []);
  });
});
