import assert from "node:assert/strict";
import fc from "fast-check";
import { inEnvelope } from "../support/contracts.js";
import { shop } from "../support/gateway.js";

const TYPES = {
  Order: "Id:int Note:string? Due:date? Lines:Lines? Tag:string*",
  Lines: "Line:Line*",
  Line: "Sku:string Count:int?~",
};

const node = (name, content) => ({ name, content, namespace: "urn:shop" });
const order = (name, n) =>
  node(name, [
    node("Id", `${n}01`),
    node("Note", `note${n}`),
    node("Due", `20${n}-05-01`),
    node(
      "Lines",
      [2, 3].map((line) => node("Line", [node("Sku", `sku${n}${line}`), node("Count", `${n}0${line}`)])),
    ),
    node("Tag", `a${n}`),
    node("Tag", `b${n}`),
  ]);

/** Each result's members in the contract, and in a valid reply. No two values are the same. */
const RESULTS = {
  "one member": ["Result:Order?", () => [order("Result", 11)]],
  "a repeated member": ["Result:Order*", () => [order("Result", 11), order("Result", 12)]],
  "several members": ["Order:Order? Total:int?", () => [order("Order", 11), node("Total", "999")]],
};

const childrenOf = ({ content }) => (Array.isArray(content) ? content : []);
const allOf = (root) => [root, ...childrenOf(root).flatMap(allOf)];
const toXml = (each) =>
  `<${each.name} xmlns="${each.namespace}">${Array.isArray(each.content) ? each.content.map(toXml).join("") : each.content}</${each.name}>`;

/** `fresh` is a value that the reply does not have yet. */
const CHANGES = {
  move: (target) => (target.namespace = "urn:v2"),
  moveAll: (target) => allOf(target).forEach((each) => (each.namespace = "urn:v3")),
  unqualify: (target) => childrenOf(target).forEach((each) => (each.namespace = "")),
  rename: (target) => (target.name = "Other"),
  renameChildren: (target) => childrenOf(target).forEach((each) => (each.name = "item")),
  reorder: (target) => childrenOf(target).reverse(),
  blank: (target) => (target.content = " "),
  addFirst: (target, fresh) => childrenOf(target).unshift(node("Extra", fresh)),
  addLast: (target, fresh) => childrenOf(target).push(node("Extra", fresh)),
  addRival: (target, fresh) =>
    childrenOf(target).unshift({ ...node(childrenOf(target)[0]?.name, fresh), namespace: "urn:v4" }),
};

const valuesIn = (json) =>
  json !== null && typeof json === "object" ? Object.values(json).flatMap(valuesIn) : [String(json)];

describe("a valid reply that is changed as services do", () => {
  for (const [name, [members, valid]] of Object.entries(RESULTS)) {
    it(`with ${name} keeps each value, is a 502, or has its loss counted`, async () => {
      let reply;
      const api = await shop({
        contract: { operations: { Echo: ["", members] }, types: TYPES },
        answer: (_, response) =>
          void response.writeHead(200, { "content-type": "text/xml" }).end(inEnvelope(toXml(reply))),
        mapping: { backend: { retries: 0, breaker: { failures: 1000 } } },
        config: { admin: { listen: "127.0.0.1:0" } },
      });
      const skipped = async () =>
        Number(
          /^rinse_departures_total\{.*kind="unknown-element".*\} (\d+)/m.exec(
            (await api.admin("GET /metrics")).text,
          )?.[1] ?? 0,
        );
      const endings = new Set();
      let counted = 0;
      const changes = fc.array(fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(99)), {
        minLength: 1,
        maxLength: 4,
      });
      const holds = async (steps) => {
        reply = node("EchoResponse", valid());
        for (const [index, [change, at]] of steps.entries())
          CHANGES[change](allOf(reply).at(at % allOf(reply).length), `777${index}`);
        const { status, json } = await api("GET /echo");
        if (status === 502) return void endings.add("refused");
        const kept = status === 200 ? valuesIn(json) : [];
        const isLost = ({ content }) => typeof content === "string" && content.trim() && !kept.includes(content);
        const before = counted;
        counted = await skipped();
        const lost = allOf(reply).filter(isLost);
        assert.ok(
          lost.length === 0 || (status === 200 && counted > before),
          `${status} lost ${lost.map(toXml)} of ${toXml(reply)}`,
        );
        endings.add(lost.length > 0 ? "counted" : "whole");
      };
      await fc.assert(fc.asyncProperty(changes, holds), { seed: 17, numRuns: 100 });
      assert.deepEqual([...endings].sort(), ["counted", "refused", "whole"]);
    });
  }
});
