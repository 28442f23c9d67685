import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { canonicalJson } from "../../dist/codec/json/canonical.js";
import { cloning } from "../../dist/codec/json/copy.js";
import { parseJson } from "../../dist/codec/json/parse.js";
import { atOnce } from "../../dist/turns.js";
import { shop } from "../support/gateway.js";
import { eventually, problemIn } from "../support/http.js";
import { echo, tcpShop } from "../support/tcp-service.js";

const contract = {
  types: {
    Entry: "Key:string Value:int",
    ArrayOfKeyValueOfstringint: "Entry:Entry*",
    Set: '<xs:element ref="xs:schema"/><xs:any/>',
  },
  schema: '<xs:simpleType name="Words"><xs:list itemType="xs:decimal"/></xs:simpleType>',
  operations: {
    Echo: [
      "Text:string? N:int* D:decimal* F:double* Map:ArrayOfKeyValueOfstringint? " +
        "Words:Words? Set:Set? Data:base64Binary*",
      "",
    ],
  },
};
const XML = { "content-type": "application/xml" };
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const times = (count, text, separator = ",") => Array(count).fill(text).join(separator);
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const digest = (text) => createHash("sha256").update(text).digest("hex");
const answer = () => "";

describe("a large request", () => {
  // The unit's length is odd, so that pieces end at many places in it.
  const text = "😀<&plain".repeat(67_000);
  const escaped = `<Text>${"😀&lt;&amp;plain".repeat(67_000)}</Text>`;

  it("arrives whole and with its length, also as a job", async () => {
    for (const route of [{}, { async: true }]) {
      const api = await shop({
        contract,
        answer,
        mapping: { routes: { "POST /echo": { operation: "Echo", ...route } } },
      });
      await api("POST /echo", { body: { text } });
      await eventually(() => assert.equal(api.calls.length, 1));
      assert.equal(digest(api.calls[0].members), digest(escaped));
      assert.equal(Number(api.calls[0].headers["content-length"]), Buffer.byteLength(api.calls[0].text));
    }
  });

  it("arrives whole over net.tcp, one-way too", async () => {
    const api = await tcpShop({
      answer: (call) => (call.text.includes("#Tell") ? undefined : echo({ ...call, text: "" })),
    });
    for (const path of ["/echo", "/echo", "/tell"])
      assert.ok((await api(`POST ${path}`, { body: { text: text + text } })).status < 300);
    await eventually(() => assert.equal(api.calls.length, 3));
    const expected = digest(escaped.slice("<Text>".length, -"</Text>".length).repeat(2));
    for (const call of api.calls) assert.equal(digest(/Text>([^<]*)</.exec(call.text)[1]), expected);
    assert.equal(api.connections.length, 1);
  });

  it("keeps every key of a dictionary, from each format", async () => {
    const api = await shop({ contract, answer });
    const keys = numbered(3000, (index) => `k${index}`);
    const entries = keys.map((key) => `<Entry><Key>${key}</Key><Value>1</Value></Entry>`).join("");
    for (const [body, headers] of [
      [`{"map":{${keys.map((key) => `"${key}":1`)}}}`],
      [`<r><map>${keys.map((key) => `<${key}>1</${key}>`).join("")}</map></r>`, XML],
      [keys.map((key) => `map.${key}=1`).join("&"), FORM],
    ]) {
      await api("POST /echo", { body, headers });
      assert.equal(digest(api.calls.pop().members), digest(`<Map>${entries}</Map>`));
    }
  });

  it("keeps a key that a hook adds to a long dictionary", async () => {
    const api = await shop({
      contract,
      answer,
      mapping: { types: { Echo: { onSerializing: [{ run: "./hooks.mjs#add" }] } } },
      files: { "hooks.mjs": "export function add(value) { value.map.last = 2; }" },
    });
    await api("POST /echo", { body: `{"map":{${numbered(3000, (index) => `"k${index}":1`)}}}` });
    assert.ok(api.calls[0].members.endsWith("<Key>last</Key><Value>2</Value></Entry></Map>"));
  });

  it("has a hundred short MTOM attachments at most, and the rest in its envelope", async () => {
    const api = await shop({ contract, answer, mapping: { backend: { mtom: true } } });
    await api("POST /echo", { body: { data: Array(105).fill("AAAA") } });
    assert.equal(api.calls[0].members.match(/<Include /g).length, 100);
    assert.ok(api.calls[0].members.endsWith("<Data>AAAA</Data>".repeat(5)));
  });
});

