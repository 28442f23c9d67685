import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { reachable } from "../../dist/collections.js";
import { LAYERS } from "../../tools/layers.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const sources = readdirSync(join(ROOT, "src"), { recursive: true }).filter((path) => path.endsWith(".ts"));
const textOf = (path) => readFileSync(join(ROOT, "src", path), "utf8");

/** Of values and of types, at the top of the file or with `import()`. */
function importsOf(path) {
  const found = [...textOf(path).matchAll(/\b(?:from |import |import\()"(\.[^"]*)\.js"/g)];
  return found.map(([, target]) => join(dirname(path), `${target}.ts`));
}

const imports = new Map(sources.map((path) => [path, importsOf(path)]));
const importsWhere = (holds) =>
  sources.flatMap((from) => imports.get(from).flatMap((to) => (holds(from, to) ? [`${from} -> ${to}`] : [])));

describe("the source", () => {
  it("has no circle of imports, but among the recursive shapes", () => {
    // A shape reads through the frames of its members, and a reference through the shape of its target.
    const isShape = (path) =>
      /^codec[/\\](shapes|documents|views|plain-xml|reading|recording|references|placeholders)\b/.test(path);
    const leadsBack = (from, to) => reachable([to], (path) => imports.get(path)).has(from);
    assert.deepEqual(
      importsWhere((from, to) => !(isShape(from) && isShape(to)) && leadsBack(from, to)),
      [],
    );
  });

  it("imports only from folders that come earlier in the list", () => {
    const folders = new Set(sources.filter((path) => path.includes(sep)).map((path) => path.split(sep)[0]));
    assert.deepEqual(
      [...folders].filter((folder) => !LAYERS.includes(folder)),
      [],
    );
    // The files that wire the gateway together stand before testing/, and the other loose ones before all folders.
    const isWiring = (path) => /^(index|create-gateway|open-plan)\.ts$/.test(path);
    const rankOf = (path) => (isWiring(path) ? LAYERS.indexOf("testing") - 0.5 : LAYERS.indexOf(path.split(sep)[0]));
    assert.deepEqual(
      importsWhere((from, to) => rankOf(to) > rankOf(from)),
      [],
    );
  });

  it("exports no value that only its own file uses", () => {
    const words = new Map(sources.map((path) => [path, new Set(textOf(path).match(/\w+/g))]));
    const unused = sources.flatMap((path) =>
      [...textOf(path).matchAll(/^export (?:async |abstract )?(?:function\*?|const|class) (\w+)/gm)]
        .map(([, name]) => name)
        .filter((name) => !sources.some((other) => other !== path && words.get(other).has(name))),
    );
    assert.deepEqual(unused, ["describeContracts"], "only the public entry of rinse-gateway/testing may be unused");
  });

  it("uses every dependency", () => {
    const all = sources.map(textOf).join("");
    const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    const isUsed = (name) => new RegExp(`(from |\\()["\`]${name.replace("@types/", "")}["/]`).test(all);
    assert.deepEqual(
      Object.keys(dependencies).filter((name) => !isUsed(name)),
      [],
    );
  });
});
