import assert from "node:assert/strict";
import { serveFiles, shop } from "../support/gateway.js";
import { LARGE_REPLIES, replyOf } from "../support/large-replies.js";

describe("a large reply", () => {
  for (const name of Object.keys(LARGE_REPLIES)) {
    // Packing starts at 256 KB, and this leaves two runs of 128 KB after it.
    it(`is whole: ${name}`, async () => {
      const { files, check } = await replyOf(name, 560_000);
      await check(await serveFiles(files));
    });
  }

  it("can still be queried and changed by rules", async () => {
    const api = await shop({
      contract: { types: { Item: "Id:int Price:decimal Cost:int" }, operations: { Echo: ["", "Item:Item*"] } },
      answer: () =>
        Array.from({ length: 20_000 }, (_, id) => `<Item><Id>${id}</Id><Price>1.50</Price><Cost>1</Cost></Item>`).join(
          "",
        ),
      mapping: {
        types: { Item: { onSerializing: [{ omit: ["cost"], direction: "response" }] } },
        routes: { "GET /echo": { operation: "Echo", query: true } },
      },
    });
    assert.equal((await api("GET /echo?$filter=id%20eq%2015000")).text, '[{"id":15000,"price":1.50}]');
  });
});

describe("a large list", () => {
  const COUNT = 20_000;
  const contract = {
    types: { Pen: "Id:int Note:string?" },
    operations: { Echo: ["Text:string?", "Pens:Pen* Extra:string?"] },
  };
  const pen = (id) => `<Pens><Id>${id}</Id><Note>${id === 15_000 ? "the-password" : "plain"}</Note></Pens>`;
  const pens = Array.from({ length: COUNT }, (_, id) => pen(id)).join("");
  const listing = (route, mapping) =>
    shop({
      contract,
      answer: () => pens,
      mapping: { routes: { "GET /pens": { operation: "Echo", result: "pens", ...route } }, ...mapping },
    });

  it("keeps what hooks and the scrubber change in it", async () => {
    const types = { Pen: { onSerializing: [{ when: { id: 14_000 }, omit: ["note"] }] } };
    const api = await listing({}, { types, backend: { auth: { basic: { user: "u", password: "the-password" } } } });
    const { json } = await api("GET /pens");
    assert.deepEqual(
      [json.length, json[14_000], json[15_000], json[15_001]],
      [COUNT, { id: 14_000 }, { id: 15_000, note: "[redacted]" }, { id: 15_001, note: "plain" }],
    );
  });

  it("is filtered, sorted, paged and linked", async () => {
    const api = await listing({ query: true, links: { all: "GET /pens" } });
    const page = await api(
      "GET /pens?$filter=id%20lt%2015001&$orderby=note%20desc,id%20desc&$skip=1&$top=2&$count=true",
    );
    assert.deepEqual([page.json.map(({ id }) => id), page.headers["x-total-count"]], [[14_999, 14_998], "15001"]);
    const { json } = await api("GET /pens");
    assert.deepEqual([json.length, json[12_345].id, json[12_345]._links.all.method], [COUNT, 12_345, "GET"]);
  });

  it("is whole for each of the callers who share its call", async () => {
    const api = await listing({ cache: "1m" });
    const answers = await Promise.all([api("GET /pens"), api("GET /pens"), api("GET /pens")]);
    assert.deepEqual([answers.map(({ json }) => json[COUNT - 1].id), api.calls.length], [Array(3).fill(COUNT - 1), 1]);
  });
});
