import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Ajv } from "ajv";
import { parse } from "yaml";
import { PAGE, keyTables } from "../../tools/key-tables.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name.replaceAll("\\", "/")}`),
];
const [mapping, gateway] = ["mapping", "gateway"].map((name) => JSON.parse(read(`schema/${name}.schema.json`)));

/** Every key of a schema, at any depth. */
function keysOf(schema) {
  if (typeof schema !== "object" || schema === null) return [];
  return [...Object.keys(schema.properties ?? {}), ...Object.values(schema).flatMap(keysOf)];
}

describe("the manual", () => {
  it("has the tables of keys that npm run docs makes, with every key", async () => {
    const page = readFileSync(PAGE, "utf8");
    assert.equal(page, await keyTables());
    assert.deepEqual(
      keysOf([mapping, gateway]).filter((key) => key !== "$schema" && !new RegExp(`[\`.]${key}\``).test(page)),
      [],
    );
  });

  it("stays under 20,000 words", () => assert.ok(PAGES.map(read).join(" ").split(/\s+/).length < 20_000));

  it("has only YAML examples that a schema takes", () => {
    const ajv = new Ajv({ strict: false, allErrors: true, verbose: true });
    const forms = [
      [ajv.compile(mapping), (example) => ({ version: 1, wsdl: "a.wsdl", ...example })],
      [ajv.compile(gateway), (example) => example],
    ];
    const examples = PAGES.flatMap((page) =>
      [...read(page).matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => ({ page, text })),
    );
    assert.ok(examples.length > 10);
    for (const { page, text } of examples) {
      const example = parse(text.replace(/\$\{\w+:-([^}]*)\}/g, "$1"));
      // What a variable will hold cannot be judged here.
      const counts = ({ data }) => typeof data !== "string" || !/^\$\{\w+\}$/.test(data);
      const errors = forms.map(([validate, whole]) =>
        validate(whole(example)) || !validate.errors.some(counts) ? undefined : ajv.errorsText(validate.errors),
      );
      assert.ok(errors.includes(undefined), `${page}:\n${text}\n${errors.join("\n")}`);
    }
  });

  it("has no link that leads nowhere, and the README leads to every page", () => {
    const anchorsIn = (path) =>
      [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    for (const page of PAGES) {
      for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
        const target = file ? join(dirname(page), file) : page;
        assert.ok(
          existsSync(join(ROOT, target)) && (!anchor || anchorsIn(target).includes(anchor)),
          `${page}: ${link}`,
        );
      }
    }
    assert.deepEqual(
      PAGES.slice(1).filter((page) => !read("README.md").includes(`(${page})`)),
      [],
    );
  });
});
