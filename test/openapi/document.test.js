import assert from "node:assert/strict";
import { rinse, startRinse } from "../support/cli.js";
import { DEMO_MAPPING, members } from "../support/contracts.js";
import * as support from "../support/gateway.js";
import { describedBy, validator } from "./helpers.js";

const derived = (name, base, short) =>
  `<xs:complexType name="${name}"><xs:complexContent><xs:extension base="tns:${base}"><xs:sequence>${members(short)}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`;
const restricted = (name, base, facets) =>
  `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`;
const echoing = (short, more) => ({ operations: { Echo: [short, short] }, ...more });
/** The stand-in service strips prefixes, so its echo puts back those of nil and type. */
const echo = ({ members }) => members.replace(/ (nil|type)="(\w+:)?/g, ' i:$1="');
const shop = (options) => support.shop({ answer: echo, ...options });
const takingItem = { "POST /items": { operation: "Echo", body: "item" } };

describe("the OpenAPI document", () => {
  it("describes what the demo answers, problems too", async () => {
    const api = await describedBy(await startRinse(["demo"]));
    const book = "GET /api/bookshelves/{shelfId}/books/{bookId}";
    await api.expect(200, book, { at: "GET /api/bookshelves/1/books/1" });
    await api.expect(400, book, { at: "GET /api/bookshelves/1/books/x" });
    assert.ok((await api.expect(404, book, { at: "GET /api/bookshelves/1/books/999" })).fault);
    for (const path of ["bookshelves", "books", "foo"]) await api.expect(200, `GET /api/${path}`);
    await api.expect(201, "POST /api/bookshelves", { body: { name: "Maps" } });
    await api.expect(200, "POST /api/products", { body: { name: "Pen" } });
    await api.expect(415, "POST /api/products", { body: "Pen", headers: { "content-type": "text/x-pen" } });
    assert.deepEqual(Object.keys(api.schemas.FooOfString.properties).sort(), ["age", "name"]);
    const { Product: given, ProductRequest: taken } = api.schemas;
    assert.deepEqual([given.properties.price.default, given.required], [99, ["price"]]);
    assert.deepEqual([taken.properties.price.default, taken.required], [undefined, undefined]);
    assert.equal(api.schemas.BookRequest, undefined, "a type that is the same both ways has one schema");
  });

  it("is printed by rinse openapi, with base in its paths and the examples' digits", async () => {
    const { code, stdout } = await rinse(["openapi", DEMO_MAPPING]);
    assert.equal(code, 0);
    assert.ok((await validator.validate(JSON.parse(stdout))).valid);
    assert.ok(JSON.parse(stdout).paths["/api/products"]);
    assert.match(stdout, /"price": 12\.50/);
  });

  it("agrees with the gateway on facets", async () => {
    const schema =
      restricted("Code", "string", '<xs:pattern value="[A-Z]+"/><xs:maxLength value="3"/>') +
      restricted("Rank", "int", '<xs:minInclusive value="1"/><xs:maxExclusive value="10"/>') +
      restricted("Tone", "string", '<xs:enumeration value="Red"/><xs:enumeration value="Blue"/>');
    const api = await describedBy(await shop({ contract: echoing("Code:Code Rank:Rank? Tone:Tone?~", { schema }) }));
    const changes = [
      [200, {}, { rank: 9 }, { tone: "Red" }, { tone: null }],
      [400, { code: undefined }, { code: "aB" }, { code: "ABCD" }, { rank: 0 }, { rank: 10 }, { tone: "Pink" }],
    ];
    for (const [status, ...each] of changes) {
      for (const body of each.map((change) => ({ code: "AB", ...change }))) {
        assert.equal(api.takes("POST /echo", body), status === 200, JSON.stringify(body));
        await api.expect(status, "POST /echo", { body });
      }
    }
  });

  it("shows documentation, renames, defaults and omissions, and only the types in use", async () => {
    const name = `<xs:element name="Name" type="xs:string"><xs:annotation><xs:documentation>On the label.</xs:documentation></xs:annotation></xs:element>`;
    const contract = echoing("Item:Item", { types: { Item: name + members("Price:int Cost:int"), Unused: "A:int" } });
    const Item = {
      rename: { name: "title" },
      onDeserialized: [{ default: { price: 99 } }, { omit: ["cost"], direction: "response" }],
    };
    const api = await describedBy(await shop({ contract, mapping: { types: { Item }, routes: takingItem } }));
    const { Item: given, ItemRequest: taken, ...others } = api.schemas;
    assert.deepEqual(Object.keys(others), ["Problem"]);
    assert.deepEqual(
      [Object.keys(given.properties), taken.required],
      [
        ["title", "price"],
        ["title", "cost"],
      ],
    );
    assert.deepEqual(
      [taken.properties.price.description, taken.properties.title.description],
      ["A request without it gets `99`.", "On the label."],
    );
    const body = { title: "Pen", cost: 1 };
    assert.ok(api.takes("POST /items", body));
    assert.deepEqual(await api.expect(200, "POST /items", { body }), { title: "Pen", price: 99 });
  });

  describe("with derived types", () => {
    const contract = echoing("Item:Shape", {
      types: { Shape: "Id:int" },
      schema: derived("Circle", "Shape", "Radius:int") + derived("Ring", "Circle", "Hole:int"),
    });
    const shapes = [{}, { $type: "Circle", radius: 2 }, { $type: "Ring", radius: 2, hole: 1 }];

    it("tells them apart by $type", async () => {
      const api = await describedBy(await shop({ contract, mapping: { routes: takingItem } }));
      const { oneOf, discriminator } = api.schemas.ShapeOrSubtype;
      assert.equal(discriminator, undefined, "a plain Shape has no $type for it to read");
      const branches = oneOf.map(({ $ref }) => $ref.split("/").at(-1));
      assert.deepEqual(branches, ["Shape", "TypedCircle", "TypedRing"]);
      for (const [index, body] of shapes.map((shape) => ({ id: 1, ...shape })).entries()) {
        assert.deepEqual(
          branches.filter((name) => api.fits(name, body)),
          [branches[index]],
        );
        assert.ok(api.takes("POST /items", body));
        assert.deepEqual(await api.expect(200, "POST /items", { body }), body);
      }
      assert.ok(!api.takes("POST /items", { $type: "Circle", id: 1 }));
      assert.ok(!api.takes("POST /items", { $type: "Square", id: 1 }));
    });

    it("has a discriminator when the base is abstract, and takes no name from the contract", async () => {
      const schema =
        `<xs:complexType name="Shape" abstract="true"><xs:sequence>${members("Id:int")}</xs:sequence></xs:complexType>` +
        derived("Circle", "Shape", "Radius:int Other:TypedCircle?");
      const contract = echoing("Item:Shape", { types: { TypedCircle: "Font:string" }, schema });
      const api = await describedBy(await shop({ contract, mapping: { routes: takingItem } }));
      assert.deepEqual(api.schemas.ShapeOrSubtype.discriminator, {
        propertyName: "$type",
        mapping: { Circle: "#/components/schemas/TypedCircle_2" },
      });
      assert.deepEqual(api.schemas.TypedCircle.required, ["font"]);
      const body = { id: 1, radius: 2 };
      assert.deepEqual([api.fits("Circle", body), api.takes("POST /items", body)], [true, false]);
      await api.expect(200, "POST /items", { body: { $type: "Circle", ...body } });
    });

    it("takes each of them without the member that the path sets", async () => {
      const routes = { "PUT /items/{id}": { operation: "Echo", body: "item", input: { "item.id": "$path.id" } } };
      const api = await describedBy(await shop({ contract, mapping: { routes } }));
      for (const body of shapes) {
        assert.ok(api.takes("PUT /items/{id}", body), JSON.stringify(body));
        assert.equal((await api.expect(200, "PUT /items/{id}", { at: "PUT /items/7", body })).id, 7);
      }
      assert.ok(!api.takes("PUT /items/{id}", { $type: "Circle" }));
    });
  });

  it("describes a nil element that keeps its attributes", async () => {
    const unit = '<xs:attribute name="unit" type="xs:string"/>';
    const schema = `<xs:complexType name="Size"><xs:simpleContent><xs:extension base="xs:int">${unit}</xs:extension></xs:simpleContent></xs:complexType>`;
    const answer = () => '<Size i:nil="true" unit="mm"/>';
    const api = await describedBy(await shop({ contract: echoing("Size:Size?~ Other:int?", { schema }), answer }));
    assert.deepEqual(await api.expect(200, "GET /echo"), { size: { unit: "mm", value: null } });
  });

  it("describes big numbers as strings, and a type that holds itself", async () => {
    const contract = echoing("Item:Node", { types: { Node: "Id:long Cost:decimal Next:Node?~" } });
    const api = await describedBy(await shop({ contract, mapping: { bigNumbers: "string", routes: takingItem } }));
    const body = { id: "9007199254740993", cost: "1.50", next: { id: "2", cost: "0", next: null } };
    assert.deepEqual(await api.expect(200, "POST /items", { body }), body);
    assert.equal(api.schemas.Node.properties.id.type, "string");
  });
});
