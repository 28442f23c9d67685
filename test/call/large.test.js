import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { inEnvelope } from "../support/contracts.js";
import { shop } from "../support/gateway.js";
import { problemIn } from "../support/http.js";

const contract = {
  types: { Item: "Id:long Price:decimal Note:string" },
  operations: { Echo: ["Text:string?", "Item:Item* Text:string"] },
};
const ids = Array.from({ length: 8000 }, (_, index) => 9007199254740993n + BigInt(index));
const text = `x${'😀"'.repeat(200_000)}`;
const answer = () =>
  `${ids.map((id) => `<Item><Id>${id}</Id><Price>1.50</Price><Note>é</Note></Item>`).join("")}<Text>${text}</Text>`;
const json = `{"item":[${ids.map((id) => `{"id":${id},"price":1.50,"note":"é"}`)}],"text":${JSON.stringify(text)}}`;

describe("a reply that is written in pieces", () => {
  it("is the same JSON, plain or compressed, and its ETag works", async () => {
    const api = await shop({ contract, answer });
    const { text: got, headers } = await api("GET /echo");
    assert.ok(got === json);
    assert.equal(Number(headers["content-length"]), Buffer.byteLength(json));
    assert.ok(
      gunzipSync((await api("GET /echo", { headers: { "accept-encoding": "gzip" } })).bytes).toString() === json,
    );
    assert.equal((await api("GET /echo", { headers: { "if-none-match": headers.etag } })).status, 304);
    assert.equal((await api("POST /echo", { headers: { "if-match": headers.etag } })).status, 200);
    assert.equal((await api("HEAD /echo")).headers["content-length"], headers["content-length"]);
  });

  it("is whole from a service that ends it by closing the connection", async () => {
    const reply = inEnvelope(`<EchoResponse xmlns="urn:shop">${answer()}</EchoResponse>`);
    const api = await shop({
      contract,
      answer: ({ socket }) => void socket.end(`HTTP/1.0 200 OK\r\nContent-Type: text/xml\r\n\r\n${reply}`),
    });
    for (let round = 0; round < 3; round++) assert.ok((await api("POST /echo")).text === json);
  });

  it("is whole as XML too", async () => {
    const { text: got } = await (
      await shop({ contract, answer })
    )("GET /echo", { headers: { accept: "application/xml" } });
    const items = ids.map((id) => `<item><id>${id}</id><price>1.50</price><note>é</note></item>`).join("");
    assert.ok(got.endsWith(`<result><item>${items}</item><text>${text}</text></result>`));
  });
});

describe("a request body", () => {
  it("that is not valid GB18030 is refused, not mended", async () => {
    const api = await shop();
    const body = Buffer.concat([Buffer.from('{"text":"'), Buffer.from([0xff]), Buffer.from('"}')]);
    problemIn(
      await api("POST /echo", { body, headers: { "content-type": "application/json; charset=gb18030" } }),
      400,
      /not valid GB18030/,
    );
  });
});
