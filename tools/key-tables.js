// Makes the manual's tables of keys from the JSON Schemas. Run alone, it writes them.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format } from "prettier";

export const PAGE = new URL("../docs/reference/keys.md", import.meta.url);

const schemaOf = (name) => JSON.parse(readFileSync(new URL(`../schema/${name}.schema.json`, import.meta.url), "utf8"));

/** The keys of an object, of a list's items or of a map's values, each with its schema. */
function keysIn(schema) {
  const holder = [schema, schema.else, schema.items, schema.additionalProperties?.else].find(
    (each) => each?.properties,
  );
  return Object.entries(holder?.properties ?? {})
    .filter(([key]) => key !== "$schema")
    .map(([key, own]) => ({ key, own, isRequired: holder.required?.includes(key) }));
}

/** A description that other keys have too, or a very short one, says no more than its key. */
function isObvious({ own }, root) {
  const { description = "" } = own;
  return description.split(" ").length <= 3 || JSON.stringify(root).split(`"${description}"`).length > 2;
}

const named = ({ key, isRequired }, prefix = "") => `\`${prefix}${key}\`${isRequired ? "\\*" : ""}`;
const asText = (text) =>
  text.replace(/[^\s`]*[<>*$|][^\s`]*(?<![.,])|`[^`]*`/g, (word) => (word.startsWith("`") ? word : `\`${word}\``));

function rowsOf(schema, root, skipped = [], prefix = "") {
  return keysIn(schema).flatMap((entry) => {
    const { key, own } = entry;
    const folded = keysIn(own).filter((each) => isObvious(each, root));
    const description = own.description ?? root.definitions[own.$ref.split("/").pop()].description;
    const isListed = own.enum?.every((value) => description.includes(value)) ?? true;
    const meaning = [
      asText(description),
      !isListed && `One of ${own.enum.map((value) => `\`${value}\``).join(", ")}.`,
      own.default !== undefined && `The default is ${own.default}.`,
      folded.length > 0 && !skipped.includes(key) && `Has ${folded.map((each) => named(each)).join(", ")}.`,
    ];
    if (prefix && isObvious(entry, root) && keysIn(own).length === 0) return [];
    const row = `|${named(entry, prefix)}|${meaning.filter(Boolean).join(" ")}|`;
    return [row, ...(skipped.includes(key) ? [] : rowsOf(own, root, [], `${prefix}${key}.`))];
  });
}

export function keyTables() {
  const [mapping, gateway] = ["mapping", "gateway"].map(schemaOf);
  const { route, faults, rules, access, rateLimit } = mapping.definitions;
  const table = (title, rows) => `## ${title}\n\n|Key|Meaning|\n|-|-|\n${rows.join("\n")}\n`;
  const sections = [
    "<!-- Made from schema/ by `npm run docs`. -->\n\n# Keys\n\nA star marks a required key.\n",
    table("A mapping", rowsOf(mapping, mapping, ["backend", "types", "routes"])),
    table("Under backend", rowsOf(mapping.properties.backend, mapping)),
    table("A route", rowsOf(route, mapping)),
    table("A fault rule", rowsOf(faults, mapping)),
    table("A type", rowsOf(mapping.properties.types.additionalProperties, mapping)),
    table("A hook's rule", rowsOf(rules, mapping)),
    table("Under access and rateLimit", [...rowsOf(access, mapping), ...rowsOf(rateLimit, mapping)]),
    table("gateway.yaml", rowsOf(gateway, gateway)),
  ];
  return format(sections.join("\n"), { parser: "markdown", printWidth: 120 });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PAGE, await keyTables());
