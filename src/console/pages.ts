import { hash } from "node:crypto";
import { readFile, readdir } from "node:fs/promises";
import { once } from "../collections.js";
import type { Answer } from "../formats/answer.js";
import { escapeAttribute as escaped } from "../xml/escape.js";
import type { Migration } from "./state.js";
import { migrationSection } from "./views/migration.js";
import { type Child, attributesOf, h } from "./views/node.js";
import { masthead } from "./views/parts.js";

const CLOSED = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/** With trusted types and no policy, the browser itself refuses to make markup of a string. */
const SCRIPTED = "script-src 'self'; connect-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'";
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><circle cx="8" cy="8" r="7" fill="#2a6fdb"/></svg>`;

const SHEETS = ["base", "page", "tables", "exchange", "narrow"];

/** A browser makes line feeds of all line ends before it checks the style's hash. */
const style = once(async () => {
  const sheets = SHEETS.map((name) => readFile(new URL(`../../assets/console/${name}.css`, import.meta.url), "utf8"));
  return (await Promise.all(sheets)).join("").replaceAll("\r\n", "\n");
});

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
  return page("rinse console", body, `${CLOSED}; ${SCRIPTED}`);
}

export function migrationPage(path: string, migration: Migration): Promise<Answer> {
  const link = h("nav", {}, h("a", { href: `${rootFrom(path)}console` }, "Console"));
  return page("rinse migration", [masthead("migration", link), h("main", {}, migrationSection(migration))], CLOSED);
}

async function page(title: string, body: Child[], policy: string): Promise<Answer> {
  const css = await style();
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${css}</style>
<body>${body.map(markupOf).join("")}</body>
</html>
`;
  const headers = { "Content-Security-Policy": `${policy}; style-src 'sha256-${hash("sha256", css, "base64")}'` };
  return { status: 200, type: "text/html; charset=utf-8", bytes: Buffer.from(html), headers };
}

function markupOf(node: Child): string {
  if (!node || typeof node === "string") return escaped(node || "");
  const attributes = attributesOf(node).map(([name, value]) => ` ${name}="${escaped(value)}"`);
  return `<${node.tag}${attributes.join("")}>${node.children.map(markupOf).join("")}</${node.tag}>`;
}
