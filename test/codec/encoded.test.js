import assert from "node:assert/strict";
import { afterTest } from "../support/cleanup.js";
import { checksFor, complexType, contractOf, derived, schemaOf, sequence, wsdlWithParts } from "../support/codec.js";

const arrayType = (name, items) =>
  derived(name, "enc:Array", `<xs:attribute ref="enc:arrayType" wsdl:arrayType="${items}"/>`, "restriction");
const SCHEMA = schemaOf(
  "urn:shop",
  complexType("Node", sequence("name:string? next:Node?~ other:Node?~")) +
    derived("Leaf", "tns:Node", sequence("size:int")) +
    arrayType("Ints", "xs:int[]") +
    arrayType("Nodes", "tns:Node[]") +
    arrayType("Jagged", "xs:int[][]") +
    arrayType("Grid", "xs:int[,]"),
).replace('"qualified"', '"unqualified"');

/** In these tests' XML, what follows a | stands after the wrapper, and what precedes a ^ before it. */
async function encoded(parts) {
  const wrap = (xml) =>
    xml.replace(/^(?:([^^]*)\^)?([^|]*)\|?/, (_, before = "", inner) => `${before}<tns:Do>${inner}</tns:Do>`);
  return checksFor(await contractOf(wsdlWithParts({ parts, schemas: SCHEMA, use: "encoded" })), { wrap });
}

const items = (...numbers) => numbers.map((number) => `<item i:type="xs:int">${number}</item>`).join("");

