import assert from "node:assert/strict";
import { beforeAll, tempFolder } from "../support/cleanup.js";
import { startRinseApart } from "../support/cli.js";
import { wsdlFor } from "../support/contracts.js";
import { soapService } from "../support/gateway.js";
import { problemIn } from "../support/http.js";
import { replyOf } from "../support/large-replies.js";

const LONG = `L${"ong".repeat(100)}`;
const REQUESTS = {
  types: {
    Item: "Id:int?",
    Longs: `${LONG}:int*`,
    Bag: '<xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/>',
  },
  operations: { Echo: ["N:int* Item:Item* Longs:Longs? Bag:Bag?", ""] },
};
const REPLY_MEGABYTES = Object.entries({
  "empty objects": 2,
  "escaped XML": 5,
  "one document in anyType": 1.2,
  "a fault": 1.6,
});
const XML = { "content-type": "application/xml" };
const times = (count, text) => Array(count).fill(text).join();

// An idle gateway takes about 20 MB of it.
describe("a heap of 36 MB", () => {
  const shared = beforeAll(async () => {
    const replies = await Promise.all(
      REPLY_MEGABYTES.map(([name, size], index) => replyOf(name, size * 1e6, `r${index}`)),
    );
    const { url, calls } = await soapService(() => "");
    const folder = tempFolder({
      "shop.wsdl": wsdlFor(REQUESTS),
      "shop.yaml": { version: 1, wsdl: "shop.wsdl", backend: { url }, routes: { "POST /echo": "Echo" } },
      ...Object.assign({}, ...replies.map(({ files }) => files)),
    });
    // With a young generation larger than the free room, every collection would be a full one.
    const env = { NODE_OPTIONS: "--max-old-space-size=36 --max-semi-space-size=2" };
    return { replies, calls, api: await startRinseApart(["serve", folder], { env }) };
  });

  for (const [index, [name, size]] of REPLY_MEGABYTES.entries())
    it(`has room for a reply with ${size} MB of ${name}`, () => shared.replies[index].check(shared.api));

  it("has room for a request whose envelope, or a tree of it, would not fit", async () => {
    const { api, calls } = shared;
    for (const [body, members, headers] of [
      [`{"longs":[${times(16_000, "1")}]}`, `<Longs>${`<${LONG}>1</${LONG}>`.repeat(16_000)}</Longs>`],
      [`{"item":[${times(60_000, "{}")}]}`, "<Item></Item>".repeat(60_000)],
      [`{"bag":{"$any":["<r>${"<a/>".repeat(60_000)}</r>"]}}`, `<Bag><r>${"<a/>".repeat(60_000)}</r></Bag>`],
      [`<r>${"<n>1</n>".repeat(40_000)}</r>`, "<N>1</N>".repeat(40_000), XML],
    ]) {
      assert.equal((await api("POST /echo", { body, headers })).status, 204, body.slice(0, 20));
      assert.ok(calls.pop().members === members, body.slice(0, 20));
    }
    problemIn(await api("POST /echo", { body: `{"item":[${times(8000, '{"1000":1}')}]}` }), 400, /item\/0\/1000/);
  });
});
