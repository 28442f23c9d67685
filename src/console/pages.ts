import { readFile, readdir } from "node:fs/promises";
import { once } from "../collections.js";
import type { Answer } from "../formats/answer.js";
import { OWN_SCRIPTS, pageMaker } from "../server/page.js";
import { escapeAttribute as escaped } from "../xml/escape.js";
import type { Migration } from "./state.js";
import { migrationSection } from "./views/migration.js";
import { type Child, attributesOf, h } from "./views/node.js";
import { masthead } from "./views/parts.js";

const makePage = pageMaker("console", ["base", "page", "tables", "exchange", "narrow"]);

/** The compiled modules that run in the browser, by their folder and name. No other file can be asked for. */
export const scripts = once(async () => {
  const found = new Map<string, Buffer>();
  for (const folder of ["browser", "views"])
    for (const name of await readdir(new URL(folder, import.meta.url)))
      if (name.endsWith(".js"))
        found.set(`${folder}/${name}`, await readFile(new URL(`${folder}/${name}`, import.meta.url)));
  return found;
});

/** Links are relative, so that the pages also work under a proxy's prefix. */
const rootFrom = (path: string): string => (path.endsWith("/") ? "../" : "");

/** The page holds no data. Its script fetches the data, or asks for credentials. */
export function consolePage(path: string, isSignedIn: boolean): Promise<Answer> {
  const body = [
    h("div", { id: "console", "data-signed-in": isSignedIn }),
    h("noscript", {}, "The console needs JavaScript."),
    h("script", { type: "module", src: `${rootFrom(path)}console/scripts/browser/main.js` }),
  ];
  return page("rinse console", body, OWN_SCRIPTS);
}

export function migrationPage(path: string, migration: Migration): Promise<Answer> {
  const link = h("nav", {}, h("a", { href: `${rootFrom(path)}console` }, "Console"));
  return page("rinse migration", [masthead("migration", link), h("main", {}, migrationSection(migration))]);
}

function page(title: string, body: Child[], ...policy: string[]): Promise<Answer> {
  const content = `<body>${body.map(markupOf).join("")}</body>`;
  return makePage({ title, content, policy: ["frame-ancestors 'none'", ...policy] });
}

function markupOf(node: Child): string {
  if (!node || typeof node === "string") return escaped(node || "");
  const attributes = attributesOf(node).map(([name, value]) => ` ${name}="${escaped(value)}"`);
  return `<${node.tag}${attributes.join("")}>${node.children.map(markupOf).join("")}</${node.tag}>`;
}