describe("rpc/encoded", () => {
  it("names every value's type, and the encoding style", async () => {
    const codec = await encoded({ id: "enc:long", node: "tns:Node", none: "xs:string" });
    const json = { id: 1, node: { $type: "Leaf", name: "a", size: 2 }, none: null };
    codec.carries(
      json,
      '<id i:type="xs:long">1</id><node i:type="tns:Leaf"><name i:type="xs:string">a</name><size i:type="xs:int">2</size></node><none i:nil="true"/>',
    );
    assert.match(
      codec.request.toSoap(JSON.stringify(json)),
      /:Do s:encodingStyle="http:\/\/schemas.xmlsoap.org\/soap\/encoding\/"/,
    );
  });

  it("lets the contract decide over a loose xsi:type", async () => {
    (await encoded({ a: "xs:string", b: "xs:int" })).reads('<a i:type="xs:int">007</a><b i:type="xs:string">8</b>', {
      a: "007",
      b: 8,
    });
  });

  it("reads the schema drafts' namespaces", async () => {
    const old = 'xmlns:x="http://www.w3.org/1999/XMLSchema-instance" xmlns:d="http://www.w3.org/1999/XMLSchema"';
    (await encoded({ a: "xs:anyType", b: "xs:int" })).reads(`<a ${old} x:type="d:int">1</a><b ${old} x:null="1"/>`, {
      a: 1,
      b: null,
    });
  });

  it("leaves every scalar of an xs:anyType bare", async () => {
    const codec = await encoded({ a: "xs:anyType" });
    codec.carries({ a: 1.5 }, '<a i:type="xs:double">1.5</a>');
    codec.carries('{"a":0.12345678901234567890123}', '<a i:type="xs:decimal">0.12345678901234567890123</a>');
    codec.reads('<a i:type="enc:Struct"><When i:type="xs:date">2024-05-01</When><n>1</n></a>', {
      a: { When: "2024-05-01", n: "1" },
    });
  });

  describe("arrays", () => {
    it("are flat, whatever their items are called", async () => {
      const codec = await encoded({ a: "tns:Ints" });
      codec.carries(
        { a: [1, null] },
        `<a i:type="tns:Ints" enc:arrayType="xs:int[2]">${items(1)}<item i:nil="true"/></a>`,
      );
      codec.carries({ a: [] }, '<a i:type="tns:Ints" enc:arrayType="xs:int[0]"/>');
      codec.reads('<a i:type="enc:Array" enc:arrayType="xs:anyType[9]"><x>1</x><y>2</y></a>', { a: [1, 2] });
    });

    it("take an item's type from the array or from the item's name", async () => {
      const codec = await encoded({ a: "enc:Array" });
      codec.reads('<a enc:arrayType="xs:int[1]"><x>1</x></a>', { a: [1] });
      codec.reads('<a enc:arrayType="xs:anyType[2]"><enc:boolean>1</enc:boolean><enc:string>1</enc:string></a>', {
        a: [true, "1"],
      });
    });

    it("nest", async () => {
      const row = `<item i:type="enc:Array" enc:arrayType="xs:int[2]">${items(1, 2)}</item>`;
      (await encoded({ a: "tns:Jagged" })).carries(
        { a: [[1, 2]] },
        `<a i:type="tns:Jagged" enc:arrayType="xs:int[][1]">${row}</a>`,
      );
    });

    it("have rows when they are rectangular", async () => {
      const codec = await encoded({ a: "tns:Grid" });
      codec.carries(
        {
          a: [
            [1, 2, 3],
            [4, 5, 6],
          ],
        },
        `<a i:type="tns:Grid" enc:arrayType="xs:int[2,3]">${items(1, 2, 3, 4, 5, 6)}</a>`,
      );
      codec.carries({ a: [[], []] }, '<a i:type="tns:Grid" enc:arrayType="xs:int[2,0]"/>');
      codec.refuses({ a: [[1], []] }, /rows of equal length/);
      codec.reads('<a enc:arrayType="xs:int[2,2]"><x enc:position="[1,0]">7</x></a>', {
        a: [
          [null, null],
          [7, null],
        ],
      });
    });

    it("have nulls in the gaps when they are partial or sparse", async () => {
      const codec = await encoded({ a: "tns:Ints" });
      codec.reads('<a enc:arrayType="xs:int[4]" enc:offset="[1]"><x>1</x><x>2</x></a>', { a: [null, 1, 2, null] });
      codec.reads('<a enc:arrayType="xs:int[3]"><x enc:position="[2]">2</x><x enc:position="[0]">0</x></a>', {
        a: [0, null, 2],
      });
      codec.cannotRead('<a><x>1</x><x enc:position="[0]">2</x></a>', /\/a has two items/);
    });

    it("cannot claim more than the size limit", async () => {
      const codec = await encoded({ a: "tns:Ints" });
      codec.cannotRead(`<a><x enc:position="[${"9".repeat(400)}]">1</x></a>`, /larger than the limit/);
      codec.cannotRead('<a enc:arrayType="xs:int[999999999999,0]"/>', /larger than the limit/);
      codec.cannotRead(`<a enc:arrayType="xs:int[${"1,".repeat(20_000)}1]"><x>1</x></a>`, /more than 32 dimensions/);
    });
  });

  describe("an Apache Map", () => {
    const entry = (key, value) => `<item i:type="apache:mapItem"><key i:type="xs:string">${key}</key>${value}</item>`;

    it("is an object with its keys untouched", async () => {
      const codec = await encoded({ m: "apache:Map" });
      const inner = `<value i:type="apache:Map">${entry("__proto__", '<value i:nil="true"/>')}</value>`;
      codec.carries(
        '{"m":{"Big Key":1,"in":{"__proto__":null}}}',
        `<m i:type="apache:Map">${entry("Big Key", '<value i:type="xs:int">1</value>')}${entry("in", inner)}</m>`,
      );
      codec.cannotRead(`<m>${entry("k", "<value/>").repeat(2)}</m>`, /same key twice/);
    });

    it("may have references for keys, and a cycle in a value", async () => {
      (await encoded({ m: "apache:Map" })).reads(
        '<m><item><key href="#k"/><value href="#n"/></item></m>|<r id="k" i:type="xs:string">a/b #</r><r id="n" i:type="tns:Node"><next href="#n"/></r>',
        { m: { "a/b #": { $type: "Node", next: { $ref: "#/m/a~1b%20%23" } } } },
      );
    });
  });

  describe("references", () => {
    const NODES = { a: "tns:Node", b: "tns:Node" };
    const twice = { a: { name: "x" }, b: { name: "x" } };

    it("are inlined from after, before, or in place", async () => {
      const codec = await encoded(NODES);
      const target = '<multiRef id="1" enc:root="0"><name>x</name></multiRef>';
      codec.reads(`<a href="#1"/><b href="#1"/>|${target}`, twice);
      codec.reads(`${target}^<a href="#1"/><b href="#1"/>`, twice);
      codec.reads('<a href="#1"/><b id="1"><name>x</name></b>', twice);
    });

    it("reach into another multiRef that is not read yet", async () => {
      (await encoded(NODES)).reads('<a href="#2"/>|<r id="1"><next id="2"><name>x</name></next></r>', {
        a: { name: "x" },
      });
    });

    it("may be on every level of a deep, wide struct", async () => {
      const wide = Array.from({ length: 2000 }, (_, n) => [`c${n}`, ""]);
      const levels = Array.from({ length: 150 }, (_, n) => `<b id="${n}">`);
      const xml = levels.join("") + wide.map(([name]) => `<${name}/>`).join("") + "</b>".repeat(150);
      (await encoded({ a: "xs:anyType" })).reads(`<a>${xml}</a>`, {
        a: levels.reduce((b) => ({ b }), Object.fromEntries(wide)),
      });
    });

    it("give each use its own declared type", async () => {
      (await encoded({ a: "xs:int", b: "xs:string" })).reads('<a href="#1"/><b href="#1"/>|<r id="1">007</r>', {
        a: 7,
        b: "007",
      });
    });

    it("point back, within what the caller gets, where they form a cycle", async () => {
      const codec = await encoded({ all: "tns:Nodes" });
      const targets = '<r id="1"><next href="#2"/></r><r id="2"><next href="#1"/></r>';
      const reply = codec.response
        .toSoap("[]")
        .replace(/<all.*Response>/, `<all><x href="#1"/></all></ns1:DoResponse>${targets}`);
      assert.deepEqual(JSON.parse(codec.response.toJson(reply)), [{ next: { next: { $ref: "#/0" } } }]);
    });

    it("may form thousands of cycles", async () => {
      const ids = Array.from({ length: 5000 }, (_, n) => n);
      const children = ids.map((n) => `<x><name>${n}</name><next href="#parent"/></x>`).join("");
      const codec = await encoded({ all: "enc:Array" });
      codec.reads(`<all href="#parent"/>|<r id="parent" enc:arrayType="tns:Node[5000]">${children}</r>`, {
        all: ids.map((n) => ({ $type: "Node", name: String(n), next: { $ref: "#/all" } })),
      });
    });

    it("are refused before one cycle is built when the cycles are too many", async () => {
      // Long names reach the limit after fewer steps. Thousands of cycles still come first.
      const name = `<name>${"n".repeat(4000)}</name>`;
      const tangle = Array.from(
        { length: 100 },
        (_, n) => `<r id="${n}">${name}<next href="#${(n + 1) % 100}"/><other href="#${(7 * n + 3) % 100}"/></r>`,
      );
      const codec = await encoded(NODES);
      // Each $ref that is built goes through encodeURI, so this counts the work without a clock.
      const { encodeURI } = globalThis;
      let built = 0;
      globalThis.encodeURI = (text) => {
        built++;
        return encodeURI(text);
      };
      afterTest(() => Object.assign(globalThis, { encodeURI }));
      codec.cannotRead(`<a href="#0"/>|${tangle.join("")}`, /larger than the limit/);
      assert.equal(built, 0);
      codec.reads('<a id="1"><next href="#1"/></a>', { a: { next: { $ref: "#/a" } } });
      assert.equal(built, 1);
    });

    it("are refused when they lead nowhere", async () => {
      const codec = await encoded(NODES);
      codec.cannotRead('<a href="#gone"/>', /"gone", which is not there/);
      codec.cannotRead('<a href="#1"/>|<r id="1" href="#2"/><r id="2" href="#1"/>', /deeper than the limit/);
    });

    it("cannot inflate a reply past the size limit", async () => {
      const doubling = Array.from(
        { length: 60 },
        (_, n) => `<r id="${n}"><next href="#${n + 1}"/><other href="#${n + 1}"/></r>`,
      );
      (await encoded(NODES)).cannotRead(`<a href="#0"/>|${doubling.join("")}<r id="60"/>`, /larger than the limit/);
      const codec = await encoded({ a: "enc:Array" });
      const uses = `<a>${'<x href="#1"/>'.repeat(2000)}</a>`;
      const long = "1".repeat(100_000);
      codec.cannotRead(`${uses}|<r id="1" i:type="xs:decimal">${long}</r>`, /larger than the limit/);
      codec.cannotRead(
        `${uses}|<r id="1" i:type="apache:Map"><item><key>${long}</key><value/></item></r>`,
        /larger than the limit/,
      );
    });
  });
});