describe("what numbers expand to", () => {
  const config = { limits: { requestBytes: "4kb" } };
  const cases = (count) => [
    ["POST /echo", `{"d":[${times(count, "1e999")}]}`],
    ["POST /echo", `{"d":[${times(count, '"1e-999"')}]}`],
    ["POST /echo", `{"words":[${times(count, "1e999")}]}`],
    ["POST /echo", `{"set":{"t":[${times(count, '{"a":1e999}')}]}}`],
    ["POST /echo", `<r>${"<d>1e999</d>".repeat(count)}</r>`, XML],
    ["POST /echo", times(count, "d=1e999", "&"), FORM],
    [`GET /echo?${times(count, "d=1e999", "&")}`],
  ];

  it("counts against the request limit, wherever they are given", async () => {
    const api = await shop({ contract, answer, config });
    for (const [request, body, headers] of cases(5))
      problemIn(await api(request, { body, headers }), 413, /written out/);
    assert.equal(api.calls.length, 0);
    for (const [request, body, headers] of cases(3)) {
      await api(request, { body, headers });
      assert.equal(api.calls.pop().members.match(/0{990,}/g).length, 3);
    }
  });

  it("is nothing for a double, which keeps its exponent", async () => {
    const api = await shop({ contract, answer, config });
    await api("POST /echo", { body: `{"f":[${times(100, "1e300")}]}` });
    assert.equal(api.calls[0].members, "<F>1e300</F>".repeat(100));
  });
});

describe("a limit", () => {
  it("is met where it is crossed", async () => {
    const api = await shop({ contract, answer, config: { limits: { requestBytes: "200kb" } } });
    // What comes later would be refused for another reason.
    const deep = Buffer.concat([Buffer.from("<a>".repeat(50_000)), Buffer.of(0xff)]);
    problemIn(await api("POST /echo", { body: deep, headers: XML }), 400, /nested deeper/);
    const body = `{"n":[${times(20, '"x"')}],"d":[${times(300, "1e999")}]}`;
    problemIn(await api("POST /echo", { body }), 400, /\/n\/0 must be an integer/);
  });
});

describe("work on a value", () => {
  it("reads a long string, wherever its escapes fall", () => {
    for (let length = 8185; length < 8200; length++) {
      const value = ["x".repeat(length), `${"x".repeat(length)}"\\"`, "y"];
      assert.deepEqual(parseJson(JSON.stringify(value), 9), value);
    }
    assert.throws(() => parseJson(`["${"x".repeat(20_000)}\\"`, 9), /a string is not closed/);
  });

  it("tells a key from the one that came in its place before", () => {
    const json = String.raw`[{"a":1,"b":2},{"a":3,"bb":4},{"a":5,"b\"":6},{"a":7,"\u0062":123456789012345}]`;
    assert.deepEqual(parseJson(json, 9), JSON.parse(json));
  });

  it("gives the text that stored fingerprints were made of, whatever the order of keys", () => {
    const value = parseJson('{"b":[1.50,{"z":null,"__proto__":"\\n"}],"10":1,"9":true,"09":{},"-":[]}', 9);
    assert.equal(
      atOnce(canonicalJson(value)),
      '{"9":true,"10":1,"-":[],"09":{},"b":[1.50,{"__proto__":"\\n","z":null}]}',
    );
    const keys = numbered(5000, (index) => `k${(index * 7919) % 5000}`);
    const objectOf = (names) => Object.fromEntries(names.map((name) => [name, 1]));
    assert.equal(atOnce(canonicalJson(objectOf(keys))), JSON.stringify(objectOf(keys.toSorted())));
  });

  it("reads long lists whole, also one within another and one that ends with a run", () => {
    const long = (count) => numbered(count, (index) => (index % 3 ? index : { index }));
    const value = [long(16_384), ...long(9000), { last: long(8193) }];
    assert.deepEqual(parseJson(JSON.stringify(value), 9), value);
  });

  it("copies it, giving way", () => {
    const value = parseJson(`{"a":[${times(20_000, '{"b":[1.50]}')}],"c":{}}`, 9);
    const copy = atOnce(cloning(value));
    assert.deepEqual(copy, value);
    assert.notEqual(copy.a[19_999].b, value.a[19_999].b);
    assert.ok([...cloning(value)].length > 10);
  });
});
